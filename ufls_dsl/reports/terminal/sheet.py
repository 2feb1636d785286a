"""A grid with a column for each step, as on the operator's sheet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from ufls_dsl.reports.blocks import Grid, Styled
from ufls_dsl.reports.terminal.layout import text

_WIDEST_LABEL = 18
_STYLES = {"on": "", "off": "quiet"}


@dataclass(frozen=True)
class StepGrid:
    """Steps that do not fit go on in a block below. No name or figure is cut short."""

    grid: Grid

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        days, rows = self.grid.days, self.grid.rows
        times = [Styled(time) for time in self.grid.times]
        labels = [text(label).plain for label in (*days, *(row.label for row in rows))]
        margin = max(width for width in map(cell_len, labels) if width <= _WIDEST_LABEL)
        cells = (*times, *(cell for row in rows for cell in row.cells))
        width = 1 + max(len(cell.text) for cell in cells)
        blocks = math.ceil(len(times) / max((options.max_width - margin) // width, 1))
        size = math.ceil(len(times) / blocks)
        for first in range(0, len(times), size):
            steps = slice(first, first + size)
            if first:
                yield ""
            yield from _lines(days[first] or "Time", times[steps], margin, width)
            rule = "-" if options.ascii_only else "─"
            yield Text(rule * (margin + width * len(times[steps])), "quiet")
            for row in rows:
                yield from _lines(row.label, row.cells[steps], margin, width)


def _lines(label: str, cells: Sequence[Styled], margin: int, width: int) -> RenderResult:
    line = text(label)
    if any(cell.look == "lost" for cell in cells):
        line.stylize("lost")
    if line.cell_len > margin:
        yield line
        line = Text()
    line.append(" " * (margin - line.cell_len))
    for cell in cells:
        line.append(cell.text.rjust(width), _STYLES.get(cell.look, cell.look))
    yield line
