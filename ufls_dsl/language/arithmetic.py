"""`+ - * /`, `min` and `max` on quantities, lists and series, with dimensions checked."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from ufls_dsl.ir.declarations import LARGEST_NUMBER
from ufls_dsl.language import limits, units
from ufls_dsl.language.mistakes import brief
from ufls_dsl.language.source import Place
from ufls_dsl.language.units import Unit
from ufls_dsl.language.values import (
    Blank,
    Formula,
    Items,
    Nothing,
    NumberCell,
    Operation,
    Quantity,
    Term,
    Text,
    TextCell,
    Value,
    Written,
    describe,
)

OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "min": np.minimum,
    "max": np.maximum,
}
_MAX_POWER = 6  # of one unit in a product; it keeps scales within the range of a float


def apply(symbol: str, left: Value, right: Value, place: Place) -> Value:
    if isinstance(left, Quantity) and isinstance(right, Quantity):
        unit, scale = _result_unit(symbol, left, right, place)
        if symbol == "/" and right.magnitude == 0:
            raise right.place.error("this divides by zero", "divide by something else")
        magnitude = float(OPERATORS[symbol](left.magnitude, right.magnitude * scale))
        return Quantity(place, checked(magnitude, place), unit)
    if isinstance(left, Blank) or isinstance(right, Blank):
        return _with_blank(symbol, left, right)
    is_typo = {type(left), type(right)} == {TextCell, NumberCell}  # in a sum of two cells
    if symbol == "+" and isinstance(left, Written) and isinstance(right, Written) and not is_typo:
        # A path stays relative to the file in which its first part is written.
        own = place if left.place.source is place.source else left.place
        return Text(own, _joined(left.text, right.text, place))
    if isinstance(left, Formula) or isinstance(right, Formula):
        return _on_series(symbol, as_formula(left), as_formula(right), place)
    if isinstance(left, Items) or isinstance(right, Items):
        return _on_lists(symbol, left, right, place)
    if isinstance(left, Nothing) and isinstance(right, Quantity):
        return left  # so that a unit can follow `[0.5, 1, none]`
    raise _not_a_number(right if isinstance(left, Quantity) else left)


def _with_blank(symbol: str, left: Value, right: Value) -> Blank:
    """A product is as absent as its factor. A sum is not, for its other terms would be lost."""
    blank, other = (left, right) if isinstance(left, Blank) else (right, left)
    if symbol not in "*/":
        hint = f"fill it, or give a default, as in `({brief(blank.place.text)} or 0)`"
        raise blank.place.error(f"`{symbol}` needs two values, but this is a blank cell", hint)
    if not isinstance(other, Quantity | Items | Formula | Nothing):
        raise _not_a_number(other)
    return Blank(blank.place)


def _joined(left: str, right: str, place: Place) -> str:
    if len(left) + len(right) > limits.TEXT_LENGTH:
        message = f"joined text may have {limits.TEXT_LENGTH:,} characters at most"
        raise place.error(message, "join fewer parts")
    return left + right


def checked(magnitude: float, place: Place) -> float:
    if not abs(magnitude) <= LARGEST_NUMBER:
        raise place.error(
            f"this number is larger than the limit of {LARGEST_NUMBER:.0e}",
            "to have no limit, leave the setting out or write `none`",
        )
    return magnitude


def make_list(items: list[Value], place: Place) -> Items:
    inner = [item for item in items if isinstance(item, Items)]
    size = len(items) + sum(item.size for item in inner)
    depth = 1 + max((item.depth for item in inner), default=0)
    if size > limits.LIST_VALUES or depth > limits.LIST_DEPTH:
        raise place.error(
            f"a list may hold {limits.LIST_VALUES:,} values, nested {limits.LIST_DEPTH} deep",
            "keep long series in data files, and read them with `csv(...)`",
        )
    return Items(place, items, size, depth)


def as_formula(value: Value) -> Formula:
    """A constant or a list, in the form that a series from a file has."""
    if isinstance(value, Formula):
        return value
    if isinstance(value, Quantity):
        return Formula(value.place, value.magnitude, value.unit)
    if not isinstance(value, Items):
        raise _not_a_number(value)
    quantities = [item for item in value.items if isinstance(item, Quantity)]
    if not quantities or len(quantities) < len(value.items):
        odd = next((item for item in value.items if not isinstance(item, Quantity)), value)
        raise odd.place.error("a series needs one number for each step", "write `[29, 31.5] GW`")
    first = quantities[0]
    for item in quantities:
        if item.unit is not first.unit and not _alike(item.unit, first.unit):
            raise item.place.error(
                f"this list mixes {describe(first)} with {describe(item)}",
                "put one unit after the whole list, as in `[29, 31.5] GW`",
                first.place,
            )
    term = tuple(units.convert(item.magnitude, item.unit, first.unit) for item in quantities)
    return Formula(value.place, term, first.unit)


def _alike(left: Unit, right: Unit) -> bool:
    return left.dimension == right.dimension and bool(left.factors) == bool(right.factors)


def _not_a_number(value: Value) -> Exception:
    hint = "only numbers, lists and series take units and `+ - * /`"
    if isinstance(value, TextCell):
        hint = "write a number in the cell, or leave it blank for `none`"
    return value.place.error(f"arithmetic needs numbers, but this is {describe(value)}", hint)


def _result_unit(
    symbol: str, left: Quantity | Formula, right: Quantity | Formula, place: Place
) -> tuple[Unit, float]:
    """The unit of the result, and the factor by which to scale the right side first."""
    if symbol in "*/":
        unit = units.combine(left.unit, right.unit, 1 if symbol == "*" else -1)
        if sum(abs(power) for _, power in unit.factors) > _MAX_POWER:
            raise place.error(f"no setting takes a quantity in {unit}", "check each `*` and `/`")
        return unit, 1.0
    if left.unit.dimension != right.unit.dimension:
        verb, link = {"+": ("add", "to"), "-": ("subtract", "from")}.get(
            symbol, ("compare", "with")
        )
        raise right.place.error(
            f"cannot {verb} {units.describe(right.unit)} {link} {units.describe(left.unit)}",
            "give both sides a unit of the same kind, or bracket the sum: `(1 + 2) GW`",
            left.place,
        )
    is_share = right.unit.factors and not left.unit.factors  # as in 1 − 5 %
    return units.RATIO if is_share else left.unit, units.factor(right.unit, left.unit)


def _on_lists(symbol: str, left: Value, right: Value, place: Place) -> Items:
    if isinstance(left, Items) and isinstance(right, Items):
        if len(left.items) != len(right.items):
            raise right.place.error(
                f"these lists differ in length: {len(left.items)} and {len(right.items)}",
                "give both one value for each step",
                left.place,
            )
        if max(left.depth, right.depth) > 1:
            hint = "write the entries out in full"
            raise place.error("a list of lists can only be combined with one value", hint)
        pairs = zip(left.items, right.items, strict=True)
        items = [apply(symbol, a, b, a.place) for a, b in pairs]
    elif isinstance(left, Items):
        items = [apply(symbol, item, right, item.place) for item in left.items]
    else:
        assert isinstance(right, Items)
        items = [apply(symbol, left, item, item.place) for item in right.items]
    return make_list(items, place)


def _on_series(symbol: str, left: Formula, right: Formula, place: Place) -> Formula:
    unit, scale = _result_unit(symbol, left, right, place)
    terms = left.terms + right.terms
    if terms > limits.SERIES_TERMS:
        raise place.error(
            f"a series may be computed from {limits.SERIES_TERMS} terms at most",
            "do this arithmetic in the data file",
        )
    scaled: Term = right.term if scale == 1 else Operation("*", right.term, scale)
    return Formula(place, Operation(symbol, left.term, scaled), unit, terms)
