"""How figures at nodes are laid along time: step by step, or in bins for a long run."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import matplotlib.dates
import numpy as np
from matplotlib.axes import Axes

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Horizon
from ufls_dsl.reports.charts.drawing import INK
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.spread import Spread, by_step, in_bins
from ufls_dsl.time_zones import find_zone

dates: Any = matplotlib.dates  # it has no type annotations

_MOST_POINTS = 400
_FORMATS = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M"]
_TURN_FORMATS = ["%Y", "%b %Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]


@dataclass(frozen=True, eq=False)
class TimeAxis:
    horizon: Horizon
    edge_steps: Floats  # the model's steps at which the points begin, and at which the last ends
    reduce: Callable[[Floats], Spread]
    bin_steps: int = 1
    relaxed_from: int | None = None  # the first point that is only a look-ahead

    @classmethod
    def of(cls, period: Period) -> "TimeAxis":
        horizon, schedule, tree = period.model.horizon, period.schedule, period.tree
        if period.steps or (tree.is_chain and tree.whole_units.all()):
            return cls.of_chain(horizon, schedule, int(period.nodes.argmax()), tree.size)
        relaxed = tree.step[~tree.whole_units]
        return cls(
            horizon,
            schedule.window.first_step + np.arange(tree.steps + 1.0),
            lambda values: by_step(tree, values),
            relaxed_from=int(relaxed[0]) if len(relaxed) else None,
        )

    @classmethod
    def of_chain(cls, horizon: Horizon, schedule: Schedule, first: int, end: int) -> "TimeAxis":
        """Nodes `first` up to `end`. Long bins are whole days, lest the daily cycle alias."""
        size, day = math.ceil((end - first) / _MOST_POINTS), horizon.steps_in(24)
        if size > 1 and size * horizon.step_h > 3:
            size = day * math.ceil(size / day)
        edges = schedule.window.first_step + np.append(np.arange(first, end, size), end)
        return cls(horizon, edges * 1.0, lambda values: in_bins(values[first:end], size), size)

    @property
    def edges(self) -> Floats:
        hours = self.edge_steps * self.horizon.step_h
        if self.horizon.start is None:
            return hours
        return float(dates.date2num(self.horizon.start)) + hours / 24

    def mean(self, values: Floats) -> Floats:
        return self.reduce(values).expected

    def line(self, axes: Axes, points: Floats, **look: Any) -> Any:
        return axes.plot(self.edges, _held(points), drawstyle="steps-post", **look)[0]

    def band(self, axes: Axes, low: Floats, high: Floats, **look: Any) -> Any:
        look = {"linewidth": 0, **look}
        return axes.fill_between(self.edges, _held(low), _held(high), step="post", **look)

    def line_with_range(self, axes: Axes, values: Floats, colour: str) -> Any:
        spread = self.reduce(values)
        if np.any(spread.low < spread.high):
            self.band(axes, spread.low, spread.high, color=colour, alpha=0.16)
        return self.line(axes, spread.expected, color=colour, linewidth=self.line_width)

    @property
    def line_width(self) -> float:
        return 1.6 if len(self.edge_steps) < 100 else 1.0

    def finish(self, panels: list[Axes]) -> None:
        """Label the shared axis, and mark where the look-ahead begins."""
        edges, last = self.edges, panels[-1]
        last.set_xlim(edges[0], edges[-1])
        if self.horizon.start is None:
            last.set_xlabel("Time from the start (h)")
        else:
            zone = find_zone(self.horizon.timezone)
            locator = dates.AutoDateLocator(tz=zone, minticks=4, maxticks=13)
            last.xaxis.set_major_locator(locator)
            last.xaxis.set_major_formatter(
                dates.ConciseDateFormatter(
                    locator, zone, _FORMATS, zero_formats=_TURN_FORMATS, show_offset=False
                )
            )
            last.set_xlabel(f"Time ({self.horizon.timezone})")
        if self.relaxed_from is not None:
            start = edges[self.relaxed_from]
            for axes in panels:
                axes.axvline(start, color=INK, linewidth=0.8, linestyle=":")
            place = panels[0].get_xaxis_transform()
            panels[0].text(start, 1.02, " look-ahead →", transform=place, fontsize=8.5)


def _held(points: Floats) -> Floats:
    return np.append(points, points[-1])
