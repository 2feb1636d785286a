"""Frequency after a fault, drawn in text."""

from dataclasses import dataclass

import numpy as np
from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from ufls_dsl.arrays import Bools
from ufls_dsl.ir import System
from ufls_dsl.reports.formatting import decimals_for, fixed, number
from ufls_dsl.results.data.point import Trace

_ROWS = 9
_MOST_COLUMNS = 60
# A Braille character is a grid of 4 × 2 dots, each with its own bit.
_BRAILLE_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])


@dataclass(frozen=True, eq=False)
class FrequencyPlot:
    system: System
    trace: Trace

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        nominal, allowed = self.system.frequency_hz, self.system.max_deviation_hz
        assert allowed is not None, "a model with a fault to plot has a deviation limit"
        # A collapse leaves the plot, so that the limit stays in view.
        fall = np.clip(nominal - self.trace.frequency_hz.min(), allowed, 2 * allowed)
        limit_row = int((_ROWS - 1) * allowed / fall + 0.1)
        hz_per_row = allowed / limit_row
        decimals = max(decimals_for(allowed, 2), 2)
        margin = len(fixed(nominal, decimals)) + len(" Hz")
        columns = max(min(options.max_width - margin - len(" ┤ limit"), _MOST_COLUMNS), 10)
        dots = self._dots(hz_per_row, columns)
        for row in range(_ROWS):
            label = ""
            if row in (0, limit_row, _ROWS - 1) or 2 * row == limit_row:
                label = f"{fixed(nominal - row * hz_per_row, decimals)} Hz"
            line = Text(label.rjust(margin), no_wrap=True)
            line.append(" ┤" if label else " │", "quiet")
            for column in range(columns):
                cell = dots[4 * row : 4 * row + 4, 2 * column : 2 * column + 2]
                if cell.any():
                    braille = chr(0x2800 + int(_BRAILLE_BITS[cell].sum()))
                    line.append("*" if options.ascii_only else braille, "curve")
                else:
                    line.append("┄" if row == limit_row else " ", "bad")
            yield line.append(" limit" if row == limit_row else "", "bad")
        yield Text(f"{'':{margin}} └{'─' * columns}", "quiet", no_wrap=True)
        end = float(self.trace.time_s[-1])
        half, last = f"{number(end / 2, 3)} s", f"{number(end, 3)} s"
        axis = ("0".ljust((columns - len(half)) // 2) + half).ljust(columns - len(last)) + last
        yield Text(f"{'':{margin}}  {axis}", no_wrap=True)

    def _dots(self, hz_per_row: float, columns: int) -> Bools:
        """Which dots the curve passes through. A row's label belongs to its middle."""
        time = np.linspace(0.0, self.trace.time_s[-1], 32 * columns)
        fall = self.system.frequency_hz - np.interp(
            time, self.trace.time_s, self.trace.frequency_hz
        )
        down = np.floor(4 * fall / hz_per_row + 1.5).astype(int)
        across = np.arange(len(time)) // 16
        inside = (down >= 0) & (down < 4 * _ROWS)
        dots = np.zeros((4 * _ROWS, 2 * columns), dtype=bool)
        dots[down[inside], across[inside]] = True
        return dots
