"""One simulation. Its figures leave out the warm-up."""

from ufls_dsl.ir import Model
from ufls_dsl.reports.blocks import PAGE, TERMINAL, Chapter, Part, Report, Tile, only
from ufls_dsl.reports.formatting import (
    count,
    elapsed,
    energy,
    large_money,
    money,
    percent,
    year_scaling,
)
from ufls_dsl.reports.late_charts import charts
from ufls_dsl.reports.sections.costs import cost_section
from ufls_dsl.reports.sections.findings import failures_chapter, notes_chapter
from ufls_dsl.reports.sections.listings import system_chapter
from ufls_dsl.reports.sections.margins import frequency_chapter
from ufls_dsl.reports.sections.prices import price_ranges, prices_chapter
from ufls_dsl.reports.sections.run_totals import (
    conservativeness_section,
    energy_section,
    levels_section,
)
from ufls_dsl.reports.sections.security import ufls_section
from ufls_dsl.reports.sections.sheet import sheet_section, trips_section
from ufls_dsl.reports.sections.tiles import lost_load_tiles, margin_tiles
from ufls_dsl.reports.steps import span_text
from ufls_dsl.reports.trips import physics_note
from ufls_dsl.reports.verdicts import run_verdict
from ufls_dsl.results.data.gaps import is_known
from ufls_dsl.results.data.outcome import Run, Steps
from ufls_dsl.results.figures.breakdowns import filled_values
from ufls_dsl.results.figures.node_figures import counted
from ufls_dsl.results.figures.sheet import run_sheet
from ufls_dsl.results.figures.summary import Summary, summarise


def describe_run(run: Run) -> Report:
    model, summary = run.model, summarise(run)
    steps = run.steps if summary.steps else None  # None if nothing follows the warm-up
    footnote = f"{run.solver}: {elapsed(run.seconds)}"
    scope = span_text(model, summary.steps, model.simulation.first_step)
    if warm_up := model.simulation.warm_up_steps:
        scope += f", after {count(warm_up, 'step')} of warm-up"
        footnote = f"Figures leave out the warm-up ({footnote})"
    filled = filled_values(model, steps.schedule, counted(model, steps.schedule)) if steps else {}
    chapters: Part = [
        failures_chapter(run.steps.verification if run.steps else None, run.shortfalls),
        _chapters(run, steps, summary) if steps else None,
        notes_chapter([*run.notes, *_short_plans(summary)], filled),
    ]
    return Report(
        "Simulation",
        model.system.name,
        run_verdict(run),
        chapters,
        scope=scope,
        footnotes=[footnote],
        tiles=_tiles(model, steps, summary) if steps else (),
        lead=_cost(model, summary) if steps else "",
        footer=physics_note(model),
    )


def _chapters(run: Run, steps: Steps, summary: Summary) -> Part:
    model, schedule, verification = run.model, steps.schedule, steps.verification
    nodes, sheet = counted(model, schedule), run_sheet(model, schedule, verification)
    first, prices, scaling = int(nodes.argmax()), steps.prices, year_scaling([summary.hours])
    cost_title = f"Cost, with a year {scaling}" if scaling else "Cost"

    def axis() -> "charts.TimeAxis":
        return charts.TimeAxis.of_chain(model.horizon, schedule, first, len(nodes))

    operation = Chapter(
        "Operation",
        only(PAGE, lambda _: charts.run_charts(model, schedule, axis(), first)),
        sheet_section(sheet),
        trips_section(sheet),
    )
    # The terminal leads with figures, and the page with charts.
    return [
        only(PAGE, operation),
        Chapter(
            "Totals",
            cost_section(cost_title, model.currency, summary.totals.cost, summary.per_year.cost),
            lambda medium: energy_section(model, summary, with_gap=medium is not TERMINAL),
        ),
        system_chapter(model, schedule, nodes),
        Chapter("UFLS", levels_section(summary), only(PAGE, ufls_section(model, schedule, nodes)))
        if model.tiers
        else None,
        only(TERMINAL, operation),
        frequency_chapter(model, schedule, verification, nodes, axis),
        Chapter(
            "The nadir constraint",
            only(TERMINAL, conservativeness_section(summary)),
            only(
                PAGE, lambda _: charts.conservativeness_chart(model, schedule, verification, nodes)
            ),
        ),
        prices_chapter(run, prices, price_ranges(model, prices, nodes), axis) if prices else None,
    ]


def _tiles(model: Model, steps: Steps, summary: Summary) -> list[Tile]:
    total, yearly = summary.totals.cost["total"], summary.per_year.cost["total"]
    a_year = f"{large_money(yearly, model.currency)} if the whole year were like this"
    nodes = counted(model, steps.schedule)
    tiles = lost_load_tiles(model, steps.schedule, nodes)
    tiles += [Tile("Cost", large_money(total, model.currency), a_year)]
    if model.tiers:
        shed = f"{energy(summary.totals.expected_shed_mwh)} expected to be shed"
        tiles.append(Tile("Time with UFLS armed", percent(1 - summary.ufls_levels[0].share), shed))
    return tiles + margin_tiles(model, steps.verification, nodes)


def _cost(model: Model, summary: Summary) -> str:
    totals, gaps = summary.totals, "the gap is unknown"
    if is_known(totals.gap_cost):
        gaps = f"the windows' gaps add up to {money(totals.gap_cost, model.currency)}"
    return f"Cost {money(totals.cost['total'], model.currency)}; {gaps}."


def _short_plans(summary: Summary) -> list[str]:
    steps = summary.look_ahead_short_steps
    note = f"the plan made at {count(steps, 'step')} could not meet every limit in its later steps"
    return [note] if steps else []
