"""The ways in which each contingency can move the frequency: a fall, a rise, or both."""

from dataclasses import dataclass

from ufls_dsl.compiler.security.fault_range import loss_range_mw
from ufls_dsl.compiler.security.levels import may_reach_relays
from ufls_dsl.ir import Contingency, Model

QUICKEST_FALL_S = 0.05  # no loss may use up the allowed deviation sooner, whatever else holds it


@dataclass(frozen=True)
class Swing:
    contingency: Contingency
    position: int
    way: float  # 1 for a fall, and −1 for a rise; its loss is positive in that direction
    limit_hz: float
    scale_mw: float  # the largest loss
    least_mw: float  # with whatever trips running
    limits_rocof: bool
    may_pay: bool

    def least_inertia_s(self, model: Model) -> float:
        """For each MW that is lost."""
        return QUICKEST_FALL_S * model.system.frequency_hz / (2 * self.limit_hz)


def swings_of(model: Model) -> tuple[Swing, ...]:
    system, swings = model.system, []
    for at, contingency in enumerate(model.contingencies):
        lowest_mw, _, least_mw, most_mw = loss_range_mw(model, contingency)
        rocof = contingency.credible and system.max_rocof_hz_per_s is not None
        rises = model.may_raise(contingency) and contingency.secures == "both"
        if system.max_deviation_hz is not None and (most_mw > 0 or not rises):
            sizes = max(most_mw, 0.0) or 1.0, max(least_mw, 0.0)
            pays = may_reach_relays(model, contingency)
            swings.append(Swing(contingency, at, 1.0, system.max_deviation_hz, *sizes, rocof, pays))
        if system.max_rise_hz is not None and rises:
            sizes = max(-lowest_mw, 0.0) or most_mw or 1.0, max(-most_mw, 0.0)
            swings.append(Swing(contingency, at, -1.0, system.max_rise_hz, *sizes, rocof, False))
    return tuple(swings)
