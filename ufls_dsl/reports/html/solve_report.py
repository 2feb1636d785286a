"""The page for one solve."""

from pathlib import Path

from ufls_dsl.ir import Model
from ufls_dsl.reports.branches import branch_heading, branch_label
from ufls_dsl.reports.decision import decision_title, plant_now, split_off, system_now
from ufls_dsl.reports.formatting import (
    MISSING,
    count,
    elapsed,
    energy,
    fixed,
    gap,
    money,
    percent,
    power,
)
from ufls_dsl.reports.html import shared_blocks as shared
from ufls_dsl.reports.html.cone_charts import cone_charts, conservativeness_chart
from ufls_dsl.reports.html.fan_chart import fan_chart
from ufls_dsl.reports.html.operation_charts import operation_chart, power_scale
from ufls_dsl.reports.html.page import Block, Page, Section, Table, Tile, write_page
from ufls_dsl.reports.html.sheet import sheet_blocks
from ufls_dsl.reports.html.time_axis import TimeAxis
from ufls_dsl.reports.trips import physics_note
from ufls_dsl.reports.verdicts import solve_verdict
from ufls_dsl.results.data.outcome import Result
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.structure import Structure
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.approximations import approximations
from ufls_dsl.results.figures.breakdowns import contingency_totals, ranked, scenario_totals
from ufls_dsl.results.figures.sheet import solve_sheet


def write_solve_report(result: Result, structure: Structure | None, path: Path | str) -> None:
    write_page(solve_page(result, structure), path)


def solve_page(result: Result, structure: Structure | None) -> Page:
    """Without a structure, the page leaves out the cones."""
    model, schedule = result.model, result.schedule
    facts = [shared.span_text(model, 0, model.horizon.steps)]
    if model.scenarios.count > 1:
        facts.append(count(model.scenarios.count, "scenario"))
    facts.append(f"{result.solver}, {elapsed(result.seconds)}")
    sections = [shared.problems_section(result, result.verification)]
    tiles, filled = [], []
    if schedule is not None:
        tiles, filled = solve_tiles(result, schedule), shared.filled_notes(model, schedule)
        sections += _sections(result, schedule, structure)
    sections.append(shared.notes_section(result, filled))
    verdict = solve_verdict(result)
    return Page(
        "Schedule",
        model.system.name,
        " · ".join(facts),
        verdict,
        tiles,
        sections,
        physics_note(model),
    )


def solve_tiles(result: Result, schedule: Schedule) -> list[Tile]:
    model = result.model
    total = figures.expected_cost(schedule)["total"]
    tiles = shared.lost_load_tiles(model, schedule)
    tiles += [Tile("Expected cost", money(total, model.currency), f"solver's {gap(result.gap)}")]
    if model.tiers:
        level = int(figures.ufls_level(schedule)[0])
        armed = power(figures.armed_mw(model, schedule)[0])
        tiles.append(Tile("UFLS armed now", armed, f"{level} of {count(len(model.tiers), 'tier')}"))
    if result.verification is not None:
        tiles += shared.margin_tiles(model, result.verification, schedule.window.tree.whole_units)
    return tiles


def _sections(result: Result, schedule: Schedule, structure: Structure | None) -> list[Section]:
    model, verification, tree = result.model, result.verification, schedule.window.tree
    axis = TimeAxis.of_window(model.horizon, schedule)
    caption = "Power by source, with the demand that it meets."
    if not tree.is_chain:
        caption = "Expected values over the scenarios. Pale bands span all the scenarios."
    if axis.relaxed_from is not None:
        caption += " In the look-ahead, units and tiers may be fractional."
    operation = operation_chart(model, schedule, axis, "Dispatch and commitment", caption)
    cost = shared.cost_table(model, "Cost by part", {"Expected": figures.expected_cost(schedule)})
    sheet = sheet_blocks(solve_sheet(model, schedule, verification))
    sections = [
        Section("Schedule", [decision_table(model, schedule), operation, *sheet]),
        Section("Cost", [cost, shared.tier_table(model, schedule)]),
        shared.system_section(model, schedule),
        Section("Scenarios", [fan_chart(model, schedule, axis), _scenario_table(model, schedule)]),
    ]
    cones: list[Block | None] = []
    if structure is not None:
        totals = contingency_totals(model, schedule, verification) if verification else ()
        foremost = [loss.name for loss in ranked(totals)]
        used = not {"cones", "paper_cone"}.isdisjoint(approximations(result))
        cones += cone_charts(model, structure, power_scale(schedule), foremost, used)
    if verification is not None:
        nodes = tree.whole_units
        sections.insert(1, shared.frequency_section(model, schedule, verification, nodes, axis))
        cones.append(conservativeness_chart(model, schedule, verification, nodes))
    sections.append(Section("The nadir constraint", cones))
    return [*sections, shared.prices_section(result, result.prices, axis)]


def decision_table(model: Model, schedule: Schedule) -> Table:
    plant, off = split_off(plant_now(model, schedule))
    services = range(len(model.services))
    rows = [
        [
            row.name,
            row.remark,
            row.online,
            "" if row.output_mw is None else power(row.output_mw),
            *(power(row.response_mw[at]) if at in row.response_mw else "" for at in services),
        ]
        for row in plant
    ]
    headings = ["Plant", "Action", "Units online", "Output"]
    headings += [f"Response: {service.name}" for service in model.services]
    caption = " ".join(
        [*(f"{label}: {value}." for label, value in system_now(model, schedule)), off]
    )
    return Table(decision_title(model, schedule), headings, rows, caption.rstrip(), text_columns=2)


def _scenario_table(model: Model, schedule: Schedule) -> Table | None:
    rows = [
        [
            branch_label(model, branch),
            percent(path.probability),
            money(path.cost, model.currency),
            energy(path.curtailed_mwh),
            energy(path.lost_load_mwh),
            f"{fixed(path.armed_hours, 1)} h" if model.tiers else MISSING,
        ]
        for branch, path in enumerate(scenario_totals(model, schedule))
    ]
    headings = [
        branch_heading(model),
        "Probability",
        "Cost",
        "Curtailed",
        "Lost load",
        "UFLS armed",
    ]
    return Table("Along each scenario", headings, rows) if rows else None
