"""The tables of a network, whichever kind of file they came from."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.diagnostics import InputError
from ufls_dsl.series.cells import Field
from ufls_dsl.series.numbers import is_plain_number, read_numbers

EXPORT_HINT = "give a file from `export_to_netcdf`, or a folder from `export_to_csv_folder`"
_WORDS = {"": np.nan, "nan": np.nan, "inf": np.inf, "-inf": -np.inf, "true": 1.0, "false": 0.0}


@dataclass(frozen=True, eq=False)
class Sheet:
    """`labels` name the rows: components or snapshots. A column holds numbers, or else text."""

    title: str
    labels: list[str]
    columns: dict[str, NDArray[Any]]
    rows: Ints  # as the file numbers them
    dots_are_decimal: bool = True
    _numbers: dict[str, Floats] = field(default_factory=dict)

    def cells(self, column: str) -> Field:
        return Field(self.title, column, self.rows, self.columns[column].astype(str).astype(object))

    def numbers(self, column: str) -> Floats:
        """NaN where a cell is blank. A switch is 1 or 0."""
        if column not in self._numbers:
            given = self.columns[column]
            is_text = given.dtype == object
            self._numbers[column] = self._parsed(column) if is_text else given.astype(float)
        return self._numbers[column]

    def _parsed(self, column: str) -> Floats:
        cells = self.cells(column)
        words = [text.lower() for text in cells.texts]
        values = np.array([_WORDS.get(word, np.nan) for word in words])
        written = np.array([word not in _WORDS for word in words], dtype=bool)
        if written.any():
            cells = cells.take(written)
            beside = (str(text) for other in self.columns.values() for text in other[:50])
            hint = "PyPSA's files hold numbers like `1250.5`, `True` and `False`"
            try:
                found, unit = read_numbers(cells, None, beside, self.dots_are_decimal)
            except InputError as error:  # its hint is for `csv(...)`
                raise InputError.of(error.diagnostics[0].message, hint) from None
            cells.refuse(np.isnan(found), "is not a number", hint)
            has_unit = np.array([bool(unit) and not is_plain_number(text) for text in cells.texts])
            cells.refuse(has_unit, "has a unit", hint)
            values[written] = found
        return values


@dataclass
class Network:
    """Tables are keyed by PyPSA's name for the components, such as `storage_units`."""

    name: str
    static: dict[str, Sheet] = field(default_factory=dict)  # `snapshots` is one of them
    series: dict[tuple[str, str], Sheet] = field(default_factory=dict)  # by list and attribute
    unread: list[str] = field(default_factory=list)  # files or variables
    release: str = ""  # of the PyPSA that saved it, if the files say


def refuse_scenarios(title: str, count: int) -> None:
    if count:
        hint = "export one of them, which `get_scenario` gives"
        raise InputError.of(f"{title} has scenarios, which cannot be imported", hint)


def refuse_twice(title: str, what: str, names: list[str]) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise InputError.of(f"{title} has two {what} named `{name}`", "rename or remove one")
        seen.add(name)


# Every list of components that a network may have.
PLANT = ("generators", "loads", "storage_units", "stores")
BRANCHES = ("lines", "transformers", "links", "processes")
LISTS = (
    *("snapshots", "investment_periods", "buses", "carriers", *PLANT, *BRANCHES),
    *("global_constraints", "shunt_impedances"),
)
WEIGHTS = ("objective", "stores", "generators", "weightings")  # of snapshots
IGNORED_TABLES = ("network", "line_types", "transformer_types", "shapes", "sub_networks")
