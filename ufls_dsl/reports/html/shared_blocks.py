"""The tables and sections that a solve's page and a simulation's page have in common."""

import math
from collections.abc import Iterable, Mapping

from ufls_dsl.arrays import Bools
from ufls_dsl.ir import Model
from ufls_dsl.reports.earnings import earnings_listing, pricing_note
from ufls_dsl.reports.formatting import (
    COST_LABELS,
    MISSING,
    count,
    energy,
    fixed,
    money,
    money_decimals,
    number,
    of_demand,
    percent,
    power,
)
from ufls_dsl.reports.html.fault_charts import frequency_chart, margins_chart
from ufls_dsl.reports.html.operation_charts import prices_chart
from ufls_dsl.reports.html.page import Section, Table, Tile, notes
from ufls_dsl.reports.html.time_axis import TimeAxis
from ufls_dsl.reports.listings import system_listings
from ufls_dsl.reports.shortfalls import TITLE, shortfall_lines
from ufls_dsl.reports.trips import share_used, spare_inertia
from ufls_dsl.reports.violations import violation_list
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.data.schedule import Prices, Schedule
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.results.figures.breakdowns import (
    ContingencyTotals,
    contingency_totals,
    filled_values,
    ranked,
    tier_totals,
)
from ufls_dsl.results.figures.margins import Margin, checked_nodes, worst_margins
from ufls_dsl.results.figures.unserved import unserved


def span_text(model: Model, first_step: int, steps: int) -> str:
    horizon = model.horizon
    text = f"{count(steps, 'step')} of {number(horizon.step_h)} h"
    if horizon.start is None:
        return text
    return f"{text} from {horizon.label(first_step)} {horizon.timezone}"


def problems_section(outcome: Result | Run, verification: Verification | None) -> Section:
    violations = verification.violations if verification else ()
    return Section(
        "What is wrong",
        [
            notes(TITLE, shortfall_lines(outcome.shortfalls), True),
            notes(*violation_list(violations), True),
        ],
    )


def notes_section(outcome: Result | Run, filled: Iterable[str]) -> Section:
    return Section("Notes", [notes("About this result", [*outcome.notes, *filled])])


def filled_notes(model: Model, schedule: Schedule, nodes: Bools | None = None) -> list[str]:
    return [
        f"Filled in: {count(steps, 'value')} of column {column} in {path}."
        for (path, column), steps in filled_values(model, schedule, nodes).items()
    ]


def lost_load_tiles(model: Model, schedule: Schedule, nodes: Bools | None = None) -> list[Tile]:
    lost = unserved(model, schedule, nodes)
    detail = f"{of_demand(lost.share)}, at {count(lost.steps, 'step')}"
    tile = Tile("Lost load", f"{number(lost.lost_load_mwh)} MWh", detail, lost=True)
    return [tile] if lost.steps else []


def margin_tiles(model: Model, verification: Verification, nodes: Bools) -> list[Tile]:
    margins = worst_margins(model, verification, nodes)
    credible = "" if all(each.credible for each in model.contingencies) else " of a credible loss"
    return [
        Tile(
            label,
            _value(margin, unit),
            "no limit" if margin.limit is None else f"limit {number(margin.limit)} {unit}",
        )
        for label, unit, margin in (
            ("Lowest nadir", "Hz", margins.nadir_hz),
            ("Highest zenith", "Hz", margins.zenith_hz),
            ("Worst once settled", "Hz", margins.settled_hz),
            (f"Steepest RoCoF{credible}", "Hz/s", margins.rocof_hz_per_s),
        )
        if margin is not None
    ]


def cost_table(model: Model, title: str, columns: Mapping[str, Mapping[str, float]]) -> Table:
    """Each column is a cost by part. Shares are those of the first."""
    first = next(iter(columns.values()))
    rows = [
        [
            COST_LABELS[part],
            *(fixed(cost[part], money_decimals(first["total"])) for cost in columns.values()),
            percent(first[part] / first["total"], 2) if first["total"] else MISSING,
        ]
        for part in COST_LABELS
        if part in first
    ]
    headings = [_in_currency(heading, model) for heading in columns]
    return Table(title, ["Part", *headings, "Share"], rows, total=True)


def system_section(model: Model, schedule: Schedule, nodes: Bools | None = None) -> Section:
    tables = [Table(*listing) for listing in system_listings(model, schedule, nodes)]
    return Section("Rules, trade and changing data", tables)


def tier_table(model: Model, schedule: Schedule, nodes: Bools | None = None) -> Table | None:
    rows = [
        [
            str(at),
            power(tier.size_mw),
            f"{money(tier.price_per_mwh, model.currency)}/MWh",
            f"{number(tier.armed_hours)} h",
            energy(tier.shed_mwh),
            money(tier.cost, model.currency),
        ]
        for at, tier in enumerate(tier_totals(model, schedule, nodes), start=1)
    ]
    headings = ["Tier", "Mean size", "Price", "Time armed", "Expected energy shed", "Expected cost"]
    return Table("UFLS by tier", headings, rows) if rows else None


def frequency_section(
    model: Model, schedule: Schedule, verification: Verification, nodes: Bools, axis: TimeAxis
) -> Section:
    losses = ranked(contingency_totals(model, schedule, verification, nodes))
    cells = [_contingency_cells(model, totals) for totals in losses]
    headings, rows = [*next(iter(cells), {})], [[*row.values()] for row in cells]
    tree = schedule.window.tree
    checked = nodes & checked_nodes(model, verification)
    simulated = count(int(checked.sum()), "step" if tree.is_chain else "node")
    caption = (
        f"Binds, Sheds and Insecure count where that happens, out of the {simulated} simulated."
    )
    if idle := len(model.contingencies) - len(rows):
        caption += f" Not listed: {idle:,} that cannot happen in this schedule."
    return Section(
        "Frequency",
        [
            frequency_chart(model, schedule, verification, nodes),
            margins_chart(model, schedule, verification, nodes, axis),
            Table("Each contingency", headings, rows, caption) if rows else None,
        ],
    )


def _contingency_cells(model: Model, totals: ContingencyTotals) -> dict[str, str]:
    system, margins, cones = model.system, totals.margins, not model.has_dynamics
    cells = {
        "Contingency": totals.name,
        "Largest loss": power(totals.largest_loss_mw),
        "Lowest nadir": _value(margins.nadir_hz, "Hz"),
        "Highest zenith": margins.zenith_hz and _value(margins.zenith_hz, "Hz"),
        "Worst once settled": bool(system.settle_time_s) and _value(margins.settled_hz, "Hz"),
        "Steepest RoCoF": _value(margins.rocof_hz_per_s, "Hz/s"),
        "Least spare inertia": spare_inertia(margins.inertia_mws),
        "Most tiers": bool(model.tiers) and not cones and fixed(totals.most_tiers),
        "Most used": share_used(totals.most_used),
        "Binds": fixed(totals.binds),
        "Sheds": fixed(totals.sheds),
        "Nadir binds": cones and fixed(totals.nadir_binds),
        "Guard binds": cones and fixed(totals.guard_binds),
        "Insecure": fixed(totals.insecure),
    }
    return {heading: cell for heading, cell in cells.items() if isinstance(cell, str)}


def prices_section(outcome: Result | Run, prices: Prices | None, axis: TimeAxis) -> Section:
    if prices is None:
        return Section("Prices", [])
    caption = f"{pricing_note(prices)} Any band is the full range."
    listing = earnings_listing(outcome)
    chart = prices_chart(outcome.model, prices, axis, caption)
    return Section("Prices", [chart, listing and Table(*listing)])


def _in_currency(text: str, model: Model) -> str:
    return f"{text} ({model.currency})" if model.currency else text


def _value(margin: Margin | None, unit: str) -> str:
    if margin is None:
        return MISSING
    unarrested = unit == "Hz" and margin.value in (0, math.inf)
    return "not arrested" if unarrested else f"{fixed(margin.value, 3)} {unit}"
