"""The pieces that reports are made of. All text passes through `printable` here."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.padding import Padding
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from ufls_dsl.diagnostics import printable

if TYPE_CHECKING:
    from ufls_dsl.reports.verdicts import Verdict

Cell = str | Text

_GUTTER = 2
_WIDEST_NAME = 30
_NARROWEST_FOLD = 12
_RULE_UNDER_HEADER = box.Box("    \n    \n ── \n    \n ── \n    \n    \n    \n")
_PLAIN_RULE_UNDER_HEADER = box.Box("    \n    \n -- \n    \n -- \n    \n    \n    \n", ascii=True)


def text(content: Cell, style: str = "") -> Text:
    if isinstance(content, Text):
        return content
    return Text(printable(content), style=style, overflow="fold")


def aside(content: str) -> Text:
    return text(content, "quiet")


def report(*sections: RenderableType | None) -> Group:
    """The sections that exist, with a blank line between them."""
    present = [part for section in sections if section is not None for part in ("", section)]
    return Group(*present[1:])


def section(title: str, *parts: RenderableType | None) -> Group:
    body = Group(*(part for part in parts if part is not None))
    return Group(text(title, "heading"), Padding(body, (0, 0, 0, 2), expand=False))


def verdict_panel(verdict: "Verdict", subject: str, *footnotes: str) -> Panel:
    title = Text.assemble(text(verdict.headline.upper(), verdict.tone))
    title.stylize("bold")
    said = map(text, (verdict.detail, *verdict.lines))
    body = Group(text(subject, "bold"), *said, *map(aside, footnotes))
    return Panel(body, title=title, title_align="left", border_style=verdict.tone)


def facts(rows: Iterable[tuple[Cell, Cell]]) -> Table:
    """Labels on the left, and values that may wrap on the right."""
    grid = Table.grid(padding=(0, _GUTTER))
    grid.add_column(overflow="fold", max_width=_WIDEST_NAME)
    grid.add_column(overflow="fold")
    for label, value in rows:
        grid.add_row(text(label), text(value))
    return grid


def bullets(title: str, items: Sequence[str], style: str = "", most: int = 20) -> Group | None:
    if not items:
        return None
    grid = Table.grid(padding=(0, 1))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for item in items[:most]:
        grid.add_row(text("•", style), text(item))
    rest = aside(f"and {len(items) - most:,} more") if len(items) > most else None
    return section(title, grid, rest)


def bar(share: float, width: int = 20) -> Text:
    return text("█" * round(min(max(share, 0.0), 1.0) * width), "curve")


@dataclass(frozen=True)
class Column:
    """`header` holds one entry a line. Only a column of words may be folded to fit."""

    header: Sequence[str]
    cells: Sequence[Cell]
    words: bool = False
    fold_at: int = _WIDEST_NAME

    @property
    def width(self) -> int:
        def widest(cells: Sequence[Cell]) -> int:
            return max((cell_len(text(cell).plain) for cell in cells), default=0)

        cells = min(widest(self.cells), self.fold_at) if self.words else widest(self.cells)
        return max(cells, min(widest(self.header), _WIDEST_NAME), 1)


class Figures:
    """A table that never cuts a figure short.

    Columns that do not fit go on in a table below, which repeats the first `keys` columns.
    """

    def __init__(self, *columns: Column | None, keys: int = 1, total: bool = False) -> None:
        present = [column for column in columns if column is not None]
        self.keys, self.values, self.total = present[:keys], present[keys:], total

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for index, columns in enumerate(self._pages(options.max_width)):
            if index:
                yield ""
            yield self._table(columns, options.ascii_only)

    def _pages(self, width: int) -> Iterator[list[Column]]:
        page: list[Column] = []
        for column in self.values:
            room = width - sum(each.width + _GUTTER for each in (*self.keys, *page))
            if column.words and _NARROWEST_FOLD <= room < column.width:
                column = replace(column, fold_at=room)
            if page and column.width > room:
                yield [*self.keys, *page]
                page = []
            page.append(column)
        yield [*self.keys, *page]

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
                Text("\n").join(text(line) for line in column.header),
                justify="left" if column.words else "right",
                overflow="fold",
                max_width=column.width,
            )
        rows = list(zip(*(column.cells for column in columns), strict=True))
        for index, row in enumerate(rows, start=1):
            if self.total and index == len(rows):
                table.add_section()
            table.add_row(*map(text, row))
        return table
