"""The rows of data in a file, with its columns by name and by position."""

import difflib
import math
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Literal

import numpy as np
import pandas as pd

from ufls_dsl.arrays import Bools
from ufls_dsl.diagnostics import InputError
from ufls_dsl.series.cells import Cells, Field
from ufls_dsl.series.names import normalised
from ufls_dsl.series.numbers import Numbers, holds_money, read_numbers
from ufls_dsl.series.options import ColumnKey
from ufls_dsl.text_encoding import misreadings

Kind = Literal["number", "time", "text", "blank"]
BRACKETED_END = re.compile(r"\s*[\[(（［][^\[\]()]*[\])）］]$")


def sampling_step(rows: int, wanted: int) -> int:
    """A step for sampling rows. It is coprime to 2, 3 and 5, so no sparse column is missed."""
    return next(step for step in count(max(rows // wanted, 1)) if math.gcd(step, 30) == 1)


@dataclass(frozen=True, eq=False)
class Table:
    cells: Cells
    header_row: int | None
    names: list[str]  # blank where a column has none
    units: list[str]  # from a row of units under the header, if there is one
    kinds: list[Kind]
    body: pd.DataFrame
    notes: list[tuple[int, str]]  # titles and comments, by row

    @property
    def file(self) -> str:
        return self.cells.file

    def label(self, column: int) -> str:
        return self.names[column] or str(column + 1)

    def listing(self, columns: list[int]) -> str:
        labels = [f"`{self.label(column)}`" for column in columns[:12]]
        return ", ".join(labels) + (", …" if len(columns) > 12 else "")

    def field(self, column: int) -> Field:
        """A formula with no result is given as its text, so it fails only where it is used."""
        rows = self.body.index.to_numpy()
        texts = np.array([text.strip() for text in self.body[column].to_numpy()], dtype=object)
        formulas = {row: one for (row, at), one in self.cells.uncalculated.items() if at == column}
        for at in np.flatnonzero(np.isin(rows, list(formulas))):
            texts[at] = formulas[rows[at]].text
        field = Field(self.file, self.label(column), rows, texts, formulas)
        if formulas and all(row in formulas for row in rows):
            raise field.error(0, "has no result", "")
        return field

    def columns_of(self, kind: Kind, without: Collection[int] = ()) -> list[int]:
        return [at for at, found in enumerate(self.kinds) if found == kind and at not in without]

    def value_columns(self, times: Collection[int]) -> list[int]:
        """The columns to read if none is named. Amounts of money count only if they are alone."""
        numbers = self.columns_of("number", without=times)
        return [at for at in numbers if not holds_money(self.body[at].iloc[:40])] or numbers

    def only_value_column(self, times: Collection[int]) -> int:
        if len(found := self.value_columns(times)) != 1:
            numbers = self.columns_of("number", without=times)
            message = f"{self.file} has {len(numbers)} columns of numbers"
            raise InputError.of(message, self._choices(times))
        return found[0]

    def refuse_times_as_values(
        self, columns: Iterable[int], times: Collection[int], or_else: str = ""
    ) -> None:
        for column in columns:
            if column in times:
                message = f"column `{self.label(column)}` of {self.file} holds its times"
                raise InputError.of(message, self._choices(times) + or_else)

    def _choices(self, times: Collection[int]) -> str:
        numbers = self.columns_of("number", without=times)
        return f"set `column` to one of {self.listing(numbers)}" if numbers else "add a column"

    def numbers(self, column: int, decimal: str | None, field: Field | None = None) -> Numbers:
        """Of the whole column, or of some of its cells. Other columns may show the decimal mark."""
        others = self.columns_of("number", without=[column])
        sample = self.body.iloc[:: sampling_step(len(self.body), 200), others]
        beside = (text.strip() for text in sample.to_numpy().flat)
        return read_numbers(
            field or self.field(column), decimal, beside, self.cells.dots_are_decimal
        )

    def first_cell(self, column: int) -> str:
        return str(self.body[column].iloc[0]).strip()

    def unit_under(self, column: int) -> str:
        """The column's cell in the row of units, without its brackets. Blank if there is none."""
        return self.units[column].strip("[]() ") if self.units else ""

    @cached_property
    def misaligned_rows(self) -> Bools:
        """Rows with too many or too few cells, whose values may be in the wrong columns."""
        if self.cells.widths is None:
            return np.zeros(len(self.body), dtype=bool)
        widths = self.cells.widths[self.body.index - 1]
        usual = np.bincount(widths).argmax()
        numbers = [at for at, kind in enumerate(self.kinds[:usual]) if kind == "number"]
        short = (widths > 0) & (widths <= max(numbers, default=0))
        named = max((at + 1 for at, name in enumerate(self.names) if name), default=usual)
        beyond = self.body.to_numpy()[:, named:]
        spills = [any(text.strip()[:1].isdigit() for text in row) for row in beyond]
        return np.asarray(short | spills if beyond.size else short)

    def refuse_doubtful_header(self, column: int) -> None:
        """A mistyped first value under the real header looks like a header under a title."""
        row, name = self.header_row or 0, self.names[column]
        if row > 1 and re.search(r"\d", name) and self.cells.frame[column][row - 1].strip():
            raise InputError.of(
                f"{self.file}, row {row}: `{name}` could be the header or a mistyped value",
                f"name the `column`, or set `header = {row}` or `header = {row - 1}`",
            )

    def find(self, key: ColumnKey) -> int:
        if isinstance(key, int):
            if not 1 <= key <= len(self.names):
                raise InputError.of(
                    f"{self.file} has no column {key}",
                    f"columns count from 1 to {len(self.names)}; if it has more, set `delimiter`",
                )
            return key - 1
        matches = self._matches(key)
        if len(matches) > 1:
            positions = " and ".join(str(column + 1) for column in matches)
            raise InputError.of(
                f"{self.file} has more than one column `{key}`: numbers {positions}",
                f"choose by position, as in `column = {matches[0] + 1}`",
            )
        if not matches:
            raise InputError.of(f"{self.file} has no column `{key}`", self._hint_for(key))
        return matches[0]

    def _matches(self, key: str) -> list[int]:
        spellings = {key} | (misreadings(key) if self.cells.guessed_encoding else set())
        wanted = set(map(normalised, spellings))
        named = [(at, name) for at, name in enumerate(self.names) if name]
        return (
            [at for at, name in named if name == key]
            or [at for at, name in named if normalised(name) in wanted]
            or [at for at, name in named if normalised(BRACKETED_END.sub("", name)) in wanted]
            or [at for at, unit in enumerate(self.units) if unit == key]  # a header under a title
        )

    def _hint_for(self, key: str) -> str:
        named = {normalised(name): at for at, name in enumerate(self.names) if name}
        if not named:
            return "it has no header, so choose by position, as in `column = 2`"
        if close := difflib.get_close_matches(normalised(key), named, n=1):
            return f"did you mean `{self.names[named[close[0]]]}`?"
        hint = f"its columns are {self.listing(list(named.values()))}"
        if self.header_row is not None and self.header_row > 1:
            hint += f"; if row {self.header_row} is not the header, set `header` to the right row"
        return hint
