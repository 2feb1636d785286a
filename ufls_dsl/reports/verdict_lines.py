"""The lines under a verdict: those on the faults, and then those on the search."""

import math
import re
from collections.abc import Iterable, Sequence

from ufls_dsl.reports.fault_lines import fault_lines, fault_lines_of_cases
from ufls_dsl.reports.formatting import count
from ufls_dsl.results.data.comparison import CaseOutcome
from ufls_dsl.results.data.fault_totals import Approximation
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.figures.approximations import approximations
from ufls_dsl.results.figures.period import Period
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
    period = Period.of(outcome)
    lines = fault_lines(period) if period else []
    if period and period.steps:
        of_all = f"of {count(period.tree.steps, 'step')}"
        lines.append(_fallback(int(period.steps.fallback.sum()), of_all))
    if outcome.status == "no_solution":
        lines.append(_what_to_try(outcome))
    elif outcome.status == "infeasible":
        if all(shortfall.limit in _MAY_BE_APPROXIMATE for shortfall in outcome.shortfalls):
            used = [each for each in approximations(outcome) if each != "settling"]
            lines.append(_proof("Infeasibility is not proven.", used))
    elif period:
        if outcome.status == "feasible" and unserved(period).steps:
            lines.append("A longer search may avoid the lost load.")
        if not (isinstance(outcome, Result) and outcome.gap is None):
            lines.append(_proof("The gap is approximate.", approximations(outcome)))
    return tuple(filter(None, lines))


def study_lines(cases: Sequence[CaseOutcome]) -> tuple[str, ...]:
    finished, lines = [case.figures for case in cases if case.figures], fault_lines_of_cases(cases)
    fallbacks = [figures.fallback_steps for figures in finished if figures.fallback_steps]
    steps = "step" if sum(fallbacks) == 1 else "steps"
    where = f"{steps}, in {len(fallbacks)} of {count(len(cases), 'case')},"
    lines.append(_fallback(sum(fallbacks), where))
    used = dict.fromkeys(each for figures in finished for each in figures.gap_approximations)
    affected = sum(bool(figures.gap_approximations) for figures in finished)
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
    limit_s = model.solve.time_limit_s
    longer_s = max(60, math.ceil(4 * (limit_s or 0)))
    why = outcome.native_status if isinstance(outcome, Result) else " ".join(outcome.notes)
    timed_out = re.search("time ?limit", why, re.IGNORECASE)
    must_serve_all = model.system.lost_load_cost_per_mwh is None
    ideas = {
        f"a longer --time-limit, such as {longer_s}s": limit_s is not None,
        "`solve.method = auto`": model.solve.method != "auto",
        "a `lost_load_cost`, so that demand can give way": must_serve_all and not timed_out,
        "a shorter `horizon.length`": model.horizon.steps > 1,
    }
    tries = [idea for idea, applies in ideas.items() if applies] or ["another --solver"]
    return f"Try {', or '.join(tries)}. --verbose shows where the time went."


def _proof(opening: str, used: Iterable[Approximation]) -> str:
    reasons = " ".join(_APPROXIMATIONS[each] for each in used)
    return reasons and f"{opening} {reasons}"
