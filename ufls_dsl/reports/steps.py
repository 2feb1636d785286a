"""The names of steps, scenarios and nodes, and like steps folded into ranges."""

from collections.abc import Hashable, Iterable
from itertools import groupby

from ufls_dsl.ir import Model
from ufls_dsl.reports.formatting import count, hours, number
from ufls_dsl.results.figures.period import Period


def span_text(model: Model, steps: int, first_step: int | None = None) -> str:
    """With no calendar, the start is named only if it is given."""
    horizon = model.horizon
    span = f"{count(steps, 'step')} of {hours(horizon.step_h)}"
    if horizon.start is not None:
        return f"{span} from {horizon.label(first_step or 0)} {horizon.timezone}"
    return span if first_step is None else f"{span} from {horizon.label(first_step)}"


def step_time(period: Period, step: int) -> str:
    """The time of a step of the window, with as much of the date as is needed to tell it."""
    horizon, window = period.model.horizon, period.schedule.window
    time = horizon.time_of(window.first_step + step)
    if time is None:
        return horizon.label(window.first_step + step)
    return f"{time:%H:%M}" if window.tree.steps * horizon.step_h <= 24 else f"{time:%m-%d %H:%M}"


def range_time(period: Period, first: int, last: int) -> str:
    """Each end is the start of a step."""
    ends = dict.fromkeys((first, last))
    return "–".join(step_time(period, step) for step in ends)


def branch_heading(model: Model) -> str:
    return "Scenario" if model.scenarios.named else "Quantile"


def branch_label(model: Model, branch: int) -> str:
    named = model.scenarios.named
    return named[branch].name if named else number(model.scenarios.quantiles[branch])


def branch_title(model: Model, branch: int) -> str:
    """Such as "quantile 0.9" or "scenario calm"."""
    return f"{branch_heading(model).lower()} {branch_label(model, branch)}"


def node_name(period: Period, node: int, dated: bool = False) -> str:
    """Its time, and its scenario if there are several."""
    model, tree, step = period.model, period.tree, int(period.tree.step[node])
    first = period.schedule.window.first_step
    time = model.horizon.label(first + step) if dated else step_time(period, step)
    shared = node == 0 or tree.is_chain
    return time if shared else f"{time}, {branch_title(model, int(tree.scenario[node]))}"


def node_word(period: Period) -> str:
    return "step" if period.tree.is_chain else "node"


def like_runs(keys: Iterable[Hashable]) -> list[range]:
    """The positions in each run of equal keys."""
    runs = (list(run) for _, run in groupby(enumerate(keys), key=lambda pair: pair[1]))
    return [range(run[0][0], run[-1][0] + 1) for run in runs]
