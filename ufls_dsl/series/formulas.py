"""Finds the formulas of a workbook that were never calculated.

A program that writes a workbook stores no result for a formula, or else stores 0 and asks the
spreadsheet to recalculate everything when it opens the file.
"""

import re
from datetime import time, timedelta
from itertools import product
from typing import Any

from ufls_dsl.series.cells import Formula
from ufls_dsl.series.numbers import is_number
from ufls_dsl.series.stamps import is_time

Position = tuple[int, int]  # the row from 1 and the column from 0, as in `Cells`

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_NO_RESULT = re.compile(
    rb"f(?: [^<>]*/)?>\s*(?:<(?:\w+:)?v\s*(?:/|></(?:\w+:)?v)>\s*)?</(?:\w+:)?c>"
)
_ZEROS = (None, "", "0", 0, time(), timedelta())  # 0, in each format that a cell may have
_COLUMN_TOTAL = re.compile(r"(?i)=(?:SUM|AVERAGE|MAX|MIN)\(\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)")


def may_be_uncalculated(markup: bytes, asks_to_recalculate: bool) -> bool:
    """A quick look at the XML, which saves reading most workbooks twice."""
    return bool(_FORMULA.search(markup) and (asks_to_recalculate or _NO_RESULT.search(markup)))


def uncalculated_formulas(
    results: Any, formulas: Any, asks_to_recalculate: bool
) -> dict[Position, Formula]:
    """`results` and `formulas` are one sheet, opened for its stored values and for its formulas.

    A writer may be given the true results, so a 0 is trusted if its column has other results.
    """
    written = _formulas_of(formulas)
    stored = {
        (cell.row, cell.column - 1): cell
        for cells in results.iter_rows()
        for cell in cells
        if hasattr(cell, "row") and (cell.row, cell.column - 1) in written
    }
    calculated = {column for (_, column), cell in stored.items() if cell.value not in _ZEROS}
    return {
        position: Formula(cell.coordinate, written[position])
        for position, cell in stored.items()
        if (cell.value is None and cell.data_type != "str")  # "" is a result
        or (asks_to_recalculate and position[1] not in calculated)
    }


def insert_placeholders(formulas: dict[Position, Formula], rows: list[list[str]]) -> None:
    """Make each formula among the data look like data, so that its row is not taken for a note.

    The placeholder is the number or time above it, or 0. It is never read as a value. A formula in
    a title, and a total at the foot of its column, are left blank.
    """
    for row, column in formulas:
        rows[row - 1][column] = ""
    for column in {column for _, column in formulas}:
        filled = [at for at, row in enumerate(rows, 1) if row[column] or (at, column) in formulas]
        above, has_begun = "0", False
        texts = {at: rows[at - 1][column] for at in filled}
        header = next((at for at in reversed(filled[:-1]) if _is_name(texts[at])), 0)
        for at, text in texts.items():
            if text and not _is_name(text):
                above, has_begun = text, True
            elif formula := formulas.get((at, column)):
                is_title = at < header and not has_begun
                if not is_title and not (at == filled[-1] and _is_column_total(formula)):
                    rows[at - 1][column] = above


def _is_name(text: str) -> bool:
    return bool(text) and not is_number(text) and not is_time(text)


def _is_column_total(formula: Formula) -> bool:
    total = _COLUMN_TOTAL.fullmatch(formula.text)
    return total is not None and total[1].upper() == formula.address.rstrip("0123456789")


def _formulas_of(page: Any) -> dict[Position, str]:
    from openpyxl.utils import range_boundaries

    page.reset_dimensions()
    cells = [cell for row in page.iter_rows() for cell in row if hasattr(cell, "row")]
    found: dict[Position, str] = {}
    for cell in (cell for cell in cells if cell.data_type == "f"):
        # An array formula is written in only the first of its cells.
        left, top, right, bottom = range_boundaries(getattr(cell.value, "ref", cell.coordinate))
        text = cell.value if isinstance(cell.value, str) else getattr(cell.value, "text", "=")
        rows = range(top or 1, min(bottom or 1, cells[-1].row) + 1)
        found |= dict.fromkeys(product(rows, range((left or 1) - 1, right or 1)), text)
    return found
