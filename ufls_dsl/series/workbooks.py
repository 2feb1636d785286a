"""Reads one sheet of an .xlsx workbook into cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta
from itertools import chain
from typing import Any

import pandas as pd

from ufls_dsl.diagnostics import InputError
from ufls_dsl.series.cells import Cells, Hidden, check_bytes, check_shape
from ufls_dsl.series.formulas import insert_placeholders, may_be_uncalculated, uncalculated_formulas
from ufls_dsl.series.numbers import is_number

Rows = list[list[str]]

_MERGED = re.compile(rb"<(?:\w+:)?mergeCell ")
_HIDDEN = re.compile(rb""" hidden=["'](?:1|true)""")
_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_PERCENT_STYLE = re.compile(rb"""numFmtId=["'](?:9|10)["']|%""")
_LITERAL = re.compile(r'"[^"]*"|\\.')  # in a number format


def read_workbook(file: str, data: bytes, sheet: str | int | None, as_shown: bool) -> Cells:
    """`as_shown` repeats a merged cell in each of its rows, and reads a shown `35%` as such."""
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(file, sum(member.file_size for member in archive.infolist()))
        markup, settings, styles = (
            b"".join(archive.read(name) for name in archive.namelist() if part in name)
            for part in ("worksheets/", "workbook.xml", "styles.xml")
        )
    # openpyxl reads a sheet faster as a stream, but then knows nothing of its layout.
    streamed = not (_HIDDEN.search(markup) or (as_shown and _MERGED.search(markup)))
    asks_to_recalculate = bool(_RECALCULATE.search(settings))
    with warnings.catch_warnings(action="ignore"):  # of styles and extensions that hold no data
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=streamed, data_only=True)
        found = {
            page: _sheet_rows(file, page, streamed)
            for position, page in enumerate(book.worksheets, start=1)
            if sheet in (None, position) or str(sheet).casefold() == page.title.casefold()
        }
        page = _chosen_sheet(file, book, found, sheet)
        rows, formulas = found[page], {}
        if may_be_uncalculated(markup, asks_to_recalculate):
            written = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[page.title]
            formulas = uncalculated_formulas(page, written, asks_to_recalculate)
            insert_placeholders(formulas, rows)
        styled = page.iter_rows() if _PERCENT_STYLE.search(styles) else ()
        percentages, percent_columns = _percentages(styled)
    if as_shown:
        for (row, column), text in percentages.items():
            rows[row - 1][column] = text
        if not streamed:
            _fill_merged(rows, page)
    frame = pd.DataFrame(rows, dtype=object)
    frame.index += 1
    hidden = Hidden() if streamed else _hidden_cells(page, frame.shape[1])
    hidden = replace(hidden, sheet=_hidden_sheet(book, page, sheet))
    return Cells(file, frame, uncalculated=formulas, percent_columns=percent_columns, hidden=hidden)


def _chosen_sheet(file: str, book: Any, found: dict[Any, Rows], sheet: str | int | None) -> Any:
    pages = list(found)
    if len(pages) > 1:
        pages = [page for page in pages if _holds_numbers(found[page])]
        pages = [page for page in pages if page.sheet_state == "visible"] or pages
    if len(pages) != 1:
        names = ", ".join(f"`{title}`" for title in book.sheetnames)
        problem = (
            "does not show which sheet to read" if sheet is None else f"has no sheet `{sheet}`"
        )
        raise InputError.of(f"{file} {problem}", f"set `sheet` to one of {names}")
    return pages[0]


def _sheet_rows(file: str, page: Any, streamed: bool) -> Rows:
    if streamed:
        page.reset_dimensions()  # some writers record a wrong size
    rows: Rows = []
    width = 0
    for values in page.iter_rows(values_only=True):
        rows.append(list(map(_as_text, values)))
        width = max(width, len(values))
        check_shape(file, len(rows), width)
    return [row + [""] * (width - len(row)) for row in rows]


def _percentages(rows: Iterable[Any]) -> tuple[dict[tuple[int, int], str], frozenset[int]]:
    """The cells that are shown in %, as text, and the columns in which every number is."""
    shown, plain_columns = {}, set()
    for cell in chain.from_iterable(rows):
        if type(cell.value) not in (int, float):
            continue
        if "%" in _LITERAL.sub("", cell.number_format):
            shown[cell.row, cell.column - 1] = f"{cell.value * 100:.15g} %"
        elif cell.value:
            plain_columns.add(cell.column - 1)
    return shown, frozenset(column for _, column in shown) - plain_columns


def _fill_merged(rows: Rows, page: Any) -> None:
    for merged in page.merged_cells.ranges:
        for row in rows[merged.min_row : merged.max_row]:
            row[merged.min_col - 1] = rows[merged.min_row - 1][merged.min_col - 1]


def _hidden_cells(page: Any, width: int) -> Hidden:
    spans = [span for span in page.column_dimensions.values() if span.hidden]
    filters = [page.auto_filter, *(table.autoFilter for table in page.tables.values())]
    return Hidden(
        rows=frozenset(number for number, row in page.row_dimensions.items() if row.hidden),
        columns=frozenset(at for span in spans for at in range(span.min - 1, min(span.max, width))),
        is_filtered=any(each and each.filterColumn for each in filters),
    )


def _hidden_sheet(book: Any, page: Any, sheet: str | int | None) -> tuple[str, str] | None:
    """A hidden sheet that is read, or that a position counts. A sheet given by name is fine."""
    if str(sheet).casefold() == page.title.casefold():
        return None
    counted = [page] if sheet is None else book.worksheets[: book.worksheets.index(page) + 1]
    hidden = [each.title for each in counted if each.sheet_state != "visible"]
    return (hidden[-1], page.title) if hidden else None


def _holds_numbers(rows: Iterable[list[str]]) -> bool:
    return sum(any(map(is_number, row)) for row in rows) > 1


def _as_text(value: object) -> str:
    if isinstance(value, timedelta):  # how a workbook holds 24:00
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return "" if value is None else str(value)
