"""A table whose rows are things, such as generating units, and whose cells are read one by one."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir.series import DataSource
from ufls_dsl.series.cells import RECALCULATE_HINT
from ufls_dsl.series.column import Caution
from ufls_dsl.series.formats import read_file
from ufls_dsl.series.frames import Frame
from ufls_dsl.series.hidden_cells import hidden_cautions
from ufls_dsl.series.numbers import is_number
from ufls_dsl.series.options import ColumnKey, ReadOptions
from ufls_dsl.series.record_layout import find_records, records_of
from ufls_dsl.series.stated_unit import StatedUnit, in_cells, stated_unit


class Figures(NamedTuple):
    """The numbers of one column."""

    values: list[float]  # NaN where a cell is no number
    marked: str | None  # the unit written in the cells
    stated: StatedUnit | None  # that, or else the unit that the header gives


class Records:
    """`wanted` names columns that the table should have, by which its header is known."""

    def __init__(self, path: Path | Frame, options: ReadOptions, wanted: Collection[str]) -> None:
        if isinstance(path, Frame):
            self._table, self._cautions = records_of(path.table(options.decimal), path.has_labels)
            digest = path.digest
        else:
            cells, digest = read_file(path, options, as_shown=True)
            self._table, self._cautions = find_records(cells, options.header, wanted)
        self._decimal = options.decimal
        self._columns: dict[ColumnKey, tuple[str, list[str]]] = {}
        self._figures: dict[ColumnKey, Figures] = {}
        self.file, self.names = self._table.file, self._table.names
        self.rows: list[int] = self._table.body.index.tolist()  # as the file numbers them
        self.source = DataSource(path=str(path), column="", sha256=digest)

    @property
    def cautions(self) -> list[Caution]:
        """On the table, and on the columns that have been asked for."""
        read = [self._table.find(key) for key in self._columns]
        return [*self._cautions, *hidden_cautions(self._table, read, self._columns)]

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

    def figures(self, key: ColumnKey) -> Figures:
        if key not in self._figures:
            self._figures[key] = self._read_figures(self._table.find(key))
        return self._figures[key]

    def _read_figures(self, column: int) -> Figures:
        table, field = self._table, self._table.field(column)
        numeric = np.array([is_number(text) for text in field.texts], dtype=bool)
        values = np.full(len(numeric), np.nan)
        if not numeric.any():
            return Figures(values.tolist(), None, None)
        values[numeric], marked = table.numbers(column, self._decimal, field.take(numeric))
        # What a title says of a whole file cannot hold for columns of so many kinds.
        stated = in_cells(marked) if marked else stated_unit(table, column, of_file=False)
        if stated and stated[:2] == ("%", 1) and not marked and not np.any(values > 1):
            # Fractions are often loosely called percentages.
            stated = stated._replace(is_certain=False) if stated.is_set_off else None
        return Figures(values.tolist(), marked, stated)


def _as_seen(text: str) -> str:
    """With spaces of every kind evened out, so that cells which look the same are the same."""
    return " ".join(text.replace("\u200b", "").replace("\ufeff", "").split())
