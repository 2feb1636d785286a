"""The lines under a verdict: what would be shed, what is to spare, and what the gap proves."""

from collections.abc import Iterable, Sequence

import numpy as np

from ufls_dsl.arrays import Bools
from ufls_dsl.ir import Model
from ufls_dsl.reports.formatting import count, inertia, number, percent, power
from ufls_dsl.reports.overshoot_lines import margins_line, overshoot_in_cases, overshoot_line
from ufls_dsl.reports.steps import node_name, place_name
from ufls_dsl.reports.trips import LIMIT_NAMES
from ufls_dsl.results.data.comparison import CaseOutcome
from ufls_dsl.results.data.fault_totals import Approximation, Shedding, WorstTrip
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.results.figures.approximations import approximations
from ufls_dsl.results.figures.nearest_limits import worst_trip
from ufls_dsl.results.figures.node_figures import counted
from ufls_dsl.results.figures.shedding import shed_mw, shedding
from ufls_dsl.results.figures.unserved import unserved

_APPROXIMATIONS: dict[Approximation, str] = {
    "tangent_planes": "The search simplifies the frequency limits and can miss a secure schedule.",
    "settling": "With a limit on settling or overshoot, the one that it misses can be far cheaper.",
    "cones": "The solver was given a nadir limit that can be stricter than the true one.",
    "paper_cone": "The paper's form of the nadir limit is stricter than the true one.",
    "guard": "The search did not let relays trip before the faster services were complete.",
    "look_ahead": "The look-ahead is costed with fractions of units.",
}
# These may give way for an approximate limit's sake. A shortfall of any other is proof enough.
_MAY_BE_APPROXIMATE = (
    "nadir",
    "rocof",
    "zenith",
    "least_inertia",
    "steady_state",
    "steady_rise",
    "overshoot",
    "undershoot",
    "rule",
)


def outcome_lines(outcome: Result | Run) -> tuple[str, ...]:
    model, source = outcome.model, outcome if isinstance(outcome, Result) else outcome.steps
    lines = []
    if source is not None and source.schedule is not None and source.verification is not None:
        schedule = source.schedule
        nodes = counted(model, schedule) if source is not outcome else None
        lines += _fault_lines(model, schedule, source.verification, nodes)
    if isinstance(outcome, Run) and outcome.steps is not None:
        lines.append(
            _fallback(
                int(outcome.steps.fallback.sum()),
                f"of {count(len(outcome.steps.fallback), 'step')}",
            )
        )
    if outcome.status == "no_solution":
        lines.append(_what_to_try(outcome))
    elif outcome.status == "infeasible":
        if all(shortfall.limit in _MAY_BE_APPROXIMATE for shortfall in outcome.shortfalls):
            used = [each for each in approximations(outcome) if each != "settling"]
            lines.append(_proof("Infeasibility is not proven.", used))
    elif source is not None and source.schedule is not None:
        if outcome.status == "feasible" and unserved(model, source.schedule).steps:
            lines.append("A longer search may avoid the lost load.")
        if not (isinstance(outcome, Result) and outcome.gap is None):
            lines.append(_proof("The gap is approximate.", approximations(outcome)))
    return tuple(filter(None, lines))


def study_lines(cases: Sequence[CaseOutcome]) -> tuple[str, ...]:
    finished = [(case.label, case.figures) for case in cases if case.figures]
    lines = []
    if armed := [figures.shedding for _, figures in finished if figures.shedding]:
        lines.append(_shedding_in_cases([each for each in armed if each.nodes], len(cases)))
        lines.append(overshoot_in_cases(armed, len(cases)))
    if trips := [(figures.worst_trip, label) for label, figures in finished if figures.worst_trip]:
        trip, label = min(trips, key=lambda pair: pair[0].safety)
        lines.append(_spare(trip, f" in {label}" if label else ""))
    fallbacks = [figures.fallback_steps for _, figures in finished if figures.fallback_steps]
    steps = "step" if sum(fallbacks) == 1 else "steps"
    where = f"{steps}, in {len(fallbacks)} of {count(len(cases), 'case')},"
    lines.append(_fallback(sum(fallbacks), where))
    used = dict.fromkeys(each for _, figures in finished for each in figures.gap_approximations)
    affected = sum(bool(figures.gap_approximations) for _, figures in finished)
    lines.append(
        _proof(f"In {affected} of {count(len(cases), 'case')} the gap is approximate.", used)
    )
    return tuple(filter(None, lines))


def _fallback(steps: int, among: str) -> str:
    if not steps:
        return ""
    return (
        f"At {steps:,} {among} the search ran out of time with no schedule. Each such step came "
        "from the previous plan, or from a simpler search beyond the time limit. It was checked "
        "like any other, but may cost more or lose load. Try a longer --time-limit."
    )


def _what_to_try(outcome: Result | Run) -> str:
    model = outcome.model
    if isinstance(outcome, Result) and outcome.native_status.startswith("Unbounded"):
        return "Give a bound to each variable that was added to the problem."
    ideas = {
        "a longer --time-limit": model.solve.time_limit_s is not None,
        "`solve.method = auto`": model.solve.method != "auto",
        "a `lost_load_cost`, so that demand can give way": model.system.lost_load_cost_per_mwh
        is None,
        "a shorter `horizon.length`": model.horizon.steps > 1,
    }
    tries = [idea for idea, applies in ideas.items() if applies] or ["another --solver"]
    return f"Try {', or '.join(tries)}. --verbose shows where the time went."


def _fault_lines(
    model: Model, schedule: Schedule, verification: Verification, nodes: Bools | None
) -> list[str]:
    """A simulation gives its `nodes` after the warm-up."""
    if (trip := worst_trip(model, schedule, verification, nodes)) is None:
        return []
    window = schedule.window
    place = place_name(model, schedule, trip.step - window.first_step, trip.scenario)
    scope = " after the warm-up" if nodes is not None and not nodes.all() else ""
    what = "step" if window.tree.is_chain else "node"
    return [
        _spare(trip, f" at {place}", scope),
        margins_line(model, schedule, verification, nodes, what),
        _shedding(shed := shedding(model, schedule, verification, nodes), what, scope),
        overshoot_line(model, schedule, verification, shed, what),
        _without_ufls(model, schedule, verification, nodes),
    ]


def _spare(trip: WorstTrip, where: str, scope: str = "") -> str:
    limit, spare = LIMIT_NAMES[trip.limit], trip.spare
    if trip.secure:
        state = f"has {percent(spare)} to spare ({limit})"
    elif spare is None:
        state = f"is far beyond its limit ({limit})"
    elif spare < 0:
        state = f"is {number(-100 * spare, 3)} % beyond its limit ({limit})"
    else:
        state = "fails the check"
    return f"The worst fault{scope} {state}: {trip.contingency}{where}."


def _shedding(shed: Shedding | None, what: str, scope: str) -> str:
    if shed is None:
        return ""
    if not shed.nodes:
        return f"No trip{scope} would shed load."
    where = f"at {shed.nodes:,} of {count(shed.checked_nodes, what)}{scope}"
    often = (
        f" If the whole year were like this, {_how_often(shed)}." if shed.events_per_year else ""
    )
    return f"A trip would shed up to {power(shed.most_mw)} of load {where}.{often}"


def _shedding_in_cases(shedding_cases: list[Shedding], cases: int) -> str:
    if not shedding_cases:
        return "No trip would shed load."
    most = power(max(each.most_mw for each in shedding_cases))
    line = (
        f"A trip would shed up to {most} of load in {len(shedding_cases)} of {count(cases, 'case')}"
    )
    oftenest = max(shedding_cases, key=lambda each: (each.events_per_year, each.nodes))
    where = f"{oftenest.nodes:,} of {count(oftenest.checked_nodes, 'step')}"
    line += f". In the case that sheds most often, it would do so at {where}"
    return f"{line}, and {_how_often(oftenest)}." if oftenest.events_per_year else f"{line}."


def _how_often(shed: Shedding) -> str:
    times = number(shed.events_per_year, 2)
    return f"load would be shed about {'once' if times == '1' else f'{times} times'} a year"


def _without_ufls(
    model: Model, schedule: Schedule, verification: Verification, nodes: Bools | None
) -> str:
    """What the armed UFLS buys: now in a solve, or else where the most would be shed."""
    from ufls_dsl.verifier.without_ufls import faults_without_ufls  # late: scipy is slow to load

    faults = verification.faults
    chosen = faults.always_secure & (True if nodes is None else nodes[:, None])
    shed = shed_mw(model, schedule, verification) * chosen
    if not shed.any():
        return ""
    node = 0 if nodes is None and shed[0].any() else int(shed.max(axis=1).argmax())
    needed, secure = faults_without_ufls(model, schedule, node)
    left = faults.inertia_mws[node]
    at = max(np.flatnonzero(shed[node]), key=lambda at: (not secure[at], needed[at] - left[at]))
    if secure[at]:
        effect = "still keep within its limits"
    elif np.isinf(needed[at]):
        effect = "fail with any inertia, for lack of response"
    elif needed[at] > left[at]:
        effect = f"need {inertia(needed[at])} of inertia after the loss, not {inertia(left[at])}"
    else:
        effect = "have inertia enough for its nadir, but break another limit"
    trip = f"{model.contingencies[at].name} at {node_name(model, schedule, node)}"
    return f"Without UFLS, {trip} would {effect}."


def _proof(opening: str, used: Iterable[Approximation]) -> str:
    reasons = " ".join(_APPROXIMATIONS[each] for each in used)
    return reasons and f"{opening} {reasons}"
