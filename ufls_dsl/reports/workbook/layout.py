"""Lays the workbook out: a column for each step, a page for each day, and a tab for each month."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.formatting.rule import Rule
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.dimensions import ColumnDimension
from openpyxl.worksheet.pagebreak import Break

from ufls_dsl.diagnostics import printable
from ufls_dsl.ir import Horizon
from ufls_dsl.reports.workbook.contents import FAILED, LOST, Contents, Row

_LABELS = 2  # the columns of names and of units
_PAGE_STEPS = 24  # and one more on the day that the clocks go back
_PAGE_WIDTH = 132  # the characters that fit across A4 or Letter, in landscape and at full size
_TAB_STEPS = 16_000  # a sheet has 16,384 columns
_TAB_DAYS = 35  # a longer schedule has a tab for each month
_LINE_HEIGHT = 15  # in points


def _fill(colour: str) -> PatternFill:
    return PatternFill("solid", start_color=colour, end_color=colour)


_BOLD, _ALARM = (
    Font(name="Calibri", size=11, bold=True),
    Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
)
_RIGHT = Alignment(horizontal="right")
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {"alignment": _RIGHT},
    "total": {"font": _BOLD},
    "online": {"fill": _fill("DDEBF7")},
    "alarm": {"font": _ALARM, "fill": _fill("B3261E")},
    "check": {"alignment": _RIGHT},
    "name": {"alignment": Alignment(text_rotation=90, horizontal="right", shrink_to_fit=True)},
    "time": {"font": _BOLD, "alignment": _RIGHT, "border": Border(bottom=Side("thin"))},
    "label": {"alignment": Alignment(shrink_to_fit=True)},
    "paragraph": {"alignment": Alignment(wrap_text=True, vertical="top")},
    "good": {"font": _ALARM, "fill": _fill("1E6B3A")},
    "warning": {"font": _BOLD, "fill": _fill("FFD966")},
    "bad": {"font": _ALARM, "fill": _fill("B3261E")},
}


def workbook_bytes(contents: Contents) -> bytes:
    book, file = Workbook(write_only=True), io.BytesIO()
    book.properties.creator = "ufls-dsl"
    for title, columns in _tabs(contents.model.horizon, contents.steps):
        _Tab(book.create_sheet(title), contents, columns).write()
    book.save(file)
    return file.getvalue()


def _tabs(horizon: Horizon, steps: list[int]) -> Iterator[tuple[str, slice]]:
    """Each title, with the positions of its steps."""
    is_long, first = len(steps) * horizon.step_h > 24 * _TAB_DAYS, 0

    def title(step: int) -> str:
        if not is_long:
            return "Schedule"
        if (time := horizon.time_of(step)) is not None:
            return f"{time:%Y-%m}"
        return f"From day {_day_number(horizon, step) // 28 * 28 + 1}"

    if not steps:
        yield "Schedule", slice(0)
    for name, group in groupby(steps, title):
        end = first + len(list(group))
        for part, start in enumerate(range(first, end, _TAB_STEPS), 1):
            yield name + f" ({part})" * (part > 1), slice(start, min(start + _TAB_STEPS, end))
        first = end


def _day_number(horizon: Horizon, step: int) -> int:
    return int(step * horizon.step_h / 24 + 1e-9)


class _Tab:
    def __init__(self, sheet: Any, contents: Contents, columns: slice) -> None:
        self._sheet, self._contents, self._written = sheet, contents, 0
        self._horizon, self._steps = contents.model.horizon, contents.steps[columns]
        self._rows = [row._replace(cells=row.cells[columns]) for row in contents.rows]
        times = map(self._horizon.time_of, self._steps)
        self._times: list[datetime] = [time for time in times if time]
        self._days = [f"{time:%a} {time.day} {time:%b %Y}" for time in self._times]
        self._days = self._days or [f"Day {_day_number(self._horizon, s) + 1}" for s in self._steps]
        self._pages = self._page_starts()
        ends = [*self._pages[1:], len(self._steps)]
        self._label_width = min(max([22, *(len(row.label) + 1 for row in self._rows)]), 40)
        self._step_width = max([6, *map(_width, self._rows)]) + 0.5
        self._text_steps = max(ends[0], 8)  # the columns that a paragraph spans
        self._widest = max(
            [8, *(end - start for start, end in zip(self._pages, ends, strict=False))]
        )

    def write(self) -> None:
        verdict, clock = self._contents.verdict, self._clock()
        self._set_up(heading_rows=4 + len(clock))
        zone = (
            f"Times are in {self._horizon.timezone}" if self._times else "Times are from the start"
        )
        self._paragraph(f"Schedule of {self._contents.model.system.name}. {zone}.", "total")
        # The headline stays within the columns that are frozen and that every page repeats.
        self._paragraph(verdict.headline.upper(), verdict.tone, steps=0)
        self._paragraph(verdict.detail)
        days = [day if self._starts_day(at) else None for at, day in enumerate(self._days)]
        for at in self._pages:
            days[at] = self._days[at]
        self._row(Row("", "", days, "total"))
        for row in clock:
            self._row(row, "time")
        for row in self._rows:
            self._row(row)
        self._row(Row("", "", []))
        for note in self._contents.notes:
            self._paragraph(note)

    def _starts_day(self, at: int) -> bool:
        return not at or self._days[at] != self._days[at - 1]

    def _page_starts(self) -> list[int]:
        """A day's steps share one page if they fit, even where that page runs past midnight."""
        if len(self._steps) <= _PAGE_STEPS + 1:
            return [0] * bool(self._steps)
        starts = [0]
        for at in range(1, len(self._steps)):
            is_last_of_day = at + 1 == len(self._steps) or self._starts_day(at + 1)
            is_new_day = self._starts_day(at) and self._horizon.step_h < 3
            if is_new_day or at - starts[-1] >= _PAGE_STEPS + (
                is_last_of_day and self._horizon.step_h < 3
            ):
                starts.append(at)
        return starts

    def _clock(self) -> list[Row]:
        if not self._times:
            days = [step * self._horizon.step_h / 24 for step in self._steps]
            return [Row("Step begins", "", days, number_format="[hh]:mm")] if days else []
        local: list[Any] = [time.replace(tzinfo=None) for time in self._times]
        rows = [Row("Step begins", "", local, number_format="hh:mm")]
        if len({time.utcoffset() for time in self._times}) > 1:  # the clocks change
            rows.append(Row("Offset from UTC", "", [f"{time:%z}" for time in self._times]))
        return rows

    def _set_up(self, heading_rows: int) -> None:
        sheet, first, last = self._sheet, _LABELS + 1, _LABELS + max(len(self._steps), 8)
        sheet.column_dimensions["A"].width = self._label_width
        sheet.column_dimensions["B"].width = 6
        sheet.column_dimensions["C"] = ColumnDimension(
            sheet, "C", min=first, max=last, width=self._step_width
        )
        sheet.freeze_panes = f"C{heading_rows + 1}"
        sheet.print_title_rows, sheet.print_title_cols = f"1:{heading_rows}", "A:B"
        sheet.page_setup.orientation, sheet.page_setup.paperSize = "landscape", 9  # A4
        sheet.page_setup.scale = max(
            min(int(100 * _PAGE_WIDTH / self._across(self._widest)), 100), 10
        )
        sheet.page_margins.left = sheet.page_margins.right = 0.4
        sheet.print_options.gridLines = True
        sheet.oddHeader.center.text = self._contents.verdict.headline.upper()[:200]
        sheet.oddFooter.center.text = "&A, page &P of &N"
        for start in self._pages[1:]:
            sheet.col_breaks.append(Break(_LABELS + start))
        checks = f"C{heading_rows + 1}:{get_column_letter(last)}{heading_rows + 1}"
        alarm = DifferentialStyle(Font(bold=True, color="FFFFFF"), fill=_STYLES["alarm"]["fill"])
        for word in (FAILED, LOST):
            rule = Rule("cellIs", operator="equal", formula=[f'"{word}"'], dxf=alarm)
            sheet.conditional_formatting.add(checks, rule)

    def _across(self, steps: int) -> float:
        return self._label_width + 6 + steps * self._step_width

    def _paragraph(self, text: str, look: str = "paragraph", steps: int | None = None) -> None:
        steps, number = self._text_steps if steps is None else steps, self._written + 1
        self._sheet.merged_cells.add(f"A{number}:{get_column_letter(_LABELS + steps)}{number}")
        lines = math.ceil(1.15 * len(text) / self._across(steps))
        self._sheet.row_dimensions[number].height = _LINE_HEIGHT * min(max(lines, 1), 25)
        cell = self._cell(look, text)
        cell.alignment = _STYLES["paragraph"]["alignment"]
        self._append([cell])

    def _row(self, row: Row, look: str = "") -> None:
        if row.look == "name":
            longest = max((len(str(name)) for name in row.cells if name), default=0)
            self._sheet.row_dimensions[self._written + 1].height = min(6 * longest + 15, 150)
        labels = [self._cell("label", text) if text else None for text in (row.label, row.unit)]
        self._append(self._cells(labels, row, look or row.look))

    def _cells(self, labels: Sequence[Cell | None], row: Row, look: str) -> Iterator[Cell | None]:
        """Each is written before the next is made, so one styled cell serves the whole row."""
        yield from labels
        cell = self._cell(look, "")
        cell.number_format = row.number_format
        cell.quotePrefix = row.look == "name"
        for value in row.cells:
            yield None if value is None else _filled(cell, value)

    def _cell(self, look: str, text: str) -> Cell:
        cell = WriteOnlyCell(self._sheet)
        for name, style in _STYLES[look].items():
            setattr(cell, name, style)
        cell.quotePrefix = True  # so that it stays text even after it is edited
        return _filled(cell, text)

    def _append(self, cells: Any) -> None:
        self._sheet.append(cells)
        self._written += 1


def _filled(cell: Cell, value: float | str | datetime) -> Cell:
    """Text is never a formula or an error, and holds nothing that XML or Excel would misread."""
    if not isinstance(value, str):
        cell.value = value
        return cell
    text = re.sub("[\ud800-\udfff\ufffe\uffff]", "\ufffd", printable(value))
    cell.value = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)
    cell.data_type = "s"
    return cell


def _width(row: Row) -> int:
    """In characters. A number that does not fit would show as ###."""
    largest = max((abs(cell) for cell in row.cells if isinstance(cell, float)), default=0)
    return len(f"-{largest:,.{len(row.number_format.partition('.')[2])}f}")
