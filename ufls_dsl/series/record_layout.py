"""Finds the header and the rows of a table of units, among titles, comments, units and totals.

A series shows a lost row as a gap in its times. A table does not, so a row is left out only when
it is plainly something else. Any other row is kept, and its faults are reported when it is read.
"""

import math
import re
from collections.abc import Collection
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from ufls_dsl.diagnostics import InputError
from ufls_dsl.series.cells import Cells
from ufls_dsl.series.column import DataWarning
from ufls_dsl.series.layout import COMMENT, TOTAL, is_unit
from ufls_dsl.series.names import normalised
from ufls_dsl.series.notes import read_notes
from ufls_dsl.series.numbers import is_number, possible_values
from ufls_dsl.series.table import BRACKETED_END, Kind, Table, sampling_step

Rows = dict[int, list[str]]  # trimmed cells, by the row's number in the file

_HEADER_WITHIN = 200  # rows
_SAMPLE_ROWS = 40
_OTHER_UNITS = re.compile(r"[A-Z]{3}|\S*/\S+")
_NUMBERED = re.compile(r"#\d")  # a name such as #2, which is no comment


def find_records(
    cells: Cells, header: int | Literal[False] | None, wanted: Collection[str]
) -> tuple[Table, list[DataWarning]]:
    frame = cells.frame
    rows = _filled_rows(frame)
    heading = cells.header_row if cells.header_row is not None else header or None
    if heading is None and header is not False and rows:
        heading = _header_row(rows, wanted)
    if heading is not None and heading not in rows:
        raise InputError.of(f"{cells.file} has nothing in row {heading}", "`header` counts from 1")
    names = [""] * frame.shape[1] if heading is None else rows[heading]
    body = {
        number: row
        for number, row in rows.items()
        if (heading is None or number > heading) and row != names and not _is_comment(row)
    }
    if not body:
        hint = "put the names of the columns in one row, and each item in a row below it"
        raise InputError.of(f"{cells.file} has no rows under a header", hint)

    kinds = _kinds(list(body.values()))
    numbers = [at for at, kind in enumerate(kinds) if kind == "number"]
    units = body.pop(min(body)) if len(body) > 1 and _is_units(body[min(body)], numbers) else []
    _drop_footnotes(body, numbers)
    warnings = _drop_totals(cells.file, body, numbers)
    _refuse_misaligned_rows(cells, heading, names, body)
    if cells.guessed_encoding and not all("".join(row).isascii() for row in body.values()):
        message = f"{cells.file} is not in UTF-8, so the letters of its text are a guess"
        warnings.append(DataWarning(message, "set `encoding`, or save the file as UTF-8"))

    kept = frame.index.isin(list(body))
    notes = read_notes(frame[~kept & (frame.index != heading)], units)
    names = [" ".join(name.split()) for name in names]
    names[0] = names[0].removeprefix("#").strip() or names[0]
    return Table(cells, heading, names, units, kinds, frame[kept], notes), warnings


def records_of(table: Table, labels_last: bool) -> tuple[Table, list[DataWarning]]:
    """For a pandas frame, whose layout is known. Only empty rows and totals are dropped."""
    body = _filled_rows(table.body)
    numbers = table.columns_of("number")
    warnings = _drop_totals(table.file, body, numbers, labels_last)
    return replace(table, body=table.body.loc[list(body)]), warnings


def _filled_rows(frame: pd.DataFrame) -> Rows:
    return {
        number: row
        for number, texts in zip(frame.index.tolist(), frame.to_numpy().tolist(), strict=True)
        if any(row := [text.strip() for text in texts])
    }


def _header_row(rows: Rows, wanted: Collection[str]) -> int:
    """The first row that names the most wanted columns, and then has the most names."""
    sought = set(map(normalised, wanted))

    def score(number: int) -> tuple[int, bool, int]:
        row = [text.lstrip("# ") for text in rows[number] if text]
        named = {normalised(form) for text in row for form in (text, BRACKETED_END.sub("", text))}
        found = len(sought & named)
        return found, not _is_comment(rows[number]), 0 if found else min(len(row), 2)

    return max(list(rows)[:_HEADER_WITHIN], key=score)


def _is_comment(row: list[str]) -> bool:
    return bool(COMMENT.match(row[0])) and not (_NUMBERED.match(row[0]) and any(row[1:]))


def _kinds(rows: list[list[str]]) -> list[Kind]:
    kinds: list[Kind] = []
    for column in zip(*rows[:: sampling_step(len(rows), _SAMPLE_ROWS)], strict=True):
        filled = [text for text in column if text]
        is_numeric = sum(map(is_number, filled)) * 2 >= len(filled)
        kinds.append("blank" if not filled else "number" if is_numeric else "text")
    return kinds


def _is_units(row: list[str], numbers: list[int]) -> bool:
    over_numbers = [row[at] for at in numbers if row[at].strip("-")]
    return any(map(_is_unit, over_numbers)) and not any(map(is_number, row))


def _is_unit(text: str) -> bool:
    is_missing = text.casefold() in ("n/a", "#n/a", "n/e", "nan", "tbd", "tbc")
    return bool(is_unit(text) or _OTHER_UNITS.fullmatch(text)) and not is_missing


def _drop_footnotes(body: Rows, numbers: list[int]) -> None:
    """A note is a phrase with no numbers, or stands alone under an empty row."""
    for number in sorted(body, reverse=True)[:-1]:
        row = body[number]
        first, *others = filter(None, row)
        is_phrase = ":" in first or len(first.split()) > 2
        is_apart = number - 1 not in body and not others
        has_numbers = any(is_number(row[at]) for at in numbers)
        is_sparse = len(others) < max(len(row) // 2, 1) and len(row) > 1
        if has_numbers or not is_sparse or not (is_phrase or is_apart):
            return
        del body[number]


def _drop_totals(
    file: str, body: Rows, numbers: list[int], labels_last: bool = False
) -> list[DataWarning]:
    """Drop each row that is called a total. Warn unless it is the sum of the rows above."""
    warnings = []
    since: list[list[str]] = []  # the rows after the last total
    kept: list[list[str]] = []
    for number, row in list(body.items()):
        label = (row[-1] * labels_last or next(filter(None, row))).rstrip(": ")
        is_sum = bool(TOTAL.match(label)) and any(
            _sums_to(row[at], [above[at] for above in part])
            for part in (since, kept)
            for at in numbers
            if len(part) > 1
        )
        if is_sum or (kept and TOTAL.fullmatch(label)):
            del body[number]
            since = []
            if not is_sum:
                message = f"{file}, row {number}: `{label}` is taken for a summary, and left out"
                warnings.append(
                    DataWarning(message, "remove the row; or, if it is an item, rename it")
                )
        else:
            since.append(row)
            kept.append(row)
    return warnings


def _sums_to(total: str, texts: list[str]) -> bool:
    """Whether the texts add up to the total, with either decimal mark."""
    sums = np.nansum([possible_values(text) for text in texts], axis=0)
    pairs = zip(possible_values(total), sums.tolist(), strict=True)
    return any(stated and math.isclose(stated, found, rel_tol=1e-4) for stated, found in pairs)


def _refuse_misaligned_rows(
    cells: Cells, heading: int | None, names: list[str], body: Rows
) -> None:
    """With a cell too many or too few, the others may be under the wrong names."""
    if cells.widths is None or not body:
        return
    widths = cells.widths[np.array(list(body)) - 1].tolist()
    usual = int(np.bincount(widths).argmax())
    named = max((at + 1 for at, name in enumerate(names) if name), default=usual)
    full = named if heading is None else int(cells.widths[heading - 1])
    ends_blank = any(not row[named - 1] for row in body.values())
    for (number, row), width in zip(body.items(), widths, strict=True):
        if width < named or any(row[full:]) or (ends_blank and width > max(usual, full)):
            raise InputError.of(
                f"{cells.file}, row {number}: there are {width} cells for {named} columns",
                "give the row one cell for each column, and quote any that holds the delimiter",
            )
