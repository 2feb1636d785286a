"""Expressions to values, with `let` names resolved and dimensions checked."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language import limits, linear, literals, syntax, units
from ufls_dsl.language.arithmetic import apply, make_list
from ufls_dsl.language.conditions import compare, connect
from ufls_dsl.language.functions import Arguments, call
from ufls_dsl.language.mistakes import Log, already_reported, brief, closest, one_of
from ufls_dsl.language.readers import items_of
from ufls_dsl.language.source import Place, composed
from ufls_dsl.language.tokens import RESERVED
from ufls_dsl.language.unit_hints import division_hint, intended_unit
from ufls_dsl.language.values import (
    Each,
    Flag,
    Items,
    Linear,
    Nothing,
    Quantity,
    Text,
    Value,
    Word,
    describe,
)

CONSTANTS = ("true", "false", "none", "all")
_ARGUMENTS_WITH_WORDS = ("column", "sum", "time", "fill", "marks", "sheet", "encoding", "timezone")
_NAMING = (Text, Each, Nothing)  # what a `let` may stand for where a name is wanted


def is_reserved(name: str) -> bool:
    return name in RESERVED or name in CONSTANTS or units.find_unit(name) is not None


class Evaluator:
    """Evaluates the expressions of one model. `excuses` picks out names lost to a mistake."""

    def __init__(
        self, lets: Mapping[str, syntax.Node], log: Log, excuses: Callable[[str], bool]
    ) -> None:
        self.currency: syntax.Name | None = None
        self._lets, self._log, self._excuses = lets, log, excuses
        self._known: dict[str, Value | InputError] = {}
        self._resolving: list[str] = []
        self._depth = self._operations = 0

    def evaluate(self, node: syntax.Node, words: bool = False) -> Value:
        """With `words`, a name stands for itself unless a `let` binds it to a name or to text."""
        if isinstance(node, syntax.Number):
            return literals.number(node.place)
        if self._depth >= limits.EXPRESSION_DEPTH:
            raise node.place.error(
                f"this value is nested more than {limits.EXPRESSION_DEPTH} deep",
                "use fewer `let` names that refer to one another",
            )
        self._depth += 1
        try:
            return self._evaluate(node, words)
        finally:
            self._depth -= 1

    def _evaluate(self, node: syntax.Node, words: bool) -> Value:
        match node:
            case syntax.Name():
                return self._name(node, words)
            case syntax.String():
                return Text(node.place, node.text)
            case syntax.Date():
                return literals.date(node.place)
            case syntax.List():
                return self._list(node, words)
            case syntax.WithUnits():
                return self._with_units(node)
            case syntax.Signed():
                sign = Quantity(node.place, -1.0 if node.negative else 1.0, units.BARE)
                return self._apply("*", sign, self.evaluate(node.value), node.place)
            case syntax.Chain():
                value = self.evaluate(node.first, words and not node.rest)
                for symbol, operand in node.rest:
                    place = node.place.to(operand.place)
                    value = self._apply(symbol, value, self.evaluate(operand), place)
                return value
            case syntax.Call():
                return self._call(node, self._arguments(node))
            case syntax.Comparison():
                return self._compare(node, self.evaluate(node.left), self.evaluate(node.right))
            case syntax.Logic():
                return connect(node, lambda side: self.evaluate(side, words and node.word == "or"))
            case syntax.Member():
                return linear.decision(replace(node, path=[*map(self._part, node.path)]), words)
            case syntax.Each(of=syntax.Name(text="generator")):
                return Each(node.place, None)
            case syntax.Each():
                return Each(node.place, self.evaluate(node.of, words=True))
            case syntax.Pick():
                return self._pick(node, words)
            case syntax.Offer():
                raise node.place.error(
                    "only a tier or a `provides` line takes an amount with a price",
                    "give this setting one value",
                )
        raise already_reported()

    def _part(self, part: syntax.Name) -> syntax.Name:
        """Of a path. One in brackets is worked out, as the name of a block is."""
        if not isinstance(part, syntax.ComputedName):
            return part
        value = self.evaluate(part.value, words=True)
        if not isinstance(value, Text):
            hint = "give one name; if its cell is blank, leave the row out with `where`"
            raise value.place.error(f"a name must be text, but this is {describe(value)}", hint)
        return syntax.Name(part.place, composed(value.text))

    def _call(self, node: syntax.Call, arguments: Arguments) -> Value:
        return call(node, arguments, self._apply)

    def _compare(self, node: syntax.Comparison, left: Value, right: Value) -> Value:
        if isinstance(left, Linear) or isinstance(right, Linear):
            return linear.require(node, left, right)
        return compare(node, left, right)

    def _arguments(self, node: syntax.Call) -> Arguments:
        return [
            (name, self.evaluate(given, bool(name and name.text in _ARGUMENTS_WITH_WORDS)))
            for name, given in node.arguments
        ]

    def _apply(self, symbol: str, left: Value, right: Value, place: Place) -> Value:
        if isinstance(left, Linear) or isinstance(right, Linear):
            return linear.combine(symbol, left, right, place)
        sizes = [side.size for side in (left, right) if isinstance(side, Items)]
        if sizes:
            self._operations += max(sizes)
            if self._operations > limits.LIST_OPERATIONS:
                raise place.error(
                    f"arithmetic on lists may compute {limits.LIST_OPERATIONS:,} values at most",
                    "keep long series in data files, and read them with `csv(...)`",
                )
        return apply(symbol, left, right, place)

    def _list(self, node: syntax.List, words: bool) -> Items:
        if (comma := node.uneven_comma) is not None:
            span = comma.span  # a report's notes show the message alone
            self._log.warn(
                f"the comma at line {span.line}, column {span.column} of {Path(span.file).name} "
                "separates two values",
                "write one number as `1_500` or `29.5`, and put a space between two",
                span,
            )
        items, errors = [], []
        for item in node.items:
            try:
                items.append(self.evaluate(item, words))
            except InputError as error:
                errors.append(error)
                if len(errors) == limits.ERRORS:
                    break
        if errors:
            raise InputError(dict.fromkeys(one for error in errors for one in error.diagnostics))
        return make_list(items, node.place)

    def _pick(self, node: syntax.Pick, words: bool) -> Value:
        values = self.evaluate(node.values, words)
        if not isinstance(values, Items) or node.index >= len(values.items):
            raise node.place.error(
                "`vary` needs a list of values, of the same length in every case",
                "write `vary PATH = [VALUE, ...]`",
            )
        return values.items[node.index]

    def _with_units(self, node: syntax.WithUnits) -> Value:
        value = self.evaluate(node.value)
        for name in node.units:
            unit = self._unit(name)
            if unit is None:
                raise self._unknown_unit(name, node)
            value = self._in_unit(value, unit, node)
        if node.of is not None:
            if node.of.text != "demand":
                raise node.of.place.error(
                    "a share can only be `of demand`", "write `1 % of demand`"
                )
            if not node.units and isinstance(value, Quantity) and not value.unit.factors:
                raise node.place.error("a share of demand needs `%`", "write `1 % of demand`")
            value = self._apply("*", value, Quantity(node.place, 1.0, units.OF_DEMAND), node.place)
        return value

    def _in_unit(self, value: Value, unit: Quantity, node: syntax.WithUnits) -> Value:
        return self._apply("*", value, unit, node.place)

    def _unit(self, name: syntax.Name) -> Quantity | None:
        unit = units.find_unit(name.text)
        if name.text in units.CURRENCIES:
            self.currency = self.currency or name
            if name.text != self.currency.text:
                raise name.place.error(
                    f"this is in {name.text}, but the model's currency is {self.currency.text}",
                    "convert every cost to one currency",
                    self.currency.place,
                )
        return None if unit is None else Quantity(name.place, 1.0, unit)

    def _unknown_unit(self, name: syntax.Name, node: syntax.WithUnits) -> InputError:
        if name.text in self._lets:
            hint = f"to multiply, write `* {name.text}`"
        elif name.text.startswith("_"):
            hint = f'if this is a name, put it in quotes: `"{brief(node.place.text)}"`'
        elif division := division_hint([unit.text for unit in node.units]):
            hint = division
        elif intended := intended_unit(name.text):
            hint = f"did you mean `{intended}`?"
        else:
            hint = f"use an ISO currency code such as `GBP`, or {one_of(units.UNITS)}"
        return name.place.error(f"unknown unit `{brief(name.text)}`", hint)

    def _name(self, name: syntax.Name, words: bool) -> Value:
        text, place = name.text, name.place
        if text == "none":
            return Nothing(place)
        if text in ("true", "false"):
            return Flag(place, text == "true")
        if text in self._lets:
            bound = self._bound(name)
            if not words or all(isinstance(item, _NAMING) for item in items_of(bound)):
                return bound if isinstance(bound, Text) else replace(bound, place=place)
        if words or text == "all":
            return Word(place, text)
        if (unit := self._unit(name)) is not None:
            return unit
        if self._excuses(text):
            raise already_reported()
        intended = closest(text, [*self._lets, *CONSTANTS]) or intended_unit(text)
        hint = (
            f"did you mean `{intended}`?" if intended else "bind it with `let`, or put it in quotes"
        )
        raise place.error(f"unknown name `{brief(text)}`", hint)

    @property
    def names_read(self) -> set[str]:
        """The `let` names on which the values so far depend."""
        return set(self._known)

    def _bound(self, name: syntax.Name) -> Value:
        if name.text in self._resolving:
            cycle = [*self._resolving[self._resolving.index(name.text) :], name.text]
            raise name.place.error(
                f"`{name.text}` is defined in terms of itself: {' → '.join(cycle)}",
                "give one of these names a value of its own",
            )
        if name.text not in self._known:
            self._resolving.append(name.text)
            try:
                self._known[name.text] = self.evaluate(self._lets[name.text])
            except InputError as error:
                self._known[name.text] = error
            finally:
                self._resolving.pop()
        known = self._known[name.text]
        if isinstance(known, InputError):
            raise known
        return known
