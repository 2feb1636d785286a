"""Expressions that read tables: those inside a `for`, and the `where` of a `csv(...)`."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.language import syntax, units
from ufls_dsl.language.conditions import holds
from ufls_dsl.language.evaluation import Evaluator
from ufls_dsl.language.functions import Arguments, chosen_rows
from ufls_dsl.language.mistakes import Log, brief
from ufls_dsl.language.rows import InRow, Row, Tables, column_key, columns_of
from ufls_dsl.language.source import CellAddress, Place, describe_cells
from ufls_dsl.language.values import NumberCell, Quantity, TableFile, TextCell, Value, known_unit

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

    def _evaluate(self, node: syntax.Node, words: bool) -> Value:
        if isinstance(node, InRow):
            return self._in_row(node.value, node.row, words)
        if self._row is None:
            return super()._evaluate(node, words)
        if isinstance(node, syntax.Member | syntax.Name):
            for row in self._row.outwards():
                if (value := self._of_row(node, row, words)) is not None:
                    self._cells += value.place.cells
                    return value
        before = len(self._cells)
        if isinstance(node, syntax.Chain):
            self._check_price(node)
        value = super()._evaluate(node, words)
        if len(self._cells) > before and not value.place.cells:
            return replace(value, place=value.place.reading(tuple(self._cells[before:])))
        return value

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
            is_cell = len(node.path) == 2 and node.path[0].text == row.name
            return row.cell(node, as_text=words) if is_cell else None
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
        if isinstance(value, NumberCell):
            _check_stated(value, unit.unit, node.place)
            if value.unit == unit.unit:  # the cell has its own %
                return Quantity(node.place, value.magnitude, value.unit)
        return super()._in_unit(value, unit, node)

    def _check_price(self, node: syntax.Chain) -> None:
        """`u.cost EUR/MWh` is a cell with one unit, divided by another."""
        match node.first, node.rest:
            case (
                syntax.WithUnits(value=syntax.Member() as member, units=[above]),
                [("/", syntax.Name() as below), *_],
            ) if units.find_unit(above.text) and units.find_unit(below.text):
                if isinstance(cell := self.evaluate(member), NumberCell):
                    unit = units.unit_of(f"{above.text}/{below.text}")
                    _check_stated(cell, unit, member.place.to(below.place))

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


def _check_stated(cell: NumberCell, given: units.Unit, place: Place) -> None:
    """Holds the unit after a cell to the one that its table states, if they are of one kind."""
    stated = known_unit(cell.stated)
    if cell.stated is None or stated is None or stated.dimension != given.dimension:
        return
    multiple = cell.stated.multiple
    if float(stated.scale) * multiple != float(given.scale):
        text = str(stated).replace("money", units.currency_of(given) or "USD")
        size = text if multiple == 1 else f"{multiple:_.0f} {text}"
        raise place.reading(cell.place.cells).error(
            f"the table gives this column in {size}, not in {given}",
            f"write `{brief(cell.place.text)} {'' if multiple == 1 else '* '}{size}`",
        )


def _from_cells(diagnostic: Diagnostic, cells: str) -> Diagnostic:
    span = diagnostic.span
    if span is None or span.cells:
        return diagnostic
    return diagnostic.model_copy(update={"span": span.model_copy(update={"cells": cells})})
