"""Comparisons, `in`, `and`, `or` and `not`."""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from unicodedata import normalize

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language import readers, syntax, units
from ufls_dsl.language.values import (
    Flag,
    Linear,
    Nothing,
    NumberCell,
    Quantity,
    Requirement,
    TextCell,
    Value,
    Word,
    Written,
    describe,
)

Evaluate = Callable[[syntax.Node], Value]

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_ROUNDING = 1e-12  # so that 0.1 GW + 0.2 GW == 300 MW
_IN_A_RULE = {
    "and": "write a rule for each condition",
    "or": "for one unit or another, write `generator.a.online + generator.b.online >= 1`",
    "not": "turn the comparison round",
}


def compare(node: syntax.Comparison, left: Value, right: Value) -> Flag:
    symbol = node.symbol
    if symbol in _ORDERS:
        return Flag(node.place, _ORDERS[symbol](_difference(left, right), 0))
    others = readers.items_of(right) if symbol.endswith("in") else [right]
    found = any(_equal(left, other) for other in others)
    return Flag(node.place, found == (symbol in ("==", "in")))


def connect(node: syntax.Logic, evaluate: Evaluate) -> Value:
    """Operands are evaluated only until the answer is known."""
    if node.word == "not":
        return Flag(node.place, not holds(evaluate(node.operands[0]), "not"))
    if node.word == "and":
        return Flag(node.place, all(holds(evaluate(each), "and") for each in node.operands))
    return _either(node.operands, evaluate)


def holds(value: Value, what: str) -> bool:
    _refuse_in_rule(value, what)
    return not isinstance(value, Nothing) and readers.flag(value, what)


def _either(operands: Sequence[syntax.Node], evaluate: Evaluate) -> Value:
    """The first that is neither `none` nor false.

    A cell that says 0 or `no` may be a number, a name or a switch, which only its use will tell.
    So it stands, and carries what follows it for `readers.flag`.
    """
    for at, operand in enumerate(operands[:-1], 1):
        value = evaluate(operand)
        _check_before_or(operand, value)
        if isinstance(value, TextCell | NumberCell) and readers.says_no(value):
            return replace(value, otherwise=(*value.otherwise, *_rest(operands[at:], evaluate)))
        if not isinstance(value, Nothing) and (not isinstance(value, Flag) or value.state):
            return value
    return evaluate(operands[-1])


def _rest(operands: Sequence[syntax.Node], evaluate: Evaluate) -> list[Value | InputError]:
    """A last `true` is the default for a blank, since as a condition it would always hold."""
    if isinstance(operands[-1], syntax.Name) and operands[-1].text == "true":
        operands = operands[:-1]
    try:
        return [_either(operands, evaluate)] if operands else []
    except InputError as error:
        return [error]


def _check_before_or(operand: syntax.Node, value: Value) -> None:
    _refuse_in_rule(value, "or")
    written = operand.value if isinstance(operand, syntax.WithUnits) else operand
    if isinstance(written, syntax.String | syntax.Number | syntax.List) or isinstance(value, Word):
        raise operand.place.error(
            "this is never `none` or false, so what follows its `or` would be ignored",
            'for one of several values, write `u.fuel in ["gas", "oil"]` or `trips = each [a, b]`',
        )


def _refuse_in_rule(value: Value, what: str) -> None:
    if isinstance(value, Requirement | Linear) and what in _IN_A_RULE:
        raise value.place.error(f"a rule must be linear, but `{what}` is not", _IN_A_RULE[what])


def _equal(left: Value, right: Value) -> bool:
    if isinstance(left, Nothing) or isinstance(right, Nothing):
        return isinstance(left, Nothing) and isinstance(right, Nothing)
    if isinstance(left, Flag) or isinstance(right, Flag):
        return readers.flag(left, "==") == readers.flag(right, "==")
    both_numbers = isinstance(left, Quantity) and isinstance(right, Quantity)
    if isinstance(left, Written) and isinstance(right, Written) and not both_numbers:
        # Letter case is ignored, as in a spreadsheet, and so is the width of East Asian letters.
        return len({normalize("NFKC", side.text).casefold() for side in (left, right)}) == 1
    return _difference(left, right) == 0


def _difference(left: Value, right: Value) -> float:
    if (
        not isinstance(left, Quantity)
        or not isinstance(right, Quantity)
        or left.unit.dimension != right.unit.dimension
    ):
        hint = "compare numbers in units of one kind, or text with text by `==`, `!=` or `in`"
        if isinstance(left, Nothing) or isinstance(right, Nothing):
            hint = "test for it first, as in `u.size != none and u.size > 50`"
        message = f"cannot compare {describe(left)} with {describe(right)}"
        raise left.place.error(message, hint, right.place)
    other = units.convert(right.magnitude, right.unit, left.unit)
    return 0.0 if math.isclose(left.magnitude, other, rel_tol=_ROUNDING) else left.magnitude - other
