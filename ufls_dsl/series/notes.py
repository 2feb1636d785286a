"""What the titles and comments of a file say about one of its columns."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import pandas as pd

from ufls_dsl.series import names
from ufls_dsl.series.table import Kind, Table

MAX_NOTES = 200
MAX_NOTE_LENGTH = 1000
_CLAUSE_END = re.compile(r"[,;|\t。、]|\.\s|\s(?:and|und|et)\s(?![A-Z]{3})")
_ENDS_INTERVALS = re.compile(
    r"(?i)\b(hour|interval|period)[ -]ending(?!\W*(\d|on\b|\w+ \d))"
    r"|\bend of (the |each |its )?(hour|interval|period)\b"
)


class Clause(NamedTuple):
    row: int
    text: str


def read_notes(others: pd.DataFrame, unit_row: list[str]) -> list[tuple[int, str]]:
    """The text of the rows that are neither header nor data. A key is joined to its value."""
    written = (pair for pair in zip(others.index, others.to_numpy(), strict=True) if any(pair[1]))
    rows = {int(at): [text.strip() for text in row] for at, row in islice(written, MAX_NOTES)}
    notes = []
    for number, row in rows.items():
        cells = [" ".join(text.split()) for text in row if text]
        if row != unit_row:
            is_pair = len(cells) == 2 and len(cells[0].split()) <= 2 and " " not in cells[1]
            notes.append((number, (": " if is_pair else ", ").join(cells)[:MAX_NOTE_LENGTH]))
        notes += [
            (number, f"{key}: {value}")
            for key, value in zip(row, rows.get(number + 1, []), strict=False)
            if key.casefold() == "time zone" and len(cells) > 2
        ]
    return notes


def clauses_about(
    table: Table, columns: Sequence[int], kind: Kind
) -> tuple[list[Clause], list[Clause]]:
    """Two lists of clauses from the notes: those about `columns`, and those about no column."""
    ours = {names.normalised(table.names[column]) for column in columns}
    kinds = {kind, *(table.kinds[column] for column in columns)}
    alike = [name for name, found in zip(table.names, table.kinds, strict=True) if found in kinds]
    listed = sorted({*map(names.normalised, alike), *ours} - {""}, key=len, reverse=True)
    own: list[Clause] = []
    general: list[Clause] = []
    if not table.notes:
        return own, general
    any_name = re.compile(rf"(?<!\w)({'|'.join(map(re.escape, listed)) or '$^'})(?!\w)")
    for row, note in table.notes:
        for text in _CLAUSE_END.split(note):
            named = set(any_name.findall(names.normalised(text)))
            if not named or named & ours:
                (own if named else general).append(Clause(row, text))
    return own, general


def says_times_end_intervals(table: Table) -> bool:
    return any(_ENDS_INTERVALS.search(note) for _, note in table.notes)
