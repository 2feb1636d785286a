"""Finds the header and the rows of data among titles, comments, units and totals."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd

from ufls_dsl.arrays import Bools
from ufls_dsl.diagnostics import InputError
from ufls_dsl.series.cells import Cells
from ufls_dsl.series.notes import read_notes
from ufls_dsl.series.numbers import HERTZ, UNIT, holds_money, is_number, is_switch
from ufls_dsl.series.stamps import is_time
from ufls_dsl.series.table import Kind, Table, sampling_step
from ufls_dsl.series.unit_spellings import read_unit

SAMPLE_ROWS = 40
_MISSING = re.compile(r"|[-–—?*.]+|n[/.]?[aen]\.?|nan|null|none|missing|#+|#[a-z/0]+[!?]?", re.I)
_LIKE_A_TIME = re.compile(r"\d+[-/.:]\w+[-/.:]")
_LIKE_A_STOPWATCH = re.compile(r"-?\d+:\d\d([.,]\d+)?")
_MINUTES_AND_SECONDS = re.compile(r"-?\d+:[0-5]\d[.,]\d+")  # in a trace
COMMENT = re.compile(r"//|#(?!#*$|N/A|NV|[A-Z/0]+[!?])")
_UNITS = re.compile(rf"|{UNIT}|{HERTZ}|m?s|\[.*\]|\(.*\)|-|p\.?u\.?|share|units?|UTC", re.I)
_NAME_OF_A_COUNTER = re.compile(r"year|week|day|hour|minute|second|t", re.I)
TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt|ftr|average|mean|max|min)\b", re.I)


def find_table(cells: Cells, header: int | Literal[False] | None) -> Table:
    frame = cells.frame
    if frame.empty:
        raise _no_data(cells)
    is_comment = np.array([bool(COMMENT.match(text.lstrip())) for text in frame[0]])
    rows = frame[~is_comment & ~_blank_rows(frame)]
    known_header = cells.header_row if cells.header_row is not None else header or None
    if known_header is not None:
        if known_header not in frame.index:
            raise InputError.of(f"{cells.file} has no row {header}", "`header` counts from 1")
        rows = rows[rows.index > known_header]
    shape = _RowPattern(rows)
    first = next((at for at in range(len(rows)) if shape.is_full_data(at)), None)
    if first is None:
        raise _no_data(cells)
    while first > 0 and (shape.is_data(first - 1) or shape.is_mistyped_data(first - 1)):
        first -= 1
    if shape.time is None and (known_header is not None or header is False):
        first = next(at for at in range(first + 1) if at == first or not shape.is_units(at))
    stop = len(rows)
    while stop > first + 1 and (not shape.is_data(stop - 1) or shape.is_total(stop - 1)):
        stop -= 1

    units = [shape.row(at) for at in range(first) if shape.is_units(at)]
    above = frame[frame.index < rows.index[first]]
    if known_header is None and header is not False:
        known_header = _header_row(above, shape, units)
    names = [""] * frame.shape[1] if known_header is None else _trimmed(frame.loc[known_header])
    names[0] = names[0].removeprefix("#").strip()
    body = _without_subtotals(cells.file, rows.iloc[first:stop], names, shape.time)
    if sum(kind != "blank" for kind in shape.kinds) == 1 and shape.time is None:
        body = _with_blank_lines(frame[~is_comment], body)
    unit_row = units[-1] if units else []
    notes = read_notes(
        frame[~frame.index.isin(body.index) & (frame.index != known_header)], unit_row
    )
    return Table(cells, known_header, names, unit_row, shape.kinds, body, notes)


class _RowPattern:
    """What each column mostly holds, and whether a row fits that."""

    def __init__(self, rows: pd.DataFrame) -> None:
        self.cells = rows.to_numpy()
        sample = self.cells[:: sampling_step(len(rows), SAMPLE_ROWS)]
        self.kinds = [kind_of_column(column) for column in sample.T]
        self.time = self.kinds.index("time") if "time" in self.kinds else None
        if self.time is not None:  # a table of notes above the data may be wider than the data
            timed = sample[[_is_timed(text.strip()) for text in sample[:, self.time]]]
            self.kinds = [
                "blank" if kind == "number" and not "".join(column).strip() else kind
                for kind, column in zip(self.kinds, timed.T, strict=True)
            ]
        self.numbers = [at for at, kind in enumerate(self.kinds) if kind == "number"]
        plain = [at for at in self.numbers if not holds_money(sample[:, at])]
        self.numbers, self._is_value = plain or self.numbers, is_number
        if not self.numbers:  # a file may hold only switches
            self.numbers = (
                [at for at, texts in enumerate(sample.T) if is_switch(texts[-1])]
                if len(sample)
                else []
            )
            self._is_value = is_switch if self.numbers else is_number

    def row(self, at: int) -> list[str]:
        return [text.strip() for text in self.cells[at]]

    def is_data(self, at: int) -> bool:
        row = self.row(at)
        values = [row[column] for column in self.numbers]
        if self.time is not None:
            # A mistyped time is still a row of data, so that it is reported and not passed over.
            time = row[self.time]
            is_stopwatch = any(values) and _LIKE_A_STOPWATCH.fullmatch(time)
            return bool(is_time(time) or _LIKE_A_TIME.match(time) or is_stopwatch)
        return any(values) and all(
            self._is_value(text) or _MISSING.fullmatch(text) for text in values
        )

    def is_mistyped_data(self, at: int) -> bool:
        """In a file with no times: a row with some numbers, right under a full header."""
        if self.time is not None or at == 0:
            return False
        row, above = self.row(at), self.row(at - 1)
        return any(is_number(row[column]) for column in self.numbers) and all(
            above[column] and not is_number(above[column]) for column in self.numbers
        )

    def is_full_data(self, at: int) -> bool:
        row = self.row(at)
        numbers = sum(self._is_value(row[column]) for column in self.numbers)
        enough = 1 if self.time is not None else (len(self.numbers) + 1) / 2
        return numbers >= min(enough, max(len(self.numbers), 1)) and self.is_data(at)

    def is_units(self, at: int) -> bool:
        row = self.row(at)
        values = [row[column] for column in self.numbers]
        # With no times, dashes alone are missing values.
        written = "".join(values).strip("-" if self.time is None else "")
        if any(map(_NAME_OF_A_COUNTER.fullmatch, values)):
            return False
        return bool(written) and all(map(is_unit, values)) and not is_time(row[self.time or 0])

    def is_total(self, at: int) -> bool:
        return self.time is None and any(
            TOTAL.match(text) and text != above
            for text, above in zip(self.row(at), self.row(at - 1), strict=True)
        )


def is_unit(text: str) -> bool:
    """Whether it could stand in a row of units."""
    return bool(_UNITS.fullmatch(text) or (len(text) < 40 and read_unit(text)))


def kind_of_column(texts: Iterable[str]) -> Kind:
    trimmed = [text.strip() for text in texts]
    votes = Counter(
        "number" if is_number(text) else "time" if _is_timed(text) else "text"
        for text in trimmed
        if not _MISSING.fullmatch(text)
    )
    if not votes:
        return "blank"
    # Titles and headers are text, and in a short file they can outnumber the data.
    if max(votes["time"], votes["number"]) * 4 < votes["text"]:
        return "text"
    return "time" if votes["time"] > votes["number"] else "number"


def _is_timed(text: str) -> bool:
    return is_time(text) or _MINUTES_AND_SECONDS.fullmatch(text) is not None


def _header_row(above: pd.DataFrame, shape: _RowPattern, units: list[list[str]]) -> int | None:
    """The last row above the data that names most columns of numbers, preferably no comment."""
    rows = {number: _trimmed(row) for number, row in above.tail(200).iloc[::-1].iterrows()}
    found = [
        number
        for number, row in rows.items()
        if sum(bool(row[column]) for column in shape.numbers) * 2 > len(shape.numbers) - 0.5
    ]
    found.sort(key=lambda number: (bool(COMMENT.match(rows[number][0])), rows[number] in units))
    return int(str(found[0])) if found else None


def _without_subtotals(
    file: str, body: pd.DataFrame, names: list[str], time: int | None
) -> pd.DataFrame:
    """Drop subtotals, and the header where it comes again in files that were joined."""
    column = time or 0
    labelled = body[[text.lstrip()[:1].isalpha() for text in body[column]]]
    dropped = []
    for number, texts in zip(labelled.index, labelled.to_numpy(), strict=True):
        label = texts[column].strip()
        if label == names[column] and [text.strip() for text in texts] != names:
            raise InputError.of(
                f"{file}, row {number}: a second header names other columns than the first",
                "give every part of the file the same columns in the same order",
            )
        if label == names[column] or (time is not None and TOTAL.match(label)):
            dropped.append(number)
    return body.drop(index=dropped)


def _with_blank_lines(frame: pd.DataFrame, body: pd.DataFrame) -> pd.DataFrame:
    """In a single column with no times, a blank line is a missing value, unless double-spaced."""
    spacing = np.diff(body.index)
    if len(spacing) > 1 and (spacing == 2).all():
        return body
    inside = frame.loc[body.index[0] : body.index[-1]]
    return inside.loc[inside.index.isin(body.index) | _blank_rows(inside)]


def _blank_rows(frame: pd.DataFrame) -> Bools:
    cells = frame.to_numpy()
    blank = np.array([not text.strip() for text in cells[:, 0]], dtype=bool)
    blank[blank] = [not "".join(row).strip() for row in cells[blank]]
    return blank


def _trimmed(row: Iterable[object]) -> list[str]:
    return [" ".join(str(text).split()) for text in row]


def _no_data(cells: Cells) -> InputError:
    return InputError.of(
        f"{cells.file} has no rows of numbers",
        "put each series in a column, with one row for each time; `delimiter` names an unusual one",
    )
