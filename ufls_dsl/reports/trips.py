"""Which trip binds at each step, and which trips matter most."""

import math
from collections.abc import Hashable, Sequence

from ufls_dsl.ir import Model
from ufls_dsl.reports.branches import branch_heading, branch_label
from ufls_dsl.reports.formatting import MISSING, inertia, number, percent, power, value_range
from ufls_dsl.reports.steps import like_runs, range_time
from ufls_dsl.results.data.comparison import CaseOutcome
from ufls_dsl.results.figures.margins import Margin
from ufls_dsl.results.figures.nearest_limits import BINDING_SHARE, NearestTrip
from ufls_dsl.results.figures.shedding import shed_mw
from ufls_dsl.results.figures.sheet import Sheet
from ufls_dsl.results.figures.spread import by_step

_PRECISION = 1e-4  # of the inertia left: the verifier's allowance
TITLE = "The trip nearest its limit"
ONE_BUS = "Faults are simulated on one bus, with no lines, voltages or local frequencies."
_BY_INERTIA = "the inertia needed divided by the inertia left"
_BY_DEVIATION = "the deviation divided by its limit"
_MEASURES = {
    "nadir": f"For the nadir, it is {_BY_INERTIA}.",
    "rocof": "For RoCoF, it is the rate of change divided by max_rocof.",
    "steady_state": "For the steady state, it is the loss divided by the response.",
    "relay": "For the next relay, it is the inertia needed to avoid it divided by that left.",
    "zenith": f"For the zenith, it is {_BY_INERTIA}.",
    "overshoot": f"For overshoot, it is {_BY_DEVIATION}.",
    "settled": f"For settling, it is {_BY_DEVIATION}.",
}
LIMIT_NAMES = {
    "nadir": "nadir",
    "rocof": "RoCoF",
    "steady_state": "steady state",
    "relay": "next relay",
    "zenith": "zenith",
    "overshoot": "overshoot",
    "settled": "settling",
}


def key(sheet: Sheet) -> str:
    """It explains only what the table shows."""
    trips = [trip for trip in sheet.nearest if trip]
    limits = {limit for trip in trips for limit in trip.limits}
    parts = ["Used is how much of the limit a trip uses."]
    parts += [measure for limit, measure in _MEASURES.items() if limit in limits]
    if any(trip.others for trip in trips):
        near = percent(BINDING_SHARE, 0)
        parts.append(f"+2 after a name means that two other trips use {near} or more of a limit.")
    parts.append("Used includes the margins." * sheet.model.margins.change_faults)
    if sheet.verification is not None and sheet.verification.faults.sheds.any():
        parts.append(
            "Most shed is the most load that any trip sheds at that step, in any scenario."
        )
    return " ".join(filter(None, parts))


def physics_note(model: Model) -> str:
    """What the simulation of a fault leaves out."""
    simple = " Response follows linear ramps, relays are instant, and there is no load damping."
    return ONE_BUS if model.has_dynamics else ONE_BUS + simple


def trip_columns(sheet: Sheet) -> dict[str, list[str]]:
    """By heading, a cell for each run of like steps. Empty if no fault was simulated."""
    model, schedule, tree = sheet.model, sheet.schedule, sheet.schedule.window.tree
    nearest = sheet.nearest[: int(tree.whole_units[sheet.nodes].sum())]
    if sheet.verification is None or not any(nearest):
        return {}
    faults, steps = sheet.verification.faults, tree.step[sheet.nodes].tolist()
    shed = by_step(tree, shed_mw(model, schedule, sheet.verification).max(axis=1)).high

    def likeness(trip: NearestTrip) -> Hashable:
        binds, secure = (
            trip.share >= BINDING_SHARE,
            faults.always_secure[trip.node, trip.contingency],
        )
        sheds = shed[tree.step[trip.node]] > 0
        return trip.contingency, trip.others, trip.limits, binds, secure, sheds

    def cells(trips: list[NearestTrip]) -> dict[str, str]:
        if not trips:
            return {"Trip": "none can happen"}
        first, nodes = trips[0], [trip.node for trip in trips]
        most_shed = shed[tree.step[nodes]]
        name, at = model.contingencies[first.contingency].name, (nodes, first.contingency)
        return {
            "Trip": f"{name} +{first.others}" if first.others else name,
            branch_heading(model): _branches(sheet, nodes),
            "Loss": value_range(faults.loss_mw[at], power),
            "Used": value_range([trip.share for trip in trips], share_used),
            "Limit": ", ".join(LIMIT_NAMES[limit] for limit in first.limits),
            "Most shed": value_range(most_shed, power) if most_shed.any() else "",
        }

    rows = [
        {"Time": range_time(model, schedule, steps[run[0]], steps[run[-1]])}
        | cells([trip for at in run if (trip := nearest[at])])
        for run in like_runs(trip and likeness(trip) for trip in nearest)
    ]
    columns = {heading: [row.get(heading, "") for row in rows] for heading in max(rows, key=len)}
    return {heading: column for heading, column in columns.items() if any(column)}


def case_fault_columns(cases: Sequence[CaseOutcome]) -> dict[str, list[str]]:
    """By heading, a cell for each case of a study. A bar breaks a heading."""
    sheds = [case.figures.shedding if case.figures else None for case in cases]
    trips = [case.figures.worst_trip if case.figures else None for case in cases]
    columns = {
        "Most that a|trip sheds": [power(s.most_mw) if s and s.nodes else MISSING for s in sheds],
        "Times shed|in a year": [
            number(s.events_per_year, 2) if s and s.nodes else MISSING for s in sheds
        ],
        "Worst fault|has to spare": [
            MISSING if trip is None else percent(trip.spare) if trip.secure else "fails"
            for trip in trips
        ],
    }
    return {heading: cells for heading, cells in columns.items() if set(cells) - {MISSING}}


def share_used(share: float) -> str:
    return percent(share, 1 if share < 10 else 0)


def spare_inertia(margin: Margin | None) -> str:
    """To the precision of the inertia itself, so that rounding never reads as a shortage."""
    if margin is None or margin.room is None:
        return MISSING
    if not math.isfinite(margin.room):
        return "no inertia is enough"
    return inertia(margin.room if abs(margin.room) > _PRECISION * margin.value else 0.0)


def _branches(sheet: Sheet, nodes: list[int]) -> str:
    tree = sheet.schedule.window.tree
    if tree.is_chain or tree.whole_unit_nodes == 1:
        return ""
    branches = {branch for branch in tree.scenario[nodes].tolist() if branch >= 0}
    if len(branches) > 1:
        return "various"
    return branch_label(sheet.model, branches.pop()) if branches else "all"
