"""The page for one solve."""

from pathlib import Path

from ufls_dsl.ir import Model
from ufls_dsl.reports.branches import branch_heading, branch_label
from ufls_dsl.reports.formatting import (
    MISSING,
    count,
    elapsed,
    energy,
    fixed,
    gap,
    money,
    number,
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
from ufls_dsl.reports.verdicts import solve_verdict
from ufls_dsl.results.data.outcome import Result
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.structure import Structure
from ufls_dsl.results.figures import node_figures as figures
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
    return Page("Schedule", model.system.name, " · ".join(facts), verdict, tiles, sections)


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
        Section("Schedule", [operation, *sheet, decision_table(model, schedule)]),
        Section("Cost", [cost, shared.tier_table(model, schedule)]),
        shared.system_section(model, schedule),
        Section("Scenarios", [fan_chart(model, schedule, axis), _scenario_table(model, schedule)]),
    ]
    cones: list[Block | None] = []
    if structure is not None:
        totals = contingency_totals(model, schedule, verification) if verification else ()
        foremost = [loss.name for loss in ranked(totals)]
        cones += [
            *cone_charts(model, structure, power_scale(schedule), foremost),
            _cone_table(structure),
        ]
    if verification is not None:
        nodes = tree.whole_units
        sections.insert(1, shared.frequency_section(model, schedule, verification, nodes, axis))
        cones.append(conservativeness_chart(model, schedule, verification, nodes))
    sections.append(Section("The nadir constraint", cones))
    return [*sections, shared.prices_section(result, result.prices, axis)]


def decision_table(model: Model, schedule: Schedule) -> Table:
    scale = power_scale(schedule)
    held: dict[tuple[str, str, int], str] = {
        (offer.kind, offer.owner_name, offer.service): power(response)
        for offer, response in zip(model.offers, schedule.response_mw[0], strict=True)
    }

    def row(kind: str, name: str, output: float | None, units: tuple[str, str]) -> list[str]:
        response = [held.get((kind, name, at), "") for at in range(len(model.services))]
        return [name, kind, *units, "" if output is None else scale.text(output), *response]

    rows, idle, blank = [], 0, ("", "")
    for at, generator in enumerate(model.generators):
        online, ordered = schedule.online[0, at], schedule.ordered[0, at]
        if len(model.generators) > 12 and online < 0.5 and ordered < 0.5:
            idle += 1
            continue
        units = (f"{fixed(online)} of {generator.units}", fixed(ordered))
        rows.append(row("generator", generator.name, schedule.output_mw[0, at], units))
    for plant, output in zip(model.renewables, schedule.renewable_mw[0], strict=True):
        rows.append(row("renewable", plant.name, output, blank))
    for store, output in zip(model.storage, figures.storage_output_mw(schedule)[0], strict=True):
        rows.append(row("storage", store.name, output, blank))
    for link, flow in zip(model.interconnectors, schedule.flow_mw[0], strict=True):
        rows.append(row("interconnector", link.name, flow, blank))
    rows += [row("provider", provider.name, None, blank) for provider in model.providers]
    headings = ["Plant", "Kind", "Units online", "Starts ordered", "Output"]
    headings += [f"Response: {service.name}" for service in model.services]
    caption = f"Demand is {scale.text(schedule.window.demand_mw[0])}."
    caption += f" Offline and not listed: {count(idle, 'generator')}." if idle else ""
    return Table("The decision for now", headings, rows, caption, text_columns=2)


def _scenario_table(model: Model, schedule: Schedule) -> Table | None:
    rows = [
        [
            branch_label(model, branch, as_percent=True),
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


def _cone_table(structure: Structure) -> Table | None:
    rows = [
        [
            cone.contingency,
            str(cone.level),
            power(cone.shed_mw),
            str(len(cone.tangents)),
            f"{number(100 * cone.worst_conservativeness, 2)} %",
        ]
        for cone in structure.cones
    ]
    headings = ["Contingency", "Tiers armed", "Shed", "Tangents", "Worst conservativeness"]
    caption = f"Convexification: {structure.convexification}"
    caption += ", with chords for a linear solver." if structure.chords else "."
    return Table("The cones, at the first step", headings, rows, caption) if rows else None
