"""Comparisons, `in`, `and`, `or` and `not`."""

import math
import operator
from collections.abc import Callable

from ufls_dsl.language import readers, syntax, units
from ufls_dsl.language.source import composed
from ufls_dsl.language.values import (
    Flag,
    Nothing,
    Quantity,
    Value,
    Written,
    describe,
)

Evaluate = Callable[[syntax.Node], Value]

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_ROUNDING = 1e-12  # so that 0.1 GW + 0.2 GW == 300 MW


def compare(node: syntax.Comparison, left: Value, right: Value) -> Flag:
    symbol = node.symbol
    if symbol in _ORDERS:
        return Flag(node.place, _ORDERS[symbol](_difference(left, right), 0))
    others = readers.items_of(right) if symbol.endswith("in") else [right]
    found = any(_equal(left, other) for other in others)
    return Flag(node.place, found == (symbol in ("==", "in")))


def connect(node: syntax.Logic, evaluate: Evaluate) -> Value:
    """Operands are evaluated only until the answer is known. `a or b` is `b` if `a` is `none`."""
    if node.word == "not":
        return Flag(node.place, not holds(evaluate(node.operands[0]), "not"))
    for operand in node.operands[:-1]:
        value = evaluate(operand)
        if node.word == "and":
            if not holds(value, "and"):
                return Flag(node.place, False)
        elif not isinstance(value, Nothing) and (not isinstance(value, Flag) or value.state):
            return value
    last = evaluate(node.operands[-1])
    return Flag(node.place, holds(last, "and")) if node.word == "and" else last


def holds(value: Value, what: str) -> bool:
    return not isinstance(value, Nothing) and readers.flag(value, what)


def _equal(left: Value, right: Value) -> bool:
    if isinstance(left, Nothing) or isinstance(right, Nothing):
        return isinstance(left, Nothing) and isinstance(right, Nothing)
    if isinstance(left, Flag) or isinstance(right, Flag):
        return readers.flag(left, "==") == readers.flag(right, "==")
    both_numbers = isinstance(left, Quantity) and isinstance(right, Quantity)
    if isinstance(left, Written) and isinstance(right, Written) and not both_numbers:
        # Letter case is ignored, as in a spreadsheet.
        return composed(left.text).casefold() == composed(right.text).casefold()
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
