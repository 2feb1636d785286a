"""Where the simulated faults come closest to their limits."""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import System
from ufls_dsl.results.figures.period import Period

_VISIBLE_HZ = 5e-4  # of an overshoot


@dataclass(frozen=True)
class Margin:
    """The worst value of one figure. `room` is negative only if the verifier refused the fault."""

    node: int
    contingency: int  # the position in `Model.contingencies`
    value: float
    limit: float | None
    room: float | None


@dataclass(frozen=True)
class Margins:
    """Each is None if no fault was simulated to which it applies."""

    nadir_hz: Margin | None
    rocof_hz_per_s: Margin | None  # not among rare losses with no limit of their own
    inertia_mws: Margin | None  # against the exact inertia that the deviation limit requires
    zenith_hz: Margin | None = None  # among faults that pass above nominal
    settled_hz: Margin | None = None  # the farthest from nominal, from `settle_time` on


def worst_margins(period: Period, contingency: int | None = None) -> Margins:
    """Of one contingency, or of all."""
    model, faults = period.model, period.faults
    chosen = period.simulated & period.nodes[:, None]
    if contingency is not None:
        chosen &= np.arange(len(model.contingencies)) == contingency
    held = np.array([loss.is_held_to_rocof for loss in model.contingencies], bool)
    limited = held if contingency is None else True
    nadir = rocof = inertia = zenith = settled = None
    nominal, rises = model.system.frequency_hz, faults.loss_mw < 0

    def margin(at: tuple[int, int], value: float, limit: float | None, sign: int) -> Margin:
        room = None if limit is None else sign * (float(value) - limit)
        if room is not None and faults.secure[at]:
            room = max(room, 0.0)
        return Margin(*at, value=float(value), limit=limit, room=room)

    def limits(at: tuple[int, int]) -> System:
        return model.limits_for(model.contingencies[at[1]])

    passes = np.where(rises, nominal - faults.nadir_hz, faults.zenith_hz - nominal) > _VISIBLE_HZ
    if at := _least(-faults.zenith_hz, chosen & (rises | passes)):
        rise = limits(at).max_rise_hz
        zenith = margin(at, faults.zenith_hz[at], rise and nominal + rise, sign=-1)
    if at := _least(-np.abs(faults.settled_hz - nominal), chosen):
        sign = -1 if faults.settled_hz[at] > nominal else 1
        band = sign * (limits(at).settled_deviation_hz or 0.0)
        settled = margin(at, faults.settled_hz[at], nominal - band, sign)
    if at := _least(faults.nadir_hz, chosen & (~rises | passes)):
        fall = limits(at).max_deviation_hz
        nadir = margin(at, faults.nadir_hz[at], fall and nominal - fall, sign=1)
    if at := _least(-faults.rocof_hz_per_s, chosen & limited):
        limit = limits(at).max_rocof_hz_per_s
        rocof = margin(at, faults.rocof_hz_per_s[at], limit, sign=-1)
    if at := _least(faults.inertia_mws - faults.required_inertia_mws, chosen):
        inertia = margin(at, faults.inertia_mws[at], float(faults.required_inertia_mws[at]), 1)
    return Margins(nadir, rocof, inertia, zenith, settled)


def _least(values: Floats, chosen: Bools) -> tuple[int, int] | None:
    candidates = np.flatnonzero(chosen & ~np.isnan(values))
    if not len(candidates):
        return None
    return divmod(int(candidates[values.ravel()[candidates].argmin()]), int(values.shape[1]))
