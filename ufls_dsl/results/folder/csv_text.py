"""The one CSV writer. No text that it writes is taken for a formula by a spreadsheet."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence

# A spreadsheet may also start a new cell after a semicolon, a tab or a line end.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """None and NaN become empty cells, and numbers keep every digit. Write it as UTF-8 bytes."""
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        return _FORMULA_START.sub(r"\1'", value)
    return value
