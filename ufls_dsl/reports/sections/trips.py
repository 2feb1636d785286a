"""The second table of the operator's sheet: the trip that is nearest its limit at each step."""

from collections.abc import Hashable

import numpy as np

from ufls_dsl.reports.blocks import Column, Note, Section, Table
from ufls_dsl.reports.formatting import percent, power, value_range
from ufls_dsl.reports.steps import branch_heading, branch_label, like_runs, range_time
from ufls_dsl.reports.terms import LIMIT_NAMES
from ufls_dsl.results.figures.fault_figures import shed_mw
from ufls_dsl.results.figures.nearest_limits import BINDING_SHARE, NearestTrip
from ufls_dsl.results.figures.sheet import Sheet
from ufls_dsl.results.figures.spread import by_step

_BY_INERTIA = "the inertia needed divided by the inertia left"
_MEASURES = {
    "nadir": f"For the nadir, it is {_BY_INERTIA}.",
    "rocof": "For RoCoF, it is the rate of change divided by max_rocof.",
    "steady_state": "For the steady state, it is the loss divided by the response left.",
    "relay": "The next relay is the first armed UFLS tier that the trip may not shed. For that, "
    "Used is the inertia needed to stay clear of it divided by the inertia left.",
    "zenith": f"For the zenith, it is {_BY_INERTIA}.",
    "overshoot": "For overshoot, it is the swing past nominal divided by its limit.",
    "settled": "For settling, it is the deviation that remains divided by settled_deviation.",
}


def trips_section(sheet: Sheet) -> Section | None:
    columns = _columns(sheet)
    if not columns:
        return None
    words = ("Time", "Trip", "Limit")
    return Section(
        ", ".join(filter(None, ["The trip nearest its limit", sheet.excerpt])),
        Table(*(Column(name, cells, words=name in words) for name, cells in columns.items())),
        [Note(line) for line in _key(sheet)],
    )


def _key(sheet: Sheet) -> list[str]:
    """A line for each thing that the table shows."""
    model, trips = sheet.period.model, [trip for trip in sheet.nearest if trip]
    limits = {limit for trip in trips for limit in trip.limits}
    margins = ", allowing for the margins" * model.margins.change_faults
    lines = [f"Used is the share of the limit that the trip takes up{margins}."]
    lines += [measure for limit, measure in _MEASURES.items() if limit in limits]
    rare = any(not model.contingencies[trip.contingency].credible for trip in trips)
    if rare and "steady_state" in limits:
        lines.append("For a loss that is not credible, the load shed counts as response.")
    if any(trip.others for trip in trips):
        near = percent(BINDING_SHARE, 0)
        lines.append(f"+2 after a name means that two other trips use {near} or more of a limit.")
    if sheet.period.faults.sheds.any():
        lines.append("Most shed is the most load that any trip sheds, in any scenario.")
    return lines


def _columns(sheet: Sheet) -> dict[str, list[str]]:
    """By heading, a cell for each run of like steps. Empty if no fault was simulated."""
    period, model, tree = sheet.period, sheet.period.model, sheet.period.tree
    nearest = sheet.nearest[: int(tree.whole_units[sheet.nodes].sum())]
    if not any(nearest):
        return {}
    faults, steps = period.faults, tree.step[sheet.nodes].tolist()
    shed = by_step(tree, np.nan_to_num(shed_mw(period)).max(axis=1)).high

    def likeness(trip: NearestTrip) -> Hashable:
        binds = trip.share >= BINDING_SHARE
        secure = faults.always_secure[trip.node, trip.contingency]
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
        {"Time": range_time(period, steps[run[0]], steps[run[-1]])}
        | cells([trip for at in run if (trip := nearest[at])])
        for run in like_runs(trip and likeness(trip) for trip in nearest)
    ]
    columns = {heading: [row.get(heading, "") for row in rows] for heading in max(rows, key=len)}
    return {heading: column for heading, column in columns.items() if any(column)}


def share_used(share: float) -> str:
    return percent(share, 1 if share < 10 else 0)


def _branches(sheet: Sheet, nodes: list[int]) -> str:
    tree = sheet.period.tree
    if tree.is_chain or tree.whole_unit_nodes == 1:
        return ""
    branches = {branch for branch in tree.scenario[nodes].tolist() if branch >= 0}
    if len(branches) > 1:
        return "various"
    return branch_label(sheet.period.model, branches.pop()) if branches else "all"
