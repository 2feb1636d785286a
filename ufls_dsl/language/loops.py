"""Puts in place of each `for` its statements, once for every row of its table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ufls_dsl.ir import DataSource
from ufls_dsl.language import limits, readers, syntax
from ufls_dsl.language.conditions import holds
from ufls_dsl.language.evaluation import Evaluator, is_reserved
from ufls_dsl.language.mistakes import Log, TooManyErrors
from ufls_dsl.language.rows import InRow, Row, Tables, columns_of
from ufls_dsl.language.source import Place, composed
from ufls_dsl.language.values import TableFile, Text, describe


class Unroller:
    """Evaluates only tables, conditions and names. Settings wait, each tied to its row."""

    def __init__(self, evaluator: Evaluator, tables: Tables, log: Log) -> None:
        self.sources: dict[str, DataSource] = {}  # the tables read, by path
        self.failed = False  # blocks may be missing
        self._evaluator, self._tables, self._log = evaluator, tables, log
        self._budget = limits.LOOP_LINES

    def unroll(
        self, statements: Sequence[syntax.Node], row: Row | None = None
    ) -> list[syntax.Node]:
        made: list[syntax.Node] = []
        for statement in statements:
            if isinstance(statement, InRow):
                made += self.unroll([statement.value], statement.row)
                continue
            if not isinstance(statement, syntax.Loop | syntax.Block | syntax.Provides):
                made.append(_in_row(statement, row))
                continue
            with self._log.attempt():
                made += self._unroll(statement, row)
                continue
            self.failed = True
        return made

    def _unroll(self, statement: syntax.Node, row: Row | None) -> Iterator[syntax.Node]:
        match statement:
            case syntax.Loop():
                yield from self._loop(statement, row)
            case syntax.Block():
                name = statement.name and self._name(statement.name, row)
                if statement.kind.text == "case":  # its own `let` names are not known yet
                    body: list[syntax.Node] = [_deferred(line, row) for line in statement.body]
                else:
                    body = self.unroll(statement.body, row)
                yield replace(statement, place=_marked(statement.place, row), name=name, body=body)
            case syntax.Provides():
                yield _in_row(replace(statement, service=self._name(statement.service, row)), row)

    def _loop(self, loop: syntax.Loop, outer: Row | None) -> Iterator[syntax.Node]:
        table = self._evaluator.evaluate(_value_in_row(loop.table, outer))
        if not isinstance(table, TableFile):
            raise readers.mismatch(table, "for", "a table", 'write `for u in table("units.csv")`')
        name, lets = loop.name.text, _own_lets(loop)
        records = self._tables.read(table, columns_of(name, [loop.where, loop.body]))
        self.sources[records.source.path] = records.source
        for warning in records.warnings:
            self._log.warn(warning.message, warning.hint, table.place.span)
        body = [statement for statement in loop.body if not isinstance(statement, syntax.Let)]
        self._spend(len(records.rows), loop.place)
        rows = (Row(name, records, at, outer, lets) for at in range(len(records.rows)))
        chosen = [row for row in rows if self._admits(loop.where, row)]
        self._spend(len(chosen) * _lines(body), loop.place)
        for row in chosen:
            yield from self.unroll(body, row)
        if not chosen and outer is None and not self.failed:
            message = f"no row of {records.file} meets this condition, so the `for` makes nothing"
            self._log.warn(message, "check it against the table", (loop.where or loop).place.span)

    def _admits(self, condition: syntax.Node | None, row: Row) -> bool:
        if condition is None:
            return True
        with self._log.attempt():
            return holds(self._evaluator.evaluate(_value_in_row(condition, row)), "where")
        self.failed = True
        return False

    def _name(self, name: syntax.Name, row: Row | None) -> syntax.Name:
        if not isinstance(name, syntax.ComputedName):
            return syntax.Name(_marked(name.place, row), name.text)
        value = self._evaluator.evaluate(_value_in_row(name.value, row), words=True)
        if not isinstance(value, Text):
            hint = "fill the cell, or leave the row out with `where`" if row else "put it in quotes"
            raise value.place.error(f"a name must be text, but this is {describe(value)}", hint)
        return syntax.Name(name.place.reading(value.place.cells), composed(value.text))

    def _spend(self, lines: int, place: Place) -> None:
        self._budget -= lines
        if self._budget < 0:
            error = place.error(
                f"the `for` loops read or make more than {limits.LOOP_LINES:,} rows and lines",
                "shorten the tables, or group identical units in one row with `units`",
            )
            raise TooManyErrors(error.diagnostics)


def _lines(body: Sequence[syntax.Node]) -> int:
    return len(body) + sum(_lines(line.body) for line in body if isinstance(line, syntax.Block))


def _own_lets(loop: syntax.Loop) -> dict[str, syntax.Node]:
    lets: dict[str, syntax.Node] = {}
    for let in loop.body:
        if isinstance(let, syntax.Let):
            if let.update or let.name.text in lets or is_reserved(let.name.text):
                raise let.place.error(
                    f"`{let.name.text}` cannot be bound here",
                    "a `let` in a `for` is declared once, and is no unit or keyword",
                )
            lets[let.name.text] = let.value
    return lets


def _deferred(line: syntax.Node, row: Row | None) -> syntax.Node:
    """A line of a `case`. Its blocks and loops are unrolled when the case is built."""
    is_nested = isinstance(line, syntax.Loop | syntax.Block)
    return _value_in_row(line, row) if is_nested else _in_row(line, row)


def _in_row(statement: syntax.Node, row: Row | None) -> syntax.Node:
    """A line with each of its values tied to `row`."""
    if row is None:
        return statement
    values = {
        part: _value_in_row(value, row)
        for part, value in syntax.parts(statement).items()
        if isinstance(value, syntax.Node) and part not in ("name", "service")
    }
    return replace(statement, place=row.mark(statement.place), **values)


def _value_in_row(value: syntax.Node, row: Row | None) -> syntax.Node:
    if isinstance(value, syntax.Offer):
        price = value.price and _value_in_row(value.price, row)
        return syntax.Offer(value.place, _value_in_row(value.amount, row), price)
    return value if row is None else InRow(value.place, value, row)


def _marked(place: Place, row: Row | None) -> Place:
    return place if row is None else row.mark(place)
