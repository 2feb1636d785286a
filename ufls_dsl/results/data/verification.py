"""What the independent check found."""

from dataclasses import dataclass, field, fields

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import Model
from ufls_dsl.shown import shown

NEAR_MISS_HZ = 0.005  # a nadir so near to a relay's setting is taken to put its trip in doubt


@dataclass(frozen=True)
class Violation:
    check: str  # the family's name in docs/formulation.md, such as "min_up" or "nadir"
    node: int | None
    message: str  # names the subject, time, scenario and amount


@shown
@dataclass(frozen=True, eq=False)
class FaultOutcomes:
    """Each contingency as simulated, by [node, contingency]. NaN or False at relaxed nodes."""

    loss_mw: Floats  # negative if it raises the frequency
    inertia_mws: Floats  # after the loss
    response_mw: Floats  # [node, contingency, service], after the loss
    nadir_hz: Floats  # 0 if the fall is never arrested
    rocof_hz_per_s: Floats
    required_inertia_mws: Floats  # exact, for the deviation limit
    least_deviation_hz: Floats  # the smallest deviation limit that these services could secure
    sheds: Bools
    secure: Bools
    # May be NaN in a model with no dynamics. `results.figures.fault_figures` has them for all.
    tiers_tripped: Floats = field(default_factory=lambda: np.empty(0))
    zenith_hz: Floats = field(default_factory=lambda: np.empty(0))  # inf if never arrested
    settled_hz: Floats = field(default_factory=lambda: np.empty(0))  # from `settle_time` on
    # The same faults, made worse by the model's `margins`. None if it has none.
    with_margins: "FaultOutcomes | None" = None
    # The steepest rise in any `rocof_window`. NaN if no load is shed.
    rebound_hz_per_s: Floats = field(default_factory=lambda: np.empty(0))
    # As stated only. NaN unless the next tier is within `NEAR_MISS_HZ` of the nadir, and its trip
    # would break a limit: how near it is, and what that trip would do.
    near_miss_hz: Floats = field(default_factory=lambda: np.empty(0))
    near_miss_zenith_hz: Floats = field(default_factory=lambda: np.empty(0))
    near_miss_rebound_hz_per_s: Floats = field(default_factory=lambda: np.empty(0))
    # As stated only, if it sheds and has a `max_rise`: with the loss up to its margin smaller.
    smaller_loss_zenith_hz: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def worse(self) -> "FaultOutcomes":
        """With the margins, if there are any."""
        return self.with_margins or self

    @property
    def always_secure(self) -> Bools:
        """Both as stated and with the margins."""
        return self.secure & self.worse.secure

    def __post_init__(self) -> None:
        for each in fields(self):
            if callable(each.default_factory) and getattr(self, each.name).ndim == 1:
                object.__setattr__(self, each.name, np.full(self.loss_mw.shape, np.nan))


@shown
@dataclass(frozen=True, eq=False)
class Verification:
    violations: tuple[Violation, ...]
    faults: FaultOutcomes

    @property
    def secure(self) -> bool:
        return not self.violations


def unknown_outcomes(model: Model, nodes: int) -> FaultOutcomes:
    shape = (nodes, len(model.contingencies))
    return FaultOutcomes(
        loss_mw=np.full(shape, np.nan),
        inertia_mws=np.full(shape, np.nan),
        response_mw=np.full((*shape, len(model.services)), np.nan),
        nadir_hz=np.full(shape, np.nan),
        rocof_hz_per_s=np.full(shape, np.nan),
        required_inertia_mws=np.full(shape, np.nan),
        least_deviation_hz=np.full(shape, np.nan),
        sheds=np.zeros(shape, dtype=bool),
        secure=np.zeros(shape, dtype=bool),
    )
