"""The page for one simulation. It leaves out the warm-up."""

from pathlib import Path

import numpy as np

from ufls_dsl.arrays import Bools
from ufls_dsl.ir import Model
from ufls_dsl.reports.formatting import (
    MISSING,
    UNKNOWN,
    count,
    elapsed,
    energy,
    fixed,
    mass,
    money,
    number,
    percent,
    power,
)
from ufls_dsl.reports.html import shared_blocks as shared
from ufls_dsl.reports.html.cone_charts import conservativeness_chart, level_label
from ufls_dsl.reports.html.drawing import large_money
from ufls_dsl.reports.html.operation_charts import operation_chart
from ufls_dsl.reports.html.page import Chart, Page, Section, Table, Tile, write_page
from ufls_dsl.reports.html.sheet import sheet_blocks
from ufls_dsl.reports.html.time_axis import TimeAxis
from ufls_dsl.reports.trips import physics_note
from ufls_dsl.reports.verdicts import run_verdict
from ufls_dsl.results.data.gaps import is_known
from ufls_dsl.results.data.outcome import Run, Steps
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.sheet import run_sheet
from ufls_dsl.results.figures.summary import Summary, summarise

_WEEK_H = 168
_MOST_CLOSE_STEPS = 336


def write_run_report(run: Run, path: Path | str) -> None:
    write_page(run_page(run), path)


def run_page(run: Run) -> Page:
    model, steps, summary = run.model, run.steps, summarise(run)
    facts = [shared.span_text(model, model.simulation.first_step, summary.steps)]
    if warm_up := model.simulation.warm_up_steps:
        facts.append(f"after a warm-up of {count(warm_up, 'step')}")
    facts.append(f"{run.solver}, {elapsed(run.seconds)}")
    sections = [shared.problems_section(run, steps.verification if steps else None)]
    tiles, remarks = [], run_remarks(summary)
    if steps is not None and summary.steps:
        nodes = figures.counted(model, steps.schedule)
        tiles = run_tiles(model, steps, summary, nodes)
        sections += _sections(run, steps, summary, nodes)
        remarks += shared.filled_notes(model, steps.schedule, nodes)
    sections.append(shared.notes_section(run, remarks))
    subtitle = " · ".join(facts)
    return Page(
        "Simulation",
        model.system.name,
        subtitle,
        run_verdict(run),
        tiles,
        sections,
        physics_note(model),
    )


def run_tiles(model: Model, steps: Steps, summary: Summary, nodes: Bools) -> list[Tile]:
    total, yearly = summary.totals.cost["total"], summary.per_year.cost["total"]
    a_year = f"{large_money(yearly, model.currency)} a year at this rate"
    tiles = shared.lost_load_tiles(model, steps.schedule, nodes)
    tiles += [Tile("Cost", large_money(total, model.currency), a_year)]
    if model.tiers:
        shed = f"{energy(summary.totals.expected_shed_mwh)} expected to be shed"
        tiles.append(Tile("Time with UFLS armed", percent(1 - summary.ufls_levels[0].share), shed))
    return tiles + shared.margin_tiles(model, steps.verification, nodes)


def _sections(run: Run, steps: Steps, summary: Summary, nodes: Bools) -> list[Section]:
    model, schedule = run.model, steps.schedule
    first = int(nodes.argmax())
    axis = TimeAxis.of_chain(model.horizon, schedule, first, len(nodes))
    caption, closer = "Each step as it was carried out.", None
    if axis.bin_steps > 1:
        hours = number(axis.bin_steps * model.horizon.step_h)
        caption = f"Means over {hours} h. Pale bands span the steps within each mean."
        closer = _closer_look(model, schedule, first)
    operation = operation_chart(model, schedule, axis, "Dispatch and commitment", caption)
    sheet = sheet_blocks(run_sheet(model, schedule, steps.verification))
    costs = {"Simulated": summary.totals.cost, "Per year": summary.per_year.cost}
    return [
        Section("Operation", [operation, closer, *sheet]),
        Section(
            "Totals",
            [
                shared.cost_table(model, "Cost by part", costs),
                _totals_table(model, summary),
                _levels_table(summary) if model.tiers else None,
                shared.tier_table(model, schedule, nodes),
            ],
        ),
        shared.system_section(model, schedule, nodes),
        shared.frequency_section(model, schedule, steps.verification, nodes, axis),
        Section(
            "The nadir constraint",
            [conservativeness_chart(model, schedule, steps.verification, nodes)],
        ),
        shared.prices_section(run, steps.prices, axis),
    ]


def _closer_look(model: Model, schedule: Schedule, first: int) -> Chart:
    size = schedule.window.tree.size
    length = min(max(model.horizon.steps_in(_WEEK_H), 2), _MOST_CLOSE_STEPS)
    lowest = first + int(np.argmin(figures.net_demand_mw(schedule)[first:]))
    start = min(max(lowest - length // 2, first), size - length)
    axis = TimeAxis.of_chain(model.horizon, schedule, start, start + length)
    when = model.horizon.label(schedule.window.first_step + lowest)
    caption = f"Step by step around {when}, when net demand was lowest."
    return operation_chart(model, schedule, axis, "A closer look", caption)


def _totals_table(model: Model, summary: Summary) -> Table:
    both = (summary.totals, summary.per_year)
    gaps = [money(t.gap_cost, model.currency) if is_known(t.gap_cost) else UNKNOWN for t in both]
    rows = [
        ["Demand", *(energy(t.demand_mwh) for t in both)],
        ["Renewable energy used", *(energy(t.renewable_mwh) for t in both)],
        ["Curtailed", *(energy(t.curtailed_mwh) for t in both)],
        ["Expected energy shed", *(energy(t.expected_shed_mwh) for t in both)],
        ["Lost load", *(energy(t.lost_load_mwh) for t in both)],
        ["Emissions", *(mass(t.emissions_t) for t in both)],
        ["Solver's gap, summed", *gaps],
    ]
    return Table("Energy and emissions", ["", "Simulated", "Per year"], rows)


def _levels_table(summary: Summary) -> Table:
    rows = [
        [
            level_label(level.level),
            MISSING if level.mean_armed_mw is None else power(level.mean_armed_mw),
            f"{number(level.hours)} h",
            f"{fixed(level.hours_per_year)} h",
            percent(level.share),
        ]
        for level in summary.ufls_levels
    ]
    headings = ["Level", "Mean armed", "Simulated", "Per year", "Share"]
    return Table("Time at each UFLS level", headings, rows)


def run_remarks(summary: Summary) -> list[str]:
    return [
        f"At {count(steps, 'step')}, {what}."
        for steps, what in (
            (summary.forced_steps, "no schedule met the limits, and the least insecure was taken"),
            (
                summary.look_ahead_short_steps,
                "a later node of the window could not meet its limits",
            ),
            (summary.guard_steps, "the guard binds, so the tolerance does not apply"),
        )
        if steps
    ]
