"""Text, lists and tables laid out with rich. All text passes through `printable` here."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from ufls_dsl.diagnostics import printable
from ufls_dsl.reports.blocks import Cell, Column, styled

_GUTTER = 2
_WIDEST_NAME = 30
_NARROWEST_FOLD = 12
_RULE_UNDER_HEADER = box.Box("    \n    \n ── \n    \n ── \n    \n    \n    \n")
_PLAIN_RULE_UNDER_HEADER = box.Box("    \n    \n -- \n    \n -- \n    \n    \n    \n", ascii=True)


def text(content: Cell, style: str = "") -> Text:
    words, look = styled(content)
    return Text(printable(words), style=look or style, overflow="fold")


def report(*sections: RenderableType | None) -> Group:
    """The sections that exist, with a blank line between them."""
    present = [part for section in sections if section is not None for part in ("", section)]
    return Group(*present[1:])


def section(title: str, *parts: RenderableType) -> Group:
    return Group(text(title, "heading"), Padding(Group(*parts), (0, 0, 0, 2), expand=False))


def facts(rows: Iterable[tuple[Cell, Cell]]) -> Table:
    """Labels on the left, and values that may wrap on the right."""
    grid = Table.grid(padding=(0, _GUTTER))
    grid.add_column(overflow="fold", max_width=_WIDEST_NAME)
    grid.add_column(overflow="fold")
    for label, value in rows:
        grid.add_row(text(label), text(value))
    return grid


def bullets(items: Sequence[str], style: str, most: int) -> Group:
    grid = Table.grid(padding=(0, 1))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for item in items[:most]:
        grid.add_row(text("•", style), text(item))
    hidden = len(items) - most
    return Group(grid, text(f"and {hidden:,} more", "quiet")) if hidden > 0 else Group(grid)


def _header(column: Column) -> list[str]:
    return [*column.heading_lines, *([] if column.unit is None else [column.unit])]


def _width(column: Column) -> int:
    def widest(cells: Sequence[Cell]) -> int:
        return max((cell_len(text(cell).plain) for cell in cells), default=0)

    cells = min(widest(column.cells), column.fold_at) if column.words else widest(column.cells)
    return max(cells, min(widest(_header(column)), _WIDEST_NAME), 1)


class Figures:
    """A table that never cuts a figure short.

    Columns that do not fit go on in a table below, which repeats the first column.
    """

    def __init__(self, key: Column, *values: Column, total: bool = False) -> None:
        self.key, self.values, self.total = key, values, total

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for index, columns in enumerate(self._pages(options.max_width)):
            if index:
                yield ""
            yield self._table(columns, options.ascii_only)

    def _pages(self, width: int) -> Iterator[list[Column]]:
        page: list[Column] = []
        for column in self.values:
            room = width - sum(_width(each) + _GUTTER for each in (self.key, *page))
            if column.words and _NARROWEST_FOLD <= room < _width(column):
                column = replace(column, fold_at=room)
            if page and _width(column) > room:
                yield [self.key, *page]
                page = []
            page.append(column)
        yield [self.key, *page]

    def _table(self, columns: list[Column], ascii_only: bool) -> Table:
        table = Table(
            box=_PLAIN_RULE_UNDER_HEADER if ascii_only else _RULE_UNDER_HEADER,
            show_edge=False,
            pad_edge=False,
            padding=(0, 0, 0, _GUTTER - 1),
            header_style="",
            border_style="quiet",
        )
        for column in columns:
            table.add_column(
                Text("\n").join(text(line) for line in _header(column)),
                justify="left" if column.words else "right",
                overflow="fold",
                max_width=_width(column),
            )
        rows = list(zip(*(column.cells for column in columns), strict=True))
        for index, row in enumerate(rows, start=1):
            if self.total and index == len(rows):
                table.add_section()
            table.add_row(*map(text, row))
        return table
