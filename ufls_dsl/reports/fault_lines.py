"""The lines under a verdict on the faults: what is to spare, and what would be shed."""

from collections.abc import Sequence

import numpy as np

from ufls_dsl.ir import SecurityMargins
from ufls_dsl.reports.after_shedding import overshoot_beyond_margins
from ufls_dsl.reports.formatting import count, inertia, number, percent, power
from ufls_dsl.reports.steps import node_name, node_word
from ufls_dsl.reports.terms import LIMIT_NAMES, rising
from ufls_dsl.results.data.comparison import CaseOutcome
from ufls_dsl.results.data.fault_totals import Shedding, WorstTrip
from ufls_dsl.results.figures.fault_figures import shed_mw, unlimited_zenith_hz
from ufls_dsl.results.figures.nearest_limits import nearest_of_all, shares_used, worst_trip
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.shedding import shedding


def fault_lines(period: Period) -> list[str]:
    """A line is empty where it has nothing to say."""
    trip, nearest = worst_trip(period), nearest_of_all(period)
    if trip is None or nearest is None:
        return []
    scope, shed = "" if period.nodes.all() else " after the warm-up", shedding(period)
    return [
        _spare(trip, f" at {node_name(period, nearest.node)}", scope),
        _margins(period, shed),
        *(_shedding(period, shed, scope) if shed else ()),
        overshoot_beyond_margins(period),
        _without_ufls(period),
    ]


def fault_lines_of_cases(cases: Sequence[CaseOutcome]) -> list[str]:
    finished = [(case.label, case.figures) for case in cases if case.figures]
    lines = []
    if armed := [figures.shedding for _, figures in finished if figures.shedding]:
        lines.append(_shedding_in_cases([each for each in armed if each.nodes], len(cases)))
    if zeniths := [each.overshed_zenith_hz for each in armed if each.overshed_zenith_hz]:
        where = f"in {len(zeniths)} of {count(len(cases), 'case')}"
        lines.append(f"More would be shed than was lost {where}, and {rising(max(zeniths))}.")
    if trips := [(figures.worst_trip, label) for label, figures in finished if figures.worst_trip]:
        trip, label = min(trips, key=lambda pair: pair[0].safety)
        lines.append(_spare(trip, f" in the case {label}" if label else ""))
    return lines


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


def _margins(period: Period, stated: Shedding | None) -> str:
    model = period.model
    if period.faults.with_margins is None:
        return ""
    line = f"That figure allows for the margins: {_margins_text(model.margins)}."
    if not model.margins.change_faults:
        return line
    if (used := shares_used(period, model.relief())[period.nodes].max()) <= 1:
        line += f" Without them, every fault has at least {percent(1 - used)} to spare."
    shed = shedding(period.with_margins)
    if shed and stated and (shed.nodes, shed.most_mw) != (stated.nodes, stated.most_mw):
        most, where = power(shed.most_mw), count(shed.nodes, node_word(period))
        line += f" With them, a trip would shed up to {most} at {where}."
    return line


def _margins_text(margins: SecurityMargins) -> str:
    shares = {
        "less inertia": margins.inertia,
        "less response": margins.response,
        "more loss": margins.loss,
        "less relief": margins.relief,
    }
    parts = [f"{number(100 * share)} % {name}" for name, share in shares.items() if share]
    parts += [f"{number(1000 * margins.relay_hz)} mHz clear of each relay"] * bool(margins.relay_hz)
    return ", ".join(parts)


def _shedding(period: Period, shed: Shedding, scope: str) -> list[str]:
    if not shed.nodes:
        return [f"No trip{scope} would shed load."]
    of_all = f"of {count(shed.checked_nodes, node_word(period))}{scope}"
    line = f"A trip would shed up to {power(shed.most_mw)} of load at {shed.nodes:,} {of_all}."
    if shed.events_per_year:
        line += f" If the whole year were like this, {_how_often(shed)}."
    if (zenith_hz := shed.overshed_zenith_hz) is None:
        return [line]
    in_verdict = unlimited_zenith_hz(period).max() >= zenith_hz
    rise = "" if in_verdict else f", and {rising(zenith_hz)}"
    return [line, f"More would be shed than was lost at {shed.overshed_nodes:,} {of_all}{rise}."]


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


def _without_ufls(period: Period) -> str:
    """What the armed UFLS buys: now in a solve, or else where the most would be shed."""
    from ufls_dsl.verifier.without_ufls import faults_without_ufls  # late: scipy is slow to load

    model, faults = period.model, period.faults
    shed = np.nan_to_num(shed_mw(period)) * (faults.always_secure & period.nodes[:, None])
    if not shed.any():
        return ""
    node = 0 if not period.steps and shed[0].any() else int(shed.max(axis=1).argmax())
    needed, secure = faults_without_ufls(model, period.schedule, node)
    left = faults.inertia_mws[node]
    at = max(np.flatnonzero(shed[node]), key=lambda at: (not secure[at], needed[at] - left[at]))
    if secure[at]:
        effect = "still keep within its limits"
    elif np.isinf(needed[at]):
        effect = "fail with any inertia, for lack of response"
    elif needed[at] > left[at]:
        effect = f"need {inertia(needed[at])} of inertia, but has only {inertia(left[at])}"
    else:
        effect = "have inertia enough for its nadir, but break another limit"
    trip = f"{model.contingencies[at].name} at {node_name(period, node)}"
    return f"Without UFLS, {trip} would {effect}."
