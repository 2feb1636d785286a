"""The sheets of an .xlsx workbook, as cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

import pandas as pd

from ufls_dsl.diagnostics import InputError
from ufls_dsl.series.cells import Cells, check_bytes, check_shape
from ufls_dsl.series.numbers import is_number

_MERGED = re.compile(rb"<(?:\w+:)?mergeCell ")
_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_LITERAL = re.compile(r'"[^"]*"|\\.')  # in a number format


def read_workbook(file: str, data: bytes, sheet: str | int | None, as_shown: bool) -> Cells:
    """`as_shown` reads what a person sees: 35 % for 0.35, and a merged cell in each of its rows."""
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(file, sum(member.file_size for member in archive.infolist()))
        pages = [name for name in archive.namelist() if as_shown and "worksheets/" in name]
        markup = b"".join(map(archive.read, pages))
    streamed = not _MERGED.search(markup)
    with warnings.catch_warnings(action="ignore"):  # of styles and extensions that hold no data
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=streamed, data_only=True)
        found = {
            page.title: _sheet_rows(file, page, streamed, as_shown)
            for position, page in enumerate(book.worksheets, start=1)
            if sheet in (None, position) or str(sheet).casefold() == page.title.casefold()
        }
        if len(found) > 1:
            found = {title: rows for title, rows in found.items() if _holds_numbers(rows)}
        if len(found) != 1:
            names = ", ".join(f"`{title}`" for title in book.sheetnames)
            problem = (
                "does not show which sheet to read" if sheet is None else f"has no sheet `{sheet}`"
            )
            raise InputError.of(f"{file} {problem}", f"set `sheet` to one of {names}")
        ((title, rows),) = found.items()
        if _UNCALCULATED.search(markup):
            _show_formulas(rows, openpyxl.load_workbook(io.BytesIO(data), read_only=True)[title])
    frame = pd.DataFrame(rows, dtype=object)
    frame.index += 1
    return Cells(file, frame)


def _sheet_rows(file: str, page: Any, streamed: bool, as_shown: bool) -> list[list[str]]:
    if streamed:
        page.reset_dimensions()  # some writers record a wrong size
    rows: list[list[str]] = []
    width = 0
    for cells in page.iter_rows(values_only=not as_shown):
        rows.append(list(map(_as_shown if as_shown else _as_text, cells)))
        width = max(width, len(cells))
        check_shape(file, len(rows), width)
    rows = [row + [""] * (width - len(row)) for row in rows]
    for merged in () if streamed else page.merged_cells.ranges:
        for row in rows[merged.min_row : merged.max_row]:
            row[merged.min_col - 1] = rows[merged.min_row - 1][merged.min_col - 1]
    return rows


def _show_formulas(rows: list[list[str]], page: Any) -> None:
    """A formula that was saved with no result must not pass for a blank."""
    page.reset_dimensions()
    for row, values in zip(rows, page.iter_rows(values_only=True), strict=False):
        for at, value in enumerate(values[: len(row)]):
            row[at] = row[at] or _as_text(value)


def _holds_numbers(rows: Iterable[list[str]]) -> bool:
    return sum(any(map(is_number, row)) for row in rows) > 1


def _as_shown(cell: Any) -> str:
    if type(cell.value) in (int, float) and "%" in _LITERAL.sub("", cell.number_format):
        return f"{cell.value * 100:.15g} %"
    return _as_text(cell.value)


def _as_text(value: object) -> str:
    if isinstance(value, timedelta):  # how a workbook holds 24:00
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"
    return "" if value is None else str(value)
