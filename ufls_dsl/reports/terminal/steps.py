"""Tables with a row for each step, and the names of nodes."""

from rich.console import Group

from ufls_dsl.ir import Model
from ufls_dsl.reports.branches import branch_title
from ufls_dsl.reports.formatting import count
from ufls_dsl.reports.terminal.layout import Column, Figures, aside, section, text
from ufls_dsl.results.data.schedule import Schedule

_MOST_STEPS = 96


def step_section(
    title: str, model: Model, schedule: Schedule, *columns: Column | None, remark: str = ""
) -> Group:
    """`columns` hold a cell for each step. Steps of the look-ahead are marked."""
    tree = schedule.window.tree
    whole_steps = int(tree.step[tree.whole_units].max()) + 1
    times = [
        step_time(model, schedule, step) + (" ~" if step >= whole_steps else "")
        for step in range(tree.steps)
    ]

    def shown(column: Column) -> Column:
        cells = enumerate(column.cells[:_MOST_STEPS])
        styled = [text(cell, "" if step < whole_steps else "quiet") for step, cell in cells]
        return Column(column.header, styled, column.words)

    present = [column for column in columns if column is not None]
    if not tree.is_chain:
        title += ", as the mean over the scenarios"
    hidden = tree.steps - _MOST_STEPS
    return section(
        title,
        Figures(*map(shown, [Column(["Time", ""], times, words=True), *present])),
        aside(f"and {count(hidden, 'more step')}; --json lists all.") if hidden > 0 else None,
        aside("~ Look-ahead: units and tiers are relaxed, and frequency is not checked.")
        if whole_steps < tree.steps
        else None,
        aside(remark) if remark else None,
    )


def step_time(model: Model, schedule: Schedule, step: int) -> str:
    """The time of a step of the window, with as much of the date as is needed to tell it."""
    horizon, window = model.horizon, schedule.window
    time = horizon.time_of(window.first_step + step)
    if time is None:
        return horizon.label(window.first_step + step)
    return f"{time:%H:%M}" if window.tree.steps * horizon.step_h <= 24 else f"{time:%m-%d %H:%M}"


def node_name(model: Model, schedule: Schedule, node: int) -> str:
    tree = schedule.window.tree
    time = step_time(model, schedule, int(tree.step[node]))
    if node == 0 or tree.is_chain:
        return time
    return f"{time}, {branch_title(model, tree.scenario[node])}"
