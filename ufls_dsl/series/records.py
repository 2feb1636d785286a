"""A table with a row for each item, such as a generating unit. Cells are read one by one."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir.series import DataSource
from ufls_dsl.series.cells import RECALCULATE_HINT
from ufls_dsl.series.column import DataWarning
from ufls_dsl.series.formats import read_file
from ufls_dsl.series.frames import Frame
from ufls_dsl.series.hidden_cells import hidden_warnings
from ufls_dsl.series.numbers import is_number
from ufls_dsl.series.options import ColumnKey, ReadOptions
from ufls_dsl.series.record_layout import find_records, records_of
from ufls_dsl.series.stated_unit import StatedUnit, stated_unit


class NumberColumn(NamedTuple):
    """The numbers of one column."""

    values: list[float]  # NaN where a cell is no number
    marked: str | None  # the unit written in the cells
    stated: StatedUnit | None  # that, or else the unit that the header gives


class Records:
    """`wanted` names the columns that the model uses. The header is the row that has them."""

    def __init__(self, path: Path | Frame, options: ReadOptions, wanted: Collection[str]) -> None:
        if isinstance(path, Frame):
            self._table, self._cautions = records_of(path.table(options.decimal), path.has_labels)
            digest = path.digest
        else:
            cells, digest = read_file(path, options, as_shown=True)
            self._table, self._cautions = find_records(cells, options.header, wanted)
        self._decimal = options.decimal
        self._columns: dict[ColumnKey, tuple[str, list[str]]] = {}
        self._numbers: dict[ColumnKey, NumberColumn] = {}
        self.file, self.names = self._table.file, self._table.names
        self.rows: list[int] = self._table.body.index.tolist()  # as the file numbers them
        self.source = DataSource(path=str(path), column="", sha256=digest)

    @property
    def warnings(self) -> list[DataWarning]:
        """The warnings about the table, and about the columns that have been read so far."""
        read = [self._table.find(key) for key in self._columns]
        return [*self._cautions, *hidden_warnings(self._table, read, self._columns)]

    def column(self, key: ColumnKey) -> tuple[str, list[str]]:
        """Its name as the file spells it, and its cells."""
        if key not in self._columns:
            field = self._table.field(self._table.find(key))
            self._columns[key] = field.name, [_as_seen(text) for text in field.texts]
        return self._columns[key]

    def check_calculated(self, key: ColumnKey, at: int) -> None:
        """Raises if the cell holds a workbook's formula that has no result."""
        formulas = self._table.cells.uncalculated
        if formulas and (formula := formulas.get((self.rows[at], self._table.find(key)))):
            raise InputError.of(formula.problem(self.file), RECALCULATE_HINT)

    def numbers(self, key: ColumnKey) -> NumberColumn:
        if key not in self._numbers:
            self._numbers[key] = self._read_numbers(self._table.find(key))
        return self._numbers[key]

    def _read_numbers(self, column: int) -> NumberColumn:
        table, field = self._table, self._table.field(column)
        numeric = np.array([is_number(text) for text in field.texts], dtype=bool)
        values = np.full(len(numeric), np.nan)
        if not numeric.any():
            return NumberColumn(values.tolist(), None, None)
        values[numeric], marked = table.numbers(column, self._decimal, field.take(numeric))
        # A table's columns have different units, so one in its title is ignored.
        stated = stated_unit(table, column, marked, of_file=False)
        if stated and stated[:2] == ("%", 1) and not marked and not np.any(values > 1):
            # Fractions are often loosely called percentages.
            stated = stated._replace(is_certain=False) if stated.stands_alone else None
        return NumberColumn(values.tolist(), marked, stated)


def _as_seen(text: str) -> str:
    """Normalise all kinds of space, so that cells which look the same are equal."""
    return " ".join(text.replace("\u200b", "").replace("\ufeff", "").split())
