"""The formulas of a workbook that were never worked out.

A program that writes a workbook stores no result for a formula, or else 0 with a request that the
spreadsheet work everything out when it opens the file.
"""

import re
from collections.abc import Iterable
from datetime import time, timedelta
from itertools import product
from typing import Any

Position = tuple[int, int]  # the row from 1 and the column from 0, as in `Cells`

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_NO_RESULT = re.compile(
    rb"f(?: [^<>]*/)?>\s*(?:<(?:\w+:)?v\s*(?:/|></(?:\w+:)?v)>\s*)?</(?:\w+:)?c>"
)
_PLACEHOLDERS = (None, "", "0", 0, time(), timedelta())  # 0, in each format that a cell may have


def may_be_unworked(markup: bytes, is_stale: bool) -> bool:
    """A quick look, which saves reading most workbooks twice."""
    return bool(_FORMULA.search(markup) and (is_stale or _NO_RESULT.search(markup)))


def unworked_formulas(results: Any, formulas: Any, is_stale: bool) -> dict[Position, str]:
    """Each with its address and text. `is_stale` if the workbook asks to be worked out again.

    A writer may be given the true results, so a zero is trusted beside others in its column.
    """
    written = _formulas_of(formulas)
    stored = {
        (cell.row, cell.column - 1): cell
        for cells in results.iter_rows()
        for cell in cells
        if hasattr(cell, "row") and (cell.row, cell.column - 1) in written
    }
    worked = {column for (_, column), cell in stored.items() if cell.value not in _PLACEHOLDERS}
    return {
        position: f"cell {cell.coordinate}: the formula `{written[position][:60]}`"
        for position, cell in stored.items()
        if (cell.value is None and cell.data_type != "str")  # "" is a result
        or (is_stale and position[1] not in worked)
    }


def stand_in_for(unworked: Iterable[Position], rows: list[list[str]]) -> None:
    """Give each the text above it, or 0, so that its row is still found to be data."""
    for row, column in sorted(unworked):
        above = rows[row - 2][column] if row > 1 else ""
        rows[row - 1][column] = above if above[:1].isdigit() else "0"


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
