"""Whether a trip keeps to the limits. Both the simulator and the plain integration must say so."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from ufls_dsl.verifier.dynamics.needs import required_inertia_mws
from ufls_dsl.verifier.dynamics.swings import Simulation, Swing, stepped_swing
from ufls_dsl.verifier.dynamics.trip import Trip
from ufls_dsl.verifier.judgement import ALLOWANCE
from ufls_dsl.verifier.wording import amount

# The plain integration's own error. It is allowed at each limit, and at each threshold.
STEPPING_ERROR_HZ = 4e-4


@dataclass(frozen=True)
class Judgement:
    trip: Trip  # as it was simulated
    swing: Swing  # by the simulator
    required_inertia_mws: float
    failures: dict[str, str]  # by check: how it is broken, to follow the name of the loss

    @property
    def nadir_and_zenith_hz(self) -> list[float]:
        farthest = self.swing.deepest_hz, -self.swing.overshoot_hz
        return sorted(map(self.trip.frequency_hz, farthest))


def judge(
    simulation: Simulation, given: Trip, paid: int, credible: bool, tolerance_mw: float = 0.0
) -> Judgement:
    """`paid` is the number of stages that it may reach."""
    allowance_mw = max(ALLOWANCE * given.loss_mw, tolerance_mw)
    trip = as_simulated(given, paid, tolerance_mw)
    if not trip.loss_mw:
        settled = math.nan if trip.system.settle_time_s is None else 0.0
        return Judgement(trip, Swing(0.0, 0.0, settled, 0), 0.0, {})
    swing = simulation.swing(trip)
    required = required_inertia_mws(simulation, given.within_allowance(allowance_mw), paid)
    failures = breaches(trip, swing, paid)
    if "nadir" in failures and required > trip.inertia_mws:
        more = f"needs {amount(required - trip.inertia_mws, 'MWs')} more inertia"
        failures["nadir"] += f", and {more if required < math.inf else 'no inertia is enough'}"
    failures = failures or _cross_check(trip, swing.stages, partial(breaches, paid=paid))
    failures = failures or _within_relay_margin(simulation, trip, swing)

    shed = 0.0 if credible else sum(stage.size_mw for stage in given.stages[:paid])
    short = given.loss_mw - sum(each.held_mw for each in given.holdings) - given.relief * shed
    if given.system.settle_time_s is None and short > allowance_mw:
        response = "downward response" if given.rises else "response"
        failures["steady_state"] = f"needs {amount(short, 'MW')} more {response} to cover the loss"
    return Judgement(trip, swing, required, failures)


def as_simulated(trip: Trip, paid: int, tolerance_mw: float) -> Trip:
    """A relay that sits at the limit shares its allowance, if the loss is not to reach it."""
    if trip.loss_mw <= tolerance_mw:
        return replace(trip, loss_mw=0.0)
    trip = trip.within_allowance(max(ALLOWANCE * trip.loss_mw, tolerance_mw))
    at_limit = paid < len(trip.stages) and trip.stages[paid].deviation_hz == trip.limit_hz
    return _later_deeper(trip, paid, ALLOWANCE * trip.limit_hz) if at_limit else trip


def _later_deeper(trip: Trip, first: int, by_hz: float) -> Trip:
    """Move the stages after the `first` so many, except any that shares a setting with those."""
    last = max([0.0, *(stage.deviation_hz for stage in trip.stages[:first])])
    stages = (
        stage._replace(deviation_hz=stage.deviation_hz + by_hz * (stage.deviation_hz > last))
        for stage in trip.stages
    )
    return replace(trip, stages=tuple(stages))


def _within_relay_margin(simulation: Simulation, trip: Trip, swing: Swing) -> dict[str, str]:
    """Where overshoot is limited, a stage within the margin of the nadir must be safe to trip."""
    if not (trip.relay_margin_hz and trip.limits_overshoot):
        return {}
    raised = trip.with_near_stages_raised(swing.stages, swing.deepest_hz, trip.relay_margin_hz)
    if raised is None:
        return {}
    tripped = simulation.swing(raised)
    failures = surplus_breaches(raised, tripped)
    failures = failures or _cross_check(raised, tripped.stages, surplus_breaches)
    near = f"comes within {trip.relay_margin_hz * 1000:g} mHz of tier {swing.stages + 1}"
    return {check: f"{near}, and if that trips it {text}" for check, text in failures.items()}


def _cross_check(trip: Trip, reached: int, broken: Callable[..., dict[str, str]]) -> dict[str, str]:
    """What the plain integration finds broken, even with shorter steps and eager thresholds.

    Its error is allowed at each stage beyond those that the simulator `reached`.
    """
    trip = _later_deeper(trip, reached, STEPPING_ERROR_HZ)
    for finer, eager in ((1, False), (8, False), (8, True)):
        swing = stepped_swing(_eager(trip, reached) if eager else trip, finer)
        if not (failures := broken(trip, swing, error_hz=STEPPING_ERROR_HZ)):
            break
    note = ", by the second integration, although not by the simulator"
    return {check: text + note for check, text in failures.items()}


def _eager(trip: Trip, reached: int) -> Trip:
    """With triggers and `reached` stages a little nearer, for a fall that only just reaches one."""

    def nearer(hz: float) -> float:
        return max(hz - STEPPING_ERROR_HZ, hz / 2)

    stages = [stage._replace(deviation_hz=nearer(stage.deviation_hz)) for stage in trip.stages]
    holdings = list(trip.holdings)
    for at, holding in enumerate(holdings):
        if trigger := holding.service.trigger_hz:
            service = holding.service.model_copy(update={"trigger_hz": nearer(trigger)})
            holdings[at] = holding._replace(service=service)
    stages[reached:] = trip.stages[reached:]
    return replace(trip, stages=tuple(stages), holdings=tuple(holdings))


def breaches(trip: Trip, swing: Swing, paid: int, error_hz: float = 0.0) -> dict[str, str]:
    """Each test is written so that a figure that is no number fails it."""
    system, failures = trip.system, {}

    within = partial(_within, error=error_hz)
    rocof, limit = swing.rocof_hz_per_s, system.max_rocof_hz_per_s
    if limit and not _within(rocof, limit, error_hz / (system.rocof_window_s or 1.0)):
        failures["rocof"] = f"has a RoCoF of {rocof:.5g} Hz/s, above the limit of {limit:g} Hz/s"
    events = []
    if swing.stages > paid:
        allowed = f"but pays only for {paid}" if paid else "which it may not"
        events.append(f"trips tier {swing.stages}, {allowed}")
    elif trip.relay_margin_hz and not within(swing.deepest_hz, trip.clear_of_unpaid_hz(paid)):
        near = f"comes within {trip.relay_margin_hz * 1000:g} mHz of tier {paid + 1}"
        events.append(f"{near}, which it does not pay for")
    if swing.deepest_hz == math.inf:
        events.append(f"makes the frequency {'rise' if trip.rises else 'fall'} without end")
    elif not within(swing.deepest_hz, trip.limit_hz):
        events.append(f"takes the frequency to {trip.frequency_hz(swing.deepest_hz):.4f} Hz")
    if events:
        failures["nadir"] = ", and ".join(events)
    failures |= surplus_breaches(trip, swing, error_hz)
    return failures | _unsettled(trip, swing, error_hz)


def surplus_breaches(trip: Trip, swing: Swing, error_hz: float = 0.0) -> dict[str, str]:
    """The limits on the way back to nominal, and beyond it."""
    system, failures = trip.system, {}
    back_to = f"swings back to {trip.frequency_hz(-swing.overshoot_hz):.4f} Hz"
    if swing.overshoot_hz == math.inf:
        back_to = f"swings back and {'falls' if trip.rises else 'rises'} without end"
    rebound, limit = swing.rebound_hz_per_s, system.max_rocof_hz_per_s or math.inf
    error_hz_per_s = error_hz / (system.rocof_window_s or 1.0)
    if not _within(swing.overshoot_hz, trip.overshoot_limit_hz, error_hz):
        limit_name = "max_deviation" if trip.rises else "max_rise"
        failures["overshoot"] = f"{back_to}, beyond `{limit_name}`"
    elif not swing.overshoot_hz <= trip.first_relay_hz - trip.relay_margin_hz + error_hz:
        failures["overshoot"] = f"{back_to}, too near the first tier of UFLS"
    elif swing.stages and trip.limits_rebound and not _within(rebound, limit, error_hz_per_s):
        failures["overshoot"] = f"rebounds at {rebound:.5g} Hz/s, beyond `max_rocof`"
    return failures | (_unsettled(trip, swing, error_hz) if swing.settled_hz < 0 else {})


def _unsettled(trip: Trip, swing: Swing, error_hz: float) -> dict[str, str]:
    band = trip.system.settled_deviation_hz
    if not band or _within(abs(swing.settled_hz), band, error_hz):
        return {}
    text = f"does not settle within {band:g} Hz by {trip.system.settle_time_s:g} s"
    if abs(swing.settled_hz) < math.inf:
        text += f", but is at {trip.frequency_hz(swing.settled_hz):.4f} Hz"
    return {"settled": text}


def _within(value: float, limit: float, error: float) -> bool:
    return value <= limit * (1 + ALLOWANCE) + error
