"""Which trip binds at each step, and which trips matter most, as both reports word it."""

import math

from ufls_dsl.reports.branches import branch_heading, branch_label
from ufls_dsl.reports.formatting import MISSING, percent, power
from ufls_dsl.results.figures.nearest_limits import BINDING_SHARE, NearestTrip
from ufls_dsl.results.figures.sheet import Sheet

TITLE = "The trip nearest its limit"
_KEY = (
    "Used is the share of the limit: inertia needed over inertia left for the nadir, and loss over "
    f"response for the steady state. A trip binds from {percent(BINDING_SHARE, 0)}; +2 means that "
    "two others do too."
)
_KEY_WITH_DYNAMICS = (
    "The zenith and the next relay are measured as the nadir is, and settling by the deviation."
)
_LIMIT_NAMES = {
    "nadir": "nadir",
    "rocof": "RoCoF",
    "steady_state": "steady state",
    "relay": "next relay",
    "zenith": "zenith",
    "settled": "settling",
}


def key(sheet: Sheet) -> str:
    return f"{_KEY} {_KEY_WITH_DYNAMICS}" if sheet.model.has_dynamics else _KEY


def trip_columns(sheet: Sheet) -> dict[str, list[str]]:
    """By heading, a cell for each step with whole units. Empty if no fault was simulated."""
    tree = sheet.schedule.window.tree
    nearest = sheet.nearest[: int(tree.whole_units[sheet.nodes].sum())]
    rows = [trip and _cells(sheet, trip) for trip in nearest]
    headings = next((row for row in rows if row), {})
    blank = dict.fromkeys(headings, "") | {"Trip": "none can happen"}
    columns = {heading: [(row or blank)[heading] for row in rows] for heading in headings}
    return {heading: cells for heading, cells in columns.items() if any(cells)}


def share_used(share: float) -> str:
    return percent(share, 1 if share < 10 else 0) if math.isfinite(share) else "collapse"


def _cells(sheet: Sheet, trip: NearestTrip) -> dict[str, str]:
    assert sheet.verification is not None
    model, tree, faults = sheet.model, sheet.schedule.window.tree, sheet.verification.faults
    at, scenario = (trip.node, trip.contingency), int(tree.scenario[trip.node])
    branch = MISSING if scenario < 0 else branch_label(model, scenario)
    name = model.contingencies[trip.contingency].name
    return {
        "Trip": f"{name} +{trip.others}" if trip.others else name,
        branch_heading(model): "" if tree.is_chain or tree.whole_unit_nodes == 1 else branch,
        "Loss": power(faults.loss_mw[at]),
        "Sheds": "yes" if faults.sheds[at] else "",
        "Used": share_used(trip.share),
        "Limit": ", ".join(_LIMIT_NAMES[limit] for limit in trip.limits),
    }
