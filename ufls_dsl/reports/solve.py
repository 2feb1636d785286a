"""One solve: the verdict and the decision for now, and then the detail behind them."""

from ufls_dsl.reports.blocks import PAGE, TERMINAL, Chapter, Part, Report, Tile, only
from ufls_dsl.reports.formatting import count, elapsed, gap, money, number, power
from ufls_dsl.reports.late_charts import charts
from ufls_dsl.reports.sections.costs import cost_section
from ufls_dsl.reports.sections.decision import decision_section
from ufls_dsl.reports.sections.findings import failures_chapter, notes_chapter
from ufls_dsl.reports.sections.listings import system_chapter
from ufls_dsl.reports.sections.margins import frequency_chapter
from ufls_dsl.reports.sections.prices import prices_chapter
from ufls_dsl.reports.sections.schedule import scenarios_section, schedule_section
from ufls_dsl.reports.sections.security import fault_plots, ufls_section
from ufls_dsl.reports.sections.sheet import sheet_section
from ufls_dsl.reports.sections.tiles import lost_load_tiles, margin_tiles
from ufls_dsl.reports.sections.trips import trips_section
from ufls_dsl.reports.steps import span_text
from ufls_dsl.reports.terms import physics_note
from ufls_dsl.reports.verdicts import solve_verdict
from ufls_dsl.results.data.outcome import Result
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.structure import Structure
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.sheet import sheet_of


def describe_solve(result: Result, structure: Structure | None = None) -> Report:
    """Without a structure, the page leaves out the cones."""
    model, period = result.model, Period.of(result)
    scenarios = [count(model.scenarios.count, "scenario")] if model.scenarios.count > 1 else []
    chapters = [
        failures_chapter(result),
        _chapters(result, period, structure) if period else None,
        notes_chapter(result.notes, period),
    ]
    return Report(
        "Schedule",
        model.system.name,
        solve_verdict(result),
        chapters,
        scope=span_text(model, model.horizon.steps),
        page_footnotes=[*scenarios, f"{result.solver}, {elapsed(result.seconds)}"],
        tiles=_tiles(result, period) if period else (),
        lead=_search(result),
        footer=physics_note(model),
    )


def _chapters(result: Result, period: Period, structure: Structure | None) -> Part:
    model, schedule, sheet = period.model, period.schedule, sheet_of(period)
    cost = cost_section(_cost_label(schedule), model.currency, figures.expected_cost(schedule))
    ufls, frequency = ufls_section(period), frequency_chapter(period)
    # The terminal leads with figures, and the page with charts.
    return [
        Chapter(
            "Schedule",
            decision_section(period),
            only(TERMINAL, cost, schedule_section(period)),
            only(PAGE, lambda _: charts.dispatch_charts(period)),
            sheet_section(sheet),
            trips_section(sheet),
        ),
        only(PAGE, frequency, Chapter("Cost", cost, ufls)),
        system_chapter(period),
        Chapter(
            "Scenarios",
            only(PAGE, lambda _: charts.scenario_fan_chart(period)),
            scenarios_section(model, schedule),
        ),
        only(TERMINAL, ufls, frequency, lambda _: fault_plots(period)),
        Chapter(
            "The nadir constraint",
            only(
                PAGE,
                lambda _: charts.boundary_charts(result, period, structure) if structure else None,
            ),
            only(PAGE, lambda _: charts.conservativeness_chart(period)),
        ),
        prices_chapter(period),
    ]


def _tiles(result: Result, period: Period) -> list[Tile]:
    model, schedule = period.model, period.schedule
    total = figures.expected_cost(schedule)["total"]
    tiles = lost_load_tiles(period)
    tiles += [Tile("Expected cost", money(total, model.currency), f"solver's {gap(result.gap)}")]
    if model.tiers:
        level = int(figures.ufls_level(schedule)[0])
        armed = power(figures.armed_mw(model, schedule)[0])
        tiles.append(Tile("UFLS armed now", armed, f"{level} of {count(len(model.tiers), 'tier')}"))
    return tiles + margin_tiles(period)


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
