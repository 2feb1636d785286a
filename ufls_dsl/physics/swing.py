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
from ufls_dsl.physics.exact import energy_lost

# A deficit below this share of the loss is rounding error.
_SETTLED = 1e-9
_INSTANT_S = 1e-5  # stands for a window of no length
_SAMPLES = np.linspace(0.0, 1.0, 33)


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
    rocof_hz_per_s: Floats  # the deepest within the system's window, over its length
    shed_time_s: Floats  # inf if no load is shed


class _Trajectory(NamedTuple):
    energy: list[Floats]  # lost by each of the times
    most_energy: list[Floats]  # at any time up to each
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
    mean_deficit = run.most_energy[times.index(window)] / window if window else fault.loss_mw
    deviation = _in_hertz(run.peak, fault, system)
    # With no inertia, the frequency is at the trigger as soon as the loss occurs.
    at_least = np.where(np.isfinite(run.shed_time), system.max_deviation_hz or 0.0, 0.0)
    rocof = _in_hertz(mean_deficit, fault, system)
    return Swing(np.maximum(deviation, at_least), rocof, run.shed_time)


def rebound_hz_per_s(
    fault: Fault, system: System, services: Sequence[Service], shed_time_s: Floats
) -> Floats:
    """The steepest rise in any window after load is shed; NaN where none is.

    The rise quickens until the frequency is back at nominal, where the ramps are withdrawn and only
    what was shed beyond the loss drives it on. So the steepest window holds that moment.
    """
    rebound, sheds = np.full(np.shape(shed_time_s), np.nan), np.isfinite(shed_time_s)
    if not sheds.any():
        return rebound
    given = fault.loss_mw, fault.inertia_mws, fault.response_mw, fault.shed_mw, shed_time_s
    loss, inertia, response, shed, shed_s = (each[sheds][:, None] for each in given)
    window = system.rocof_window_s or _INSTANT_S

    def energy(time_s: Floats) -> Floats:
        return energy_lost(time_s, loss, response, services) - shed * (time_s - shed_s)

    # Once the last ramp is complete the rate is constant, so a later return makes no difference.
    early, back = shed_s, np.maximum(shed_s, _corners(services, [])[-1]) + window
    for _ in range(6):
        times = early + (back - early) * _SAMPLES
        below = (energy(times[:, 1:-1]) > 0).sum(axis=1, keepdims=True)
        early, back = (np.take_along_axis(times, below + more, axis=1) for more in (0, 1))
    starts = np.maximum(back - window * _SAMPLES, shed_s)
    surplus_mws = np.maximum(shed - loss, 0.0) * (starts + window - back)
    gained = (energy(starts) - energy(back) + surplus_mws).max(axis=1, initial=0.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        rebound[sheds] = system.frequency_hz * gained / window / (2 * inertia[:, 0])
    return rebound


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
    energies, peaks = [energy], [peak]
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
            peaks.append(peak)
        # From here on the deficit is constant, so any that is left must reach the relays.
        settled = _SETTLED * fault.loss_mw
        trips = (deficit > settled) & np.isfinite(trigger)
        shed_time = np.where(trips, times[-1] + (trigger - energy) / deficit, shed_time)
    peak = np.where(trips, trigger, peak)
    arrested = deficit - trips * fault.shed_mw <= settled
    return _Trajectory(energies, peaks, np.where(arrested, peak, np.inf), shed_time)


def _time_to_lose(energy: Floats, deficit: Floats, ramp: Floats) -> Floats:
    """The first root of deficit·t − ramp·t²/2 = energy; NaN or inf if there is none."""
    wait = 2 * energy / (deficit + np.sqrt(deficit**2 - 2 * ramp * energy))
    return np.where(deficit > 0, wait, np.inf)


def _in_hertz(energy: Floats, fault: Fault, system: System) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(energy == 0, 0.0, system.frequency_hz * energy / (2 * fault.inertia_mws))
