"""Expressions that read tables: those inside a `for`, and the `where` of a `csv(...)`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache

from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.language import syntax, units
from ufls_dsl.language.cell_units import check_units
from ufls_dsl.language.conditions import holds
from ufls_dsl.language.derivations import (
    UNCHECKED,
    CellUse,
    Constant,
    Derivation,
    Operand,
    derived,
    gathered,
)
from ufls_dsl.language.evaluation import Evaluator
from ufls_dsl.language.functions import FUNCTIONS, Arguments, chosen_rows
from ufls_dsl.language.mistakes import Log, brief
from ufls_dsl.language.readers import items_of
from ufls_dsl.language.rows import InRow, Row, Tables, column_key, columns_of
from ufls_dsl.language.source import CellAddress, Place, describe_cells
from ufls_dsl.language.values import (
    Items,
    Nothing,
    NumberCell,
    Quantity,
    TableFile,
    Text,
    TextCell,
    Value,
    known_unit,
)
from ufls_dsl.series.options import ColumnKey
from ufls_dsl.series.records import Records

_CSV_ROW = "row"  # what the `where` of a `csv(...)` calls each row


class RowEvaluator(Evaluator):
    """Every value remembers the cells that it was made from, so that errors can name them."""

    def __init__(
        self,
        lets: Mapping[str, syntax.Node],
        log: Log,
        excuses: Callable[[str], bool],
        tables: Tables,
    ) -> None:
        super().__init__(lets, log, excuses)
        self._tables = tables
        self._row: Row | None = None
        self._cells: list[CellAddress] = []  # read so far, for the present value
        self._local: dict[tuple[Row, str], Value | InputError] = {}
        # Every row repeats the same arithmetic on units.
        self._derived, self._gathered = cache(derived), cache(gathered)
        self._of_column = cache(_of_column)
        self._checked: set[tuple[Derivation, bool]] = set()

    def _evaluate(self, node: syntax.Node, words: bool) -> Value:
        if isinstance(node, InRow):
            value = self._in_row(node.value, node.row, words)
            is_computed = not isinstance(value, NumberCell | Text)
            self._check(value.derivation, value.place.cells, as_share=is_computed)
            return value
        if self._row is None:
            return super()._evaluate(node, words)
        if isinstance(node, syntax.Member | syntax.Name):
            for row in self._row.outwards():
                if (own := self._of_row(node, row, words)) is not None:
                    self._cells += own.place.cells
                    return own
        before = len(self._cells)
        value = super()._evaluate(node, words)
        if len(self._cells) > before and not value.place.cells:
            return replace(value, place=value.place.reading(tuple(self._cells[before:])))
        return value

    def _check(self, found: Operand | None, cells: Iterable[CellAddress], as_share: bool) -> None:
        if isinstance(found, Derivation) and (found, as_share) not in self._checked:
            check_units(found, as_share, cells, self._log)
            self._checked.add((found, as_share))

    def _in_row(self, node: syntax.Node, row: Row, words: bool) -> Value:
        outer = self._row, self._cells
        self._row, self._cells = row, []
        try:
            value = self.evaluate(node, words)
        except InputError as error:
            cells = describe_cells(tuple(self._cells) or row.mark(node.place).cells)
            raise InputError(_from_cells(one, cells) for one in error.diagnostics) from None
        finally:
            self._row, self._cells = outer
        return value if value.place.cells else replace(value, place=row.mark(value.place))

    def _of_row(self, node: syntax.Member | syntax.Name, row: Row, words: bool) -> Value | None:
        if isinstance(node, syntax.Member):
            if len(node.path) != 2 or node.path[0].text != row.name:
                return None
            cell = row.cell(node, as_text=words)
            if isinstance(cell, NumberCell):
                cell.derivation = self._of_column(row.records, column_key(node), node.place)
            return cell
        if node.text not in row.lets:
            return None
        key = row, node.text
        if key not in self._local:
            self._local[key] = InputError(())  # until it is known
            try:
                self._local[key] = self._in_row(row.lets[node.text], row, False)
            except InputError as error:
                self._local[key] = error
        value = self._local[key]
        if isinstance(value, InputError):
            if value.diagnostics:
                raise value
            message = f"`{node.text}` is defined in terms of itself, or of a name with a mistake"
            raise node.place.error(message, "give it a value of its own")
        place = node.place.reading(value.place.cells)
        if words and isinstance(value, NumberCell):
            return TextCell(place, value.text)
        return replace(value, place=place)

    def _bound(self, name: syntax.Name) -> Value:
        """A `let` of the whole model sees no row."""
        row, self._row = self._row, None
        try:
            return super()._bound(name)
        finally:
            self._row = row

    def _in_unit(self, value: Value, unit: Quantity, node: syntax.WithUnits) -> Value:
        if isinstance(value, NumberCell) and value.unit == unit.unit:  # the cell has its own %
            return Quantity(node.place, value.magnitude, value.unit, derivation=value.derivation)
        result = super()._apply("*", value, unit, node.place)
        if isinstance(value.derivation, Derivation):
            suffix = Constant(1.0, unit.unit, is_suffix=True)
            result.derivation = self._derived("*", value.derivation, suffix, node.place)
        return result

    def _apply(self, symbol: str, left: Value, right: Value, place: Place) -> Value:
        result = super()._apply(symbol, left, right, place)
        if self._row is None:
            return result
        ours, theirs = _operand(left), _operand(right)
        result.derivation = self._derived(symbol, ours, theirs, place)
        is_constant = isinstance(ours, Constant) and isinstance(theirs, Constant)
        if is_constant and isinstance(result, Quantity):
            factors = result.derivation.factors if symbol in ("*", "/") else None
            result.derivation = Constant(result.magnitude, result.unit, made_of=factors)
        return result

    def _list(self, node: syntax.List, words: bool) -> Items:
        result = super()._list(node, words)
        if self._row is not None:
            result.derivation = self._gathered(*(item.derivation for item in result.items))
        return result

    def _call(self, node: syntax.Call, arguments: Arguments) -> Value:
        result = super()._call(node, arguments)
        parts = [
            value.derivation for _, value in arguments if isinstance(value.derivation, Derivation)
        ]
        if FUNCTIONS[node.function.text]:  # they are options, and no part of the value
            self._check(self._gathered(*parts), self._cells, as_share=False)
        elif parts:
            result.derivation = self._gathered(*parts)
        return result

    def _compare(self, node: syntax.Comparison, left: Value, right: Value) -> Value:
        """`u.efficiency > 35` compares the numbers as they stand, but `> 35 %` does not."""
        result = super()._compare(node, left, right)
        for side, other in ((left, right), (right, left)):
            is_bare = all(
                isinstance(item, Nothing | Text)
                or (isinstance(item, Quantity) and item.unit == units.BARE)
                for item in items_of(other)
            )
            self._check(side.derivation, self._cells, as_share=not is_bare)
        return result

    def _arguments(self, node: syntax.Call) -> Arguments:
        conditions = [pair for pair in node.arguments if pair[0] and pair[0].text == "where"]
        if node.function.text != "csv" or not conditions:
            return super()._arguments(node)
        others = [pair for pair in node.arguments if pair is not conditions[0]]
        arguments = super()._arguments(replace(node, arguments=others))
        name, condition = conditions[0]
        rows = chosen_rows(node, arguments, lambda table: self._rows_where(condition, table))
        return [*arguments, (name, rows)]

    def _rows_where(self, condition: syntax.Node, table: TableFile) -> tuple[int, ...]:
        members = columns_of(_CSV_ROW, condition)
        if not members:
            hint = 'name the columns as in `where = row.season == "summer"`'
            raise condition.place.error("this `where` looks at no column of the file", hint)
        records = self._tables.read(table, members)
        columns = [records.column(column_key(member))[1] for member in members]
        answers: dict[tuple[str, ...], bool] = {}  # a long file repeats its labels
        kept = []
        for at, cells in enumerate(zip(*columns, strict=True)):
            if cells not in answers:
                row = Row(_CSV_ROW, records, at, self._row)
                answers[cells] = holds(self._in_row(condition, row, False), "where")
            if answers[cells]:
                kept.append(records.rows[at])
        if not kept:
            hint = f"its first row has {', '.join(f'`{brief(cells[0])}`' for cells in columns)}"
            raise condition.place.error(f"no row of {records.file} meets this condition", hint)
        return tuple(kept)


def _of_column(records: Records, key: ColumnKey, place: Place) -> Derivation:
    """For a cell as it stands. One that is marked `%` has its unit already."""
    _, marked, stated = records.numbers(key)
    if marked == "%" or stated is None or (unit := known_unit(stated)) is None:
        return UNCHECKED
    column = records.file, records.column(key)[0]
    return Derivation((CellUse(place, column, stated, unit, place),))


def _operand(value: Value) -> Operand:
    if value.derivation is None and isinstance(value, Quantity):
        return Constant(value.magnitude, value.unit)
    return value.derivation or UNCHECKED


def _from_cells(diagnostic: Diagnostic, cells: str) -> Diagnostic:
    span = diagnostic.span
    if span is None or span.cells:
        return diagnostic
    return diagnostic.model_copy(update={"span": span.model_copy(update={"cells": cells})})
