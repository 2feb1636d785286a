"""Frequency in time, drawn in text."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import System
from ufls_dsl.reports.formatting import decimals_for, fixed, number
from ufls_dsl.results.data.point import Trace

_ROWS, _MORE_ROWS = 9, 4  # the second for an overshoot
_MOST_COLUMNS = 60
# A Braille character is a grid of 4 × 2 dots, each with its own bit.
_BRAILLE_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])


class Curve(NamedTuple):
    time_s: Floats
    frequency_hz: Floats
    mark: str = ""  # drawn in every other column, in place of a line


@dataclass(frozen=True, eq=False)
class TextPlot:
    """A row's label, and its rule, belong to its middle. The first curve is drawn on top."""

    curves: Sequence[Curve]
    rows: int
    top_hz: float
    hz_per_row: float
    labels: Mapping[int, str]
    rules: Mapping[int, str]  # by row, the name of a limit
    end_s: float

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        margin = max(map(len, self.labels.values()))
        beside = len(" ┤ ") + max(map(len, self.rules.values()), default=0)
        columns = max(min(options.max_width - margin - beside, _MOST_COLUMNS), 10)
        layers = [(self._dots(curve, columns), curve.mark) for curve in self.curves]
        for row in range(self.rows):
            line = Text(self.labels.get(row, "").rjust(margin), no_wrap=True)
            line.append(" ┤" if row in self.labels else " │", "quiet")
            for column in range(columns):
                drawn = ("┄" if row in self.rules else " ", "bad")
                for dots, mark in reversed(layers):
                    cell = dots[4 * row : 4 * row + 4, 2 * column : 2 * column + 2]
                    if cell.any():
                        braille = chr(0x2800 + int(_BRAILLE_BITS[cell].sum()))
                        line_mark = "*" if options.ascii_only else braille
                        drawn = (mark, "") if mark else (line_mark, "curve")
                line.append(*drawn)
            yield line.append(f" {self.rules[row]}" if row in self.rules else "", "bad")
        yield Text(f"{'':{margin}} └{'─' * columns}", "quiet", no_wrap=True)
        half, last = f"{number(self.end_s / 2, 3)} s", f"{number(self.end_s, 3)} s"
        axis = ("0".ljust((columns - len(half)) // 2) + half).ljust(columns - len(last)) + last
        yield Text(f"{'':{margin}}  {axis}", no_wrap=True)

    def _dots(self, curve: Curve, columns: int) -> Bools:
        """Which dots the curve passes through."""
        time = np.linspace(0.0, self.end_s, 32 * columns)
        fall = self.top_hz - np.interp(time, curve.time_s, curve.frequency_hz)
        down = np.floor(4 * fall / self.hz_per_row + 1.5).astype(int)
        across = np.arange(len(time)) // 16
        inside = (down >= 0) & (down < 4 * self.rows)
        inside &= (time >= curve.time_s[0]) & (time <= curve.time_s[-1])
        if curve.mark:
            inside &= np.arange(len(time)) % 64 == 16
        dots = np.zeros((4 * self.rows, 2 * columns), dtype=bool)
        dots[down[inside], across[inside]] = True
        return dots


def frequency_plot(system: System, trace: Trace) -> TextPlot:
    """The whole course after a fault, with the limits on each side that it reaches."""
    nominal, side = system.frequency_hz, 1 if trace.rises else -1
    allowed, other = (system.max_deviation_hz, system.max_rise_hz)[::-side]
    assert allowed is not None, "a model with a fault to plot has a deviation limit"
    away = side * (trace.frequency_hz - nominal)
    # A collapse leaves the plot, so that the limit stays in view.
    farthest = np.clip(away.max(), allowed, 2 * allowed)
    back = -away.min() if -away.min() > allowed / (2 * _ROWS) else 0.0
    if other and back > other / 2:
        back = max(back, other)
    steps = _ROWS - 1 + _MORE_ROWS * bool(back)
    limit = int(steps * allowed / (farthest + back) + 0.1)  # in rows from the nominal frequency
    hz_per_row = allowed / limit if limit else (farthest + back) / steps
    beyond = math.ceil(back / hz_per_row - 0.1)
    last = max(steps - beyond, limit, 1)
    marked = (-beyond, 0, limit, last, *[limit // 2] * (1 - limit % 2))
    levels, rules = {at: at * hz_per_row for at in marked}, {}
    band, late = system.settled_deviation_hz or 0.0, f"from {number(system.settle_time_s)} s"
    for hz, name in ((band, late), (-band, late), (-(other or 0.0), "limit"), (allowed, "limit")):
        if (at := round(hz / hz_per_row)) and -beyond <= at <= max(limit, 1):
            levels[at], rules[at] = hz, name
    first, decimals = last if trace.rises else beyond, max(decimals_for(allowed, 2), 2)
    return TextPlot(
        curves=[Curve(trace.time_s, trace.frequency_hz)],
        rows=beyond + last + 1,
        top_hz=nominal + first * hz_per_row,
        hz_per_row=hz_per_row,
        labels={
            first - side * at: f"{fixed(nominal + side * hz, decimals)} Hz"
            for at, hz in levels.items()
        },
        rules={first - side * at: name for at, name in rules.items()},
        end_s=float(trace.time_s[-1]),
    )
