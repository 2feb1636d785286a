"""The ways in which each contingency can move the frequency: a fall, a rise, or both.

With margins, each is a swing of its own beside the one as stated. A first fall is no deeper as
stated than with them, so that one is left out unless what follows the fall is limited too.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ufls_dsl.compiler.plant.bounds import PlantBounds
from ufls_dsl.compiler.security.fault_range import loss_range_mw
from ufls_dsl.compiler.security.levels import may_reach_relays
from ufls_dsl.ir import Contingency, Model, SecurityMargins, System


@dataclass(frozen=True)
class Swing:
    contingency: Contingency
    position: int
    way: float  # 1 for a fall, and −1 for a rise; its loss is positive in that direction
    system: System  # with the contingency's own limits
    margins: SecurityMargins
    limit_hz: float
    scale_mw: float  # the largest loss
    least_mw: float  # with whatever trips running
    lowest_mw: float  # at any time: below zero if it can go the other way
    limits_rocof: bool
    may_pay: bool
    limits_recovery: bool  # whether a limit can be broken after the first arrest
    is_worst: bool = True  # if not, it is the one as stated in a model with margins


def swings_of(model: Model) -> tuple[Swing, ...]:
    swings = []
    for swing in _with_margins(model):
        swings.append(swing)
        if swing.limits_recovery and model.margins.change_faults:
            stated = model.margins.as_stated()
            swings.append(replace(swing, margins=stated, limits_rocof=False, is_worst=False))
    return tuple(swings)


def _with_margins(model: Model) -> Iterator[Swing]:
    bounds = PlantBounds(model)
    for at, contingency in enumerate(model.contingencies):
        system, more = model.limits_for(contingency), 1 + model.margins.loss
        lowest_mw, _, least_mw, most_mw = (more * mw for mw in loss_range_mw(bounds, contingency))
        rises = model.may_raise(contingency) and contingency.secures == "both"
        ways = []
        if system.max_deviation_hz is not None and (most_mw > 0 or not rises):
            ways.append((1.0, system.max_deviation_hz, max(most_mw, 0.0), least_mw, lowest_mw))
        if system.max_rise_hz is not None and rises:
            ways.append(
                (-1.0, system.max_rise_hz, max(-lowest_mw, 0.0) or most_mw, -most_mw, -most_mw)
            )
        for way, limit_hz, largest, least, lowest in ways:
            may_pay = way > 0 and may_reach_relays(model, contingency)
            yield Swing(
                contingency=contingency,
                position=at,
                way=way,
                system=system,
                margins=model.margins,
                limit_hz=limit_hz,
                scale_mw=largest or 1.0,
                least_mw=max(least, 0.0),
                lowest_mw=min(lowest, 0.0),
                limits_rocof=system.max_rocof_hz_per_s is not None,
                may_pay=may_pay,
                limits_recovery=_limits_recovery(model, system, way, may_pay),
            )


def _limits_recovery(model: Model, system: System, way: float, may_pay: bool) -> bool:
    """Plain ramps alone cause no overshoot, and only a service against one can deepen a swing."""
    following = {s.direction for s in model.services if s.curve or s.droop or s.trigger_hz}
    own, other = ("up", "down") if way > 0 else ("down", "up")
    limited = (system.max_rise_hz if way > 0 else system.max_deviation_hz) or other in following
    return bool(system.settled_deviation_hz or (limited and (may_pay or own in following)))
