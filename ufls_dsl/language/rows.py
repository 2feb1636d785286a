"""The rows of tables, and the values of their cells."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.language import syntax, units
from ufls_dsl.language.arithmetic import checked
from ufls_dsl.language.source import CellAddress, Place
from ufls_dsl.language.values import Blank, NumberCell, TableFile, TextCell, Value
from ufls_dsl.series.options import ColumnKey
from ufls_dsl.series.records import Records


class Tables:
    """Reads each table once, for all the cases of a study."""

    def __init__(self) -> None:
        self._read: dict[object, Records] = {}

    def read(self, table: TableFile, columns: Collection[syntax.Member]) -> Records:
        """Raises unless the table has all of `columns`."""
        wanted = frozenset(key for key in map(column_key, columns) if isinstance(key, str))
        key = table.path, table.options, wanted
        if key not in self._read:
            try:
                self._read[key] = Records(table.path, table.options, wanted)
            except InputError as error:
                raise error.updated(span=table.place.span) from None
        missing: dict[str, Diagnostic] = {}
        for member in columns:
            try:
                self._read[key].column(column_key(member))
            except InputError as error:
                missing.setdefault(str(error), error.updated(span=member.place.span).diagnostics[0])
        if missing:
            raise InputError(missing.values())
        return self._read[key]


@dataclass(eq=False, slots=True)
class Row:
    """One row of a table, under the name that its `for` gives it, with the loop's own `let`s."""

    name: str
    records: Records
    at: int
    outer: "Row | None" = None
    lets: Mapping[str, syntax.Node] = field(default_factory=dict)

    def outwards(self) -> Iterator["Row"]:
        row: Row | None = self
        while row is not None:
            yield row
            row = row.outer

    def address(self, column: str = "") -> CellAddress:
        return CellAddress(self.records.file, self.records.rows[self.at], column)

    def mark(self, place: Place) -> Place:
        return place.reading(tuple(row.address() for row in self.outwards())[::-1])

    def cell(self, member: syntax.Member, as_text: bool) -> Value:
        key = column_key(member)
        name, texts = self.records.column(key)
        text, place = texts[self.at], member.place.reading((self.address(name),))
        if not text:
            return Blank(place)
        try:
            self.records.check_calculated(key, self.at)
            if as_text:
                return TextCell(place, text)
            numbers = self.records.numbers(key)
        except InputError as error:
            raise error.updated(span=member.place.span) from None
        if math.isnan(number := numbers.values[self.at]):
            return TextCell(place, text)
        unit = units.UNITS["%"] if numbers.marked == "%" else units.BARE
        return NumberCell(place, checked(number, place), unit, text)


@dataclass(slots=True)
class InRow(syntax.Node):
    """A value written inside a `for`, as it stands for one row."""

    value: syntax.Node
    row: Row


def columns_of(name: str, nodes: object) -> list[syntax.Member]:
    """Every `NAME.COLUMN` within `nodes`."""
    return [
        node
        for node in syntax.walk(nodes)
        if isinstance(node, syntax.Member) and len(node.path) == 2 and node.path[0].text == name
    ]


def column_key(member: syntax.Member) -> ColumnKey:
    """`u.2` is the second column, and `u."2"` the one of that name."""
    part = member.path[1]
    return int(part.text[:9]) if part.place.text.isdecimal() else part.text
