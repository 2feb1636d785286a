"""How much of the allowed deviation the convex nadir constraint wastes."""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.results.data.structure import LevelCone
from ufls_dsl.results.figures.period import Period


@dataclass(frozen=True)
class Conservativeness:
    """Shares of `max_deviation`, over the `steps` at which the nadir constraint binds."""

    steps: int
    least: float
    lower_quartile: float
    median: float
    upper_quartile: float
    worst: float


def wasted_share(period: Period) -> Floats:
    """1 − least_deviation/max_deviation at each node, for the worst contingency that binds.

    It is NaN where none binds. The tolerance makes no promise where the guard binds, and an
    insecure fault wastes nothing, so neither counts. A model with dynamics has no such constraint.
    """
    model, schedule, faults = period.model, period.schedule, period.faults.worse
    binds = schedule.nadir_binds & ~schedule.guard_binds & faults.secure & (not model.has_dynamics)
    usable_hz = model.limit_by_contingency("max_deviation_hz")
    unpaid = (schedule.armed.sum(axis=1)[:, None] > 0.5) & (schedule.may_shed < 0.5)
    clear_hz = (model.system.max_deviation_hz or np.nan) - model.margins.relay_hz
    usable_hz = np.where(unpaid, np.minimum(usable_hz, clear_hz), usable_hz)
    binds &= period.nodes[:, None]
    share = 1 - faults.least_deviation_hz / usable_hz
    worst: Floats = np.fmax.reduce(np.where(binds, share, np.nan), axis=1, initial=np.nan)
    return worst


def distribution(shares: Floats) -> Conservativeness | None:
    """None if the constraint binds nowhere."""
    binding = shares[np.isfinite(shares)]
    if not len(binding):
        return None
    return Conservativeness(len(binding), *np.quantile(binding, [0, 0.25, 0.5, 0.75, 1]).tolist())


def extra_inertia(cone: LevelCone) -> Floats:
    """The share by which the compiled boundary lies above the true one; NaN where undefined."""
    with np.errstate(divide="ignore", invalid="ignore"):
        extra = cone.compiled_inertia_mws / cone.exact_inertia_mws - 1
    return np.where(np.isfinite(extra), extra, np.nan)
