"""One solve: the verdict and the decision for now, and then the detail behind them."""

from ufls_dsl.reports.blocks import PAGE, TERMINAL, Chapter, Medium, Part, Report, Tile, only
from ufls_dsl.reports.formatting import count, elapsed, gap, money, number, power
from ufls_dsl.reports.late_charts import charts
from ufls_dsl.reports.sections.costs import cost_section
from ufls_dsl.reports.sections.decision import decision_section
from ufls_dsl.reports.sections.findings import failures_chapter, notes_chapter
from ufls_dsl.reports.sections.listings import system_chapter
from ufls_dsl.reports.sections.margins import frequency_chapter
from ufls_dsl.reports.sections.prices import prices_by_step, prices_chapter
from ufls_dsl.reports.sections.schedule import scenarios_section, schedule_section
from ufls_dsl.reports.sections.security import fault_plots, ufls_section
from ufls_dsl.reports.sections.sheet import sheet_section, trips_section
from ufls_dsl.reports.sections.tiles import lost_load_tiles, margin_tiles
from ufls_dsl.reports.steps import span_text
from ufls_dsl.reports.trips import physics_note
from ufls_dsl.reports.verdicts import solve_verdict
from ufls_dsl.results.data.outcome import Result
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.structure import Structure
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.breakdowns import filled_values
from ufls_dsl.results.figures.sheet import solve_sheet


def describe_solve(result: Result, structure: Structure | None = None) -> Report:
    """Without a structure, the page leaves out the cones."""
    model, schedule = result.model, result.schedule
    scenarios = [count(model.scenarios.count, "scenario")] if model.scenarios.count > 1 else []
    chapters = [
        failures_chapter(result.verification, result.shortfalls),
        _chapters(result, schedule, structure) if schedule else None,
        notes_chapter(result.notes, filled_values(model, schedule) if schedule else {}),
    ]
    return Report(
        "Schedule",
        model.system.name,
        solve_verdict(result),
        chapters,
        scope=span_text(model, model.horizon.steps),
        page_footnotes=[*scenarios, f"{result.solver}, {elapsed(result.seconds)}"],
        tiles=_tiles(result, schedule) if schedule else (),
        lead=_search(result),
        footer=physics_note(model),
    )


def _chapters(result: Result, schedule: Schedule, structure: Structure | None) -> Part:
    model, verification, prices = result.model, result.verification, result.prices
    whole, sheet = schedule.window.tree.whole_units, solve_sheet(model, schedule, verification)

    def axis() -> "charts.TimeAxis":
        return charts.TimeAxis.of_window(model.horizon, schedule)

    def nadir_charts(_: Medium) -> Part:
        return [
            charts.boundary_charts(result, schedule, structure) if structure else None,
            charts.conservativeness_chart(model, schedule, verification, whole)
            if verification
            else None,
        ]

    cost = cost_section(_cost_label(schedule), model.currency, figures.expected_cost(schedule))
    ufls = ufls_section(model, schedule)
    frequency = (
        frequency_chapter(model, schedule, verification, whole, axis) if verification else None
    )
    # The terminal leads with figures, and the page with charts.
    return [
        Chapter(
            "Schedule",
            decision_section(model, schedule),
            only(TERMINAL, cost, schedule_section(model, schedule)),
            only(PAGE, lambda _: charts.solve_chart(model, schedule, axis())),
            sheet_section(sheet),
            trips_section(sheet),
        ),
        only(PAGE, frequency, Chapter("Cost", cost, ufls)),
        system_chapter(model, schedule),
        Chapter(
            "Scenarios",
            only(PAGE, lambda _: charts.scenario_fan_chart(model, schedule, axis())),
            scenarios_section(model, schedule),
        ),
        only(TERMINAL, ufls, frequency),
        only(
            TERMINAL, lambda _: fault_plots(model, schedule, verification) if verification else None
        ),
        Chapter("The nadir constraint", only(PAGE, nadir_charts)),
        prices_chapter(result, prices, prices_by_step(model, schedule, prices), axis)
        if prices
        else None,
    ]


def _tiles(result: Result, schedule: Schedule) -> list[Tile]:
    model = result.model
    total = figures.expected_cost(schedule)["total"]
    tiles = lost_load_tiles(model, schedule)
    tiles += [Tile("Expected cost", money(total, model.currency), f"solver's {gap(result.gap)}")]
    if model.tiers:
        level = int(figures.ufls_level(schedule)[0])
        armed = power(figures.armed_mw(model, schedule)[0])
        tiles.append(Tile("UFLS armed now", armed, f"{level} of {count(len(model.tiers), 'tier')}"))
    if result.verification is not None:
        tiles += margin_tiles(model, result.verification, schedule.window.tree.whole_units)
    return tiles


def _search(result: Result) -> str:
    """A solver calls any answer within the gap optimal, so its word is kept for the others."""
    search = f"{result.solver}: {result.native_status} in {elapsed(result.seconds)}"
    if result.schedule is None:
        return search
    if result.status == "optimal":
        asked = f"asked for {number(100 * result.model.solve.gap)} %"
        search = f"{asked}; {result.solver}, {elapsed(result.seconds)}"
    cost = money(figures.expected_cost(result.schedule)["total"], result.model.currency)
    return f"{_cost_label(result.schedule)} {cost}, {gap(result.gap)} ({search})"


def _cost_label(schedule: Schedule) -> str:
    return "Cost" if schedule.window.tree.is_chain else "Expected cost"
