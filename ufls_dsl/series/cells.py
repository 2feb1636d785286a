"""A file as a grid of text cells, one column of that grid, and the limits on its size."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ufls_dsl.arrays import Bools, Ints
from ufls_dsl.diagnostics import InputError

MAX_FILE_BYTES = 200_000_000
MAX_CELLS = 30_000_000
MAX_COLUMNS = 16_384
SIZE_HINT = "keep only the columns and years that the model needs"
RECALCULATE_HINT = "open the workbook in a spreadsheet, recalculate every formula, and save it"


class Formula(NamedTuple):
    """A formula in a workbook that has no stored result."""

    address: str  # such as B4
    text: str

    def problem(self, file: str) -> str:
        formula = self.text[:60]
        return f"{file}, cell {self.address}: the formula `{formula}` has never been calculated"


@dataclass(frozen=True)
class Hidden:
    """The rows, columns and sheets that a workbook hides."""

    rows: frozenset[int] = frozenset()
    columns: frozenset[int] = frozenset()
    is_filtered: bool = False
    sheet: tuple[str, str] | None = None  # a hidden sheet that is read or counted; the one read


@dataclass(frozen=True, eq=False)
class Cells:
    """The frame's index is the row's number in the file. A blank cell is the empty string."""

    file: str
    frame: pd.DataFrame
    widths: Ints | None = None  # how many cells each row of a text file has
    header_row: int | None = None  # if the format fixes it, as Parquet does
    dots_are_decimal: bool = True  # how to read 1.234 when nothing else decides
    guessed_encoding: bool = False
    # By row and column. The frame holds only a placeholder for each.
    uncalculated: Mapping[tuple[int, int], Formula] = field(default_factory=dict)
    percent_columns: frozenset[int] = frozenset()  # in which a workbook shows 0.35 as 35%
    hidden: Hidden = Hidden()


@dataclass(frozen=True, eq=False)
class Field:
    """The trimmed cells of one column, with their row numbers for error messages."""

    file: str
    name: str
    rows: Ints
    texts: NDArray[np.object_]
    uncalculated: Mapping[int, Formula] = field(default_factory=dict)  # by the row's number

    def place(self, first: int, last: int | None = None) -> str:
        low, high = sorted((self.rows[first], self.rows[first if last is None else last]))
        rows = f"row {low}" if low == high else f"rows {low} to {high}"
        return f"{self.file}, {rows}, column `{self.name}`"

    def quote(self, at: int) -> str:
        text = self.texts[at]
        return f"`{text[:60]}{'…' * (len(text) > 60)}`" if text else "a blank cell"

    def error(self, at: int, problem: str, hint: str) -> InputError:
        if formula := self.uncalculated.get(self.rows[at]):
            return InputError.of(formula.problem(self.file), RECALCULATE_HINT)
        return InputError.of(f"{self.place(at)}: {self.quote(at)} {problem}", hint)

    def refuse(self, bad: Bools, problem: str, hint: str) -> None:
        """Raise an error that names the first bad cell, if there is one."""
        if bad.any():
            raise self.error(int(bad.argmax()), problem, hint)

    def take(self, index: Ints | Bools | slice) -> Self:
        return replace(self, rows=self.rows[index], texts=self.texts[index])


def check_bytes(file: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError.of(
            f"{file} holds {size / 1e6:,.0f} MB, and the limit is {MAX_FILE_BYTES / 1e6:,.0f} MB",
            SIZE_HINT,
        )


def check_shape(file: str, rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS or rows * max(columns, 1) > MAX_CELLS:
        raise InputError.of(
            f"{file} has at least {rows:,} rows of {columns:,} columns, and the limits are "
            f"{MAX_CELLS:,} cells and {MAX_COLUMNS:,} columns",
            SIZE_HINT,
        )
