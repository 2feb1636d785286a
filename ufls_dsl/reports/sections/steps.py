"""Tables with a row for each step, or for each run of steps that read alike."""

from dataclasses import replace

from ufls_dsl.reports.blocks import (
    Column,
    Look,
    Note,
    Section,
    Table,
    styled,
)
from ufls_dsl.reports.formatting import count
from ufls_dsl.reports.steps import like_runs, range_time
from ufls_dsl.results.figures.period import Period

_MOST_ROWS = 96


def step_section(title: str, period: Period, *columns: Column | None, remark: str = "") -> Section:
    """`columns` hold a cell for each step. Steps of the look-ahead are marked."""
    tree, present = period.tree, [column for column in columns if column is not None]
    whole_steps = int(tree.step[tree.whole_units].max()) + 1
    runs = like_runs(
        (step < whole_steps, *(column.cells[step] for column in present))
        for step in range(tree.steps)
    )[:_MOST_ROWS]
    times = [range_time(period, run[0], run[-1]) + " ~" * (run[0] >= whole_steps) for run in runs]
    looks: list[Look] = ["" if run[0] < whole_steps else "quiet" for run in runs]
    table = Table(
        Column("Time", list(map(styled, times, looks)), "", words=True),
        *(
            replace(column, cells=list(map(styled, (column.cells[run[0]] for run in runs), looks)))
            for column in present
        ),
    )
    if not tree.is_chain:
        title += ", as the mean over the scenarios"
    hidden = tree.steps - runs[-1].stop
    return Section(
        title,
        table,
        Note(f"and {count(hidden, 'more step')}; --json lists all.") if hidden else None,
        Note("~ Look-ahead: units and tiers are relaxed, and frequency is not checked.")
        if whole_steps < tree.steps
        else None,
        Note(remark) if remark else None,
    )
