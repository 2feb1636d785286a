"""The swing equation, (2H/f0)·dΔf/dt = Σ R_i(t) + shed − L, integrated in time with the relays.

The state is the energy drawn from the rotating masses and the deficit in power. Between the corners
of the ramps the deficit is linear, so each step is exact. A step is split where the relays trip.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Service, System

# A deficit below this share of the loss is rounding error.
_SETTLED = 1e-9


@dataclass(frozen=True, eq=False)
class Fault:
    """Operating points just after a loss, in arrays of one shape."""

    loss_mw: Floats
    inertia_mws: Floats
    response_mw: Floats  # has one more axis, the service
    shed_mw: Floats  # armed on the relays


@dataclass(frozen=True, eq=False)
class Swing:
    deviation_hz: Floats  # the deepest; inf if the fall is never arrested
    rocof_hz_per_s: Floats  # the mean over the system's window
    shed_time_s: Floats  # inf if no load is shed


class _Trajectory(NamedTuple):
    energy: list[Floats]  # lost by each of the times
    peak: Floats  # over all time
    shed_time: Floats


def integrate(
    fault: Fault, system: System, services: Sequence[Service], allowance: float = 0.0
) -> Swing:
    """Follow each fault. One that passes the limit by at most `allowance` of it sheds nothing."""
    window = system.rocof_window_s
    times = _corners(services, [window])
    trigger = _trigger(fault, system, services, allowance)
    run = _advance(fault, services, times, trigger)
    mean_deficit = run.energy[times.index(window)] / window if window else fault.loss_mw
    deviation = _in_hertz(run.peak, fault, system)
    # With no inertia, the frequency is at the trigger as soon as the loss occurs.
    at_least = np.where(np.isfinite(run.shed_time), system.max_deviation_hz or 0.0, 0.0)
    rocof = _in_hertz(np.maximum(mean_deficit, 0.0), fault, system)
    return Swing(np.maximum(deviation, at_least), rocof, run.shed_time)


def deviation_in_time(
    fault: Fault,
    system: System,
    services: Sequence[Service],
    time_s: Sequence[float],
    allowance: float = 0.0,
) -> Floats:
    """The fall in frequency at each time, along a new first axis."""
    times = _corners(services, time_s)
    run = _advance(fault, services, times, _trigger(fault, system, services, allowance))
    return _in_hertz(np.array(run.energy)[np.searchsorted(times, time_s)], fault, system)


def _corners(services: Sequence[Service], extra: Sequence[float]) -> list[float]:
    ends = (service.delay_s + service.delivery_s for service in services)
    return sorted({0.0, *extra, *(service.delay_s for service in services), *ends})


def _trigger(fault: Fault, system: System, services: Sequence[Service], allowance: float) -> Floats:
    """The energy lost at which load is shed; inf where none will be."""
    never = np.full(np.shape(fault.loss_mw), np.inf)
    if system.max_deviation_hz is None or not fault.shed_mw.any():
        return never
    level = 2 * fault.inertia_mws * system.max_deviation_hz / system.frequency_hz
    unaided = _advance(fault, services, _corners(services, []), never).peak
    return np.where((unaided > level * (1 + allowance)) & (fault.shed_mw > 0), level, never)


def _advance(
    fault: Fault, services: Sequence[Service], times: list[float], trigger: Floats
) -> _Trajectory:
    deficit = fault.loss_mw
    energy = peak = np.zeros(np.shape(deficit))
    shed_time = np.full(np.shape(deficit), np.inf)
    energies = [energy]
    with np.errstate(divide="ignore", invalid="ignore"):
        for start, end in pairwise(times):
            rates = [
                (s.delay_s <= start < s.delay_s + s.delivery_s) / s.delivery_s for s in services
            ]
            ramp = fault.response_mw @ np.array(rates, dtype=float)
            span: Floats | float = end - start
            if np.isfinite(trigger).any():
                wait = _time_to_lose(trigger - energy, deficit, ramp)
                trips = wait <= span
                wait = np.where(trips, wait, 0.0)
                energy, deficit = energy + wait * (deficit - ramp * wait / 2), deficit - ramp * wait
                deficit = deficit - trips * fault.shed_mw
                shed_time = np.where(trips, start + wait, shed_time)
                trigger, span = np.where(trips, np.inf, trigger), span - wait
            falling = np.where(deficit > 0, np.minimum(deficit / np.abs(ramp), span), 0.0)
            peak = np.maximum(peak, energy + falling * (deficit - ramp * falling / 2))
            energy, deficit = energy + span * (deficit - ramp * span / 2), deficit - ramp * span
            energies.append(energy)
        # From here on the deficit is constant, so any that is left must reach the relays.
        settled = _SETTLED * fault.loss_mw
        trips = (deficit > settled) & np.isfinite(trigger)
        shed_time = np.where(trips, times[-1] + (trigger - energy) / deficit, shed_time)
    peak = np.where(trips, trigger, peak)
    arrested = deficit - trips * fault.shed_mw <= settled
    return _Trajectory(energies, np.where(arrested, peak, np.inf), shed_time)


def _time_to_lose(energy: Floats, deficit: Floats, ramp: Floats) -> Floats:
    """The first root of deficit·t − ramp·t²/2 = energy; NaN or inf if there is none."""
    wait = 2 * energy / (deficit + np.sqrt(deficit**2 - 2 * ramp * energy))
    return np.where(deficit > 0, wait, np.inf)


def _in_hertz(energy: Floats, fault: Fault, system: System) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(energy == 0, 0.0, system.frequency_hz * energy / (2 * fault.inertia_mws))
