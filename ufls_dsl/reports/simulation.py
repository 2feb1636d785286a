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
from ufls_dsl.reports.sections.prices import prices_chapter
from ufls_dsl.reports.sections.run_totals import (
    conservativeness_section,
    energy_section,
    levels_section,
)
from ufls_dsl.reports.sections.security import ufls_section
from ufls_dsl.reports.sections.sheet import sheet_section
from ufls_dsl.reports.sections.tiles import lost_load_tiles, margin_tiles
from ufls_dsl.reports.sections.trips import trips_section
from ufls_dsl.reports.steps import span_text
from ufls_dsl.reports.terms import physics_note
from ufls_dsl.reports.verdicts import run_verdict
from ufls_dsl.results.data.gaps import is_known
from ufls_dsl.results.data.outcome import Run
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.sheet import sheet_of
from ufls_dsl.results.figures.summary import Summary, summarise


def describe_run(run: Run) -> Report:
    model, summary = run.model, summarise(run)
    period = Period.of(run) if summary.steps else None  # None if nothing follows the warm-up
    footnote = f"{run.solver}: {elapsed(run.seconds)}"
    scope = span_text(model, summary.steps, model.simulation.first_step)
    if warm_up := model.simulation.warm_up_steps:
        scope += f", after {count(warm_up, 'step')} of warm-up"
        footnote = f"Figures leave out the warm-up ({footnote})"
    chapters: Part = [
        failures_chapter(run),
        _chapters(period, summary) if period else None,
        notes_chapter([*run.notes, *_short_plans(summary)], period),
    ]
    return Report(
        "Simulation",
        model.system.name,
        run_verdict(run),
        chapters,
        scope=scope,
        footnotes=[footnote],
        tiles=_tiles(period, summary) if period else (),
        lead=_cost(model, summary) if period else "",
        footer=physics_note(model),
    )


def _chapters(period: Period, summary: Summary) -> Part:
    model, sheet, scaling = period.model, sheet_of(period), year_scaling([summary.hours])
    cost_title = f"Cost, with a year {scaling}" if scaling else "Cost"
    operation = Chapter(
        "Operation",
        only(PAGE, lambda _: charts.dispatch_charts(period)),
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
        system_chapter(period),
        Chapter("UFLS", levels_section(summary), only(PAGE, ufls_section(period)))
        if model.tiers
        else None,
        only(TERMINAL, operation),
        frequency_chapter(period),
        Chapter(
            "The nadir constraint",
            only(TERMINAL, conservativeness_section(summary)),
            only(PAGE, lambda _: charts.conservativeness_chart(period)),
        ),
        prices_chapter(period),
    ]


def _tiles(period: Period, summary: Summary) -> list[Tile]:
    model = period.model
    total, yearly = summary.totals.cost["total"], summary.per_year.cost["total"]
    a_year = f"{large_money(yearly, model.currency)} if the whole year were like this"
    tiles = lost_load_tiles(period)
    tiles += [Tile("Cost", large_money(total, model.currency), a_year)]
    if model.tiers:
        shed = f"{energy(summary.totals.expected_shed_mwh)} expected to be shed"
        tiles.append(Tile("Time with UFLS armed", percent(1 - summary.ufls_levels[0].share), shed))
    return tiles + margin_tiles(period)


def _cost(model: Model, summary: Summary) -> str:
    totals, gaps = summary.totals, "the gap is unknown"
    if is_known(totals.gap_cost):
        most = money(totals.gap_cost, model.currency)
        gaps = f"stopping each search at its gap may have added as much as {most}"
    return f"Cost {money(totals.cost['total'], model.currency)}; {gaps}."


def _short_plans(summary: Summary) -> list[str]:
    steps = summary.look_ahead_short_steps
    note = f"the plan made at {count(steps, 'step')} could not meet every limit in its later steps"
    return [note] if steps else []
