"""The operator's sheet: a row for each unit, a column for each step, and the trip that binds."""

import math
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderResult
from rich.text import Text

from ufls_dsl.reports import trips
from ufls_dsl.reports.sheet import Cell, Row, SheetText, sheet_text
from ufls_dsl.reports.terminal.layout import Column, Figures, aside, section, text
from ufls_dsl.results.figures.sheet import Sheet

_MOST_GENERATORS = 80
_WIDEST_LABEL = 18
_STYLES = {"plain": "", "on": "", "off": "quiet", "lost": "lost"}


def sheet_section(sheet: Sheet) -> Group | None:
    """For one step, the decision for now says it all."""
    if len(sheet.nodes) == 1:
        return None
    content = sheet_text(sheet)
    shown = _most_important(sheet, content)
    plant = [row for at in shown for row in content.generators[at]]
    hidden, off = len(content.generators) - len(shown), content.always_off
    names = ", ".join(off) if len(off) <= _MOST_GENERATORS else f"{len(off):,} generators"
    return section(
        content.title,
        _Grid(content, [*content.demand, *plant, *content.others]),
        text(f"Off throughout: {names}.") if off else None,
        aside(f"{hidden:,} more run steadily or are smaller; --json lists all.")
        if hidden
        else None,
        aside(content.key),
    )


def trips_section(sheet: Sheet) -> Group | None:
    columns = trips.trip_columns(sheet)
    if not columns:
        return None
    words = ("Time", "Trip", "Limit")
    return section(
        ", ".join(filter(None, [trips.TITLE, sheet.excerpt])),
        Figures(*(Column([name], cells, name in words) for name, cells in columns.items())),
        aside(trips.key(sheet)),
    )


def _most_important(sheet: Sheet, content: SheetText) -> list[int]:
    """Of a very large fleet, the units that start or stop, and then the largest."""
    online, output = sheet.schedule.online[sheet.nodes], sheet.schedule.output_mw[sheet.nodes]
    steady, energy = (online == online[0]).all(axis=0), output.sum(axis=0)
    ranked = sorted(content.generators, key=lambda at: (steady[at], -energy[at]))
    return sorted(ranked[:_MOST_GENERATORS])


@dataclass(frozen=True)
class _Grid:
    """Steps that do not fit go on in a block below. No name or figure is cut short."""

    content: SheetText
    rows: list[Row]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        content = self.content
        marks = ("~" if relaxed else "" for relaxed in content.relaxed)
        times = [Cell(mark + time) for mark, time in zip(marks, content.times, strict=True)]
        labels = [text(label).plain for label in (*content.days, *(r.label for r in self.rows))]
        margin = max(width for width in map(cell_len, labels) if width <= _WIDEST_LABEL)
        cells = (*times, *(cell for row in self.rows for cell in row.cells))
        width = 1 + max(len(cell.text) for cell in cells)
        blocks = math.ceil(len(times) / max((options.max_width - margin) // width, 1))
        size = math.ceil(len(times) / blocks)
        for first in range(0, len(times), size):
            steps = slice(first, first + size)
            if first:
                yield ""
            yield from _lines(content.days[first] or "Time", times[steps], margin, width)
            rule = "-" if options.ascii_only else "─"
            yield Text(rule * (margin + width * len(times[steps])), "quiet")
            for row in self.rows:
                yield from _lines(row.label, row.cells[steps], margin, width)


def _lines(label: str, cells: list[Cell], margin: int, width: int) -> RenderResult:
    line = text(label)
    if any(cell.look == "lost" for cell in cells):
        line.stylize("lost")
    if line.cell_len > margin:
        yield line
        line = Text()
    line.append(" " * (margin - line.cell_len))
    for cell in cells:
        line.append(cell.text.rjust(width), _STYLES[cell.look])
    yield line
