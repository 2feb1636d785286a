"""The summary of a simulation."""

from collections.abc import Callable
from dataclasses import replace

from rich.console import Group, RenderableType

from ufls_dsl.ir import Model
from ufls_dsl.reports.formatting import (
    MISSING,
    count,
    elapsed,
    energy,
    fixed,
    hours,
    mass,
    money,
    percent,
    power,
    year_scaling,
)
from ufls_dsl.reports.terminal.costs import cost_section
from ufls_dsl.reports.terminal.findings import failure_sections, notes_section
from ufls_dsl.reports.terminal.layout import (
    Column,
    Figures,
    aside,
    bar,
    report,
    section,
    text,
    verdict_panel,
)
from ufls_dsl.reports.terminal.listings import system_sections
from ufls_dsl.reports.terminal.margins import margins_section
from ufls_dsl.reports.terminal.prices import earnings_section, price_range_section
from ufls_dsl.reports.terminal.sheet import sheet_section, trips_section
from ufls_dsl.reports.verdicts import run_verdict
from ufls_dsl.results.data.gaps import is_known
from ufls_dsl.results.data.outcome import Run
from ufls_dsl.results.figures.breakdowns import filled_values
from ufls_dsl.results.figures.node_figures import counted
from ufls_dsl.results.figures.sheet import run_sheet
from ufls_dsl.results.figures.summary import Summary, summarise


def run_report(run: Run) -> RenderableType:
    model, steps, summary = run.model, run.steps, summarise(run)
    footnote = f"{run.solver}: {elapsed(run.seconds)}"
    if warm_up := model.simulation.warm_up_steps:
        footnote = f"Figures leave out the warm-up of {count(warm_up, 'step')} ({footnote})"
    verdict = run_verdict(run)
    if summary.steps:
        verdict = replace(verdict, lines=(_cost(model, summary), *verdict.lines))
    opening = [
        verdict_panel(verdict, _subject(model, summary), footnote),
        *failure_sections(steps.verification if steps else None, run.shortfalls),
    ]
    if steps is None or not summary.steps:
        return report(*opening, notes_section(run, {}))
    after_warm_up = counted(model, steps.schedule)
    scaling = year_scaling([summary.hours])
    cost_title = f"Cost, with a year {scaling}" if scaling else "Cost"
    sheet = run_sheet(model, steps.schedule, steps.verification)
    return report(
        *opening,
        cost_section(cost_title, model.currency, summary.totals.cost, summary.per_year.cost),
        _energy(summary),
        *system_sections(model, steps.schedule, after_warm_up),
        _levels(summary) if model.tiers else None,
        sheet_section(sheet),
        trips_section(sheet),
        margins_section(model, steps.schedule, steps.verification, after_warm_up),
        _conservativeness(summary),
        price_range_section(model, steps.prices, after_warm_up) if steps.prices else None,
        earnings_section(run),
        notes_section(run, filled_values(model, steps.schedule, after_warm_up)),
    )


def _subject(model: Model, summary: Summary) -> str:
    horizon = model.horizon
    start = horizon.label(model.simulation.first_step)
    zone = "" if horizon.start is None else f" {horizon.timezone}"
    span = f"{count(summary.steps, 'step')} of {hours(horizon.step_h)}"
    return f"{model.system.name}: {span} from {start}{zone}"


def _cost(model: Model, summary: Summary) -> str:
    totals, gaps = summary.totals, "the gap is unknown"
    if is_known(totals.gap_cost):
        gaps = f"the windows' gaps add up to {money(totals.gap_cost, model.currency)}"
    return f"Cost {money(totals.cost['total'], model.currency)}; {gaps}."


def _energy(summary: Summary) -> Group:
    rows: dict[str, tuple[str, Callable[[float], str]]] = {
        "Demand": ("demand_mwh", energy),
        "Renewable, used": ("renewable_mwh", energy),
        "Renewable, curtailed": ("curtailed_mwh", energy),
        "Lost load": ("lost_load_mwh", energy),
        "Expected shed by UFLS": ("expected_shed_mwh", energy),
        "Emissions": ("emissions_t", mass),
    }
    lost = summary.totals.lost_load_mwh > 0
    labels = [text(name.upper(), "lost") if lost and name == "Lost load" else name for name in rows]
    return section(
        "Energy",
        Figures(
            Column([""], labels, words=True),
            *(
                Column(
                    [header], [written(getattr(totals, name)) for name, written in rows.values()]
                )
                for header, totals in (("Total", summary.totals), ("Per year", summary.per_year))
            ),
        ),
    )


def _levels(summary: Summary) -> Group:
    levels = summary.ufls_levels
    armed = [MISSING if at.mean_armed_mw is None else power(at.mean_armed_mw) for at in levels]
    decimals = 0 if all(at.hours.is_integer() for at in levels) else 2
    return section(
        "Time at each UFLS level",
        Figures(
            Column(["Tiers armed"], [str(at.level or "none") for at in levels], words=True),
            Column(["Mean armed"], armed),
            Column(["Hours"], [fixed(at.hours, decimals) for at in levels]),
            Column(["Per year"], [fixed(at.hours_per_year) for at in levels]),
            Column(["Share"], [percent(at.share) for at in levels]),
            Column([""], [bar(at.share) for at in levels], words=True),
        ),
    )


def _conservativeness(summary: Summary) -> Group | None:
    spread = summary.conservativeness
    if spread is None:
        return None
    shares = {
        "Least": spread.least,
        "Lower quartile": spread.lower_quartile,
        "Median": spread.median,
        "Upper quartile": spread.upper_quartile,
        "Worst": spread.worst,
    }
    return section(
        "Conservativeness",
        Figures(*(Column([name], [percent(share, 2)]) for name, share in shares.items())),
        aside(
            f"The share of max_deviation left unused, over the {count(spread.steps, 'step')} at "
            "which the nadir limit binds and the guard does not."
        ),
    )
