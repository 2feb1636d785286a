"""Readers turn a value into what a setting needs, or say why they cannot."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar
from zoneinfo import available_timezones

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir.declarations import LARGEST_NUMBER, Range
from ufls_dsl.language import units
from ufls_dsl.language.arithmetic import as_formula
from ufls_dsl.language.mistakes import brief, one_of, suggest
from ufls_dsl.language.source import composed
from ufls_dsl.language.unit_hints import conversion_hint, written_as
from ufls_dsl.language.values import (
    Flag,
    Formula,
    Items,
    Nothing,
    NumberCell,
    Quantity,
    Requirement,
    Text,
    TextCell,
    Time,
    Value,
    describe,
)
from ufls_dsl.time_zones import ZONE_FORMS, find_zone

T = TypeVar("T")
Reader = Callable[[Value, str], Any]  # takes the value, and the setting's name for messages
_SWITCHES = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def mismatch(value: Value, what: str, needed: str, hint: str) -> InputError:
    return value.place.error(f"`{what}` needs {needed}, but this is {describe(value)}", hint)


def fits(given: units.Unit, unit: str) -> bool:
    """Whether `given` can stand for `unit`. A bare number stands only for a bare number."""
    return given.dimension == units.unit_of(unit).dimension and (bool(given.factors) or not unit)


def is_in(value: Value | None, unit: str) -> bool:
    """Whether the value is one number that can be converted to `unit`."""
    return isinstance(value, Quantity) and fits(value.unit, unit)


def wrong_unit(value: Value, what: str, unit: str, needed: str = "") -> InputError:
    needed = needed or (units.describe(units.unit_of(unit)) if unit else "a number with no unit")
    if isinstance(value, Formula):
        if value.unit == units.RATIO:
            hint = f"give the unit of the file's numbers: `csv(..., unit = {written_as(unit)})`"
            found = "this column has no unit"
        else:
            hint, found = _series_hint(value.unit, unit), f"this is {units.describe(value.unit)}"
        return value.place.error(f"`{what}` needs {needed}, but {found}", hint)
    if not isinstance(value, Quantity):
        return mismatch(value, what, needed, f"write it like `{f'1 {written_as(unit)}'.strip()}`")
    return mismatch(value, what, needed, conversion_hint(value.magnitude, value.unit, unit))


def _series_hint(given: units.Unit, unit: str) -> str:
    if unit == "MW" and fits(units.combine(given, units.UNITS["h"], -1), unit):
        return "divide by the time that each value covers, as in `/ (30 min)`"
    return "check that this is the series you mean, and its unit"


class Amount(Range):
    """Reads one number within a range. A share is given as a fraction."""

    @classmethod
    def of(cls, allowed: Range) -> "Amount":
        return cls(**vars(allowed))

    def __call__(self, value: Value, what: str) -> float:
        if isinstance(value, Formula):
            hint = "prices, limits on power, losses and rates can change with time, but this cannot"
            raise mismatch(value, what, "one value", hint)
        if not isinstance(value, Quantity) or not fits(value.unit, self.unit):
            raise wrong_unit(value, what, self.unit)
        number = units.convert(value.magnitude, value.unit, units.unit_of(self.unit))
        too_small = number < self.low or (self.strict and number < max(self.low, 1e-9))
        if too_small or number > self.high:
            given = f"{value.magnitude:.12g} {value.unit}".strip()
            if not too_small:
                limit = f"at most {self._shown(self.high, value)}"
            elif self.low == 0:
                limit = "more than zero" if self.strict else "zero or more"
            else:
                limit = f"at least {self._shown(self.low, value)}"
            hint = "check the number and its unit" if self.unit else "check the number"
            raise value.place.error(f"`{what}` must be {limit}, but this is {given}", hint)
        if self.whole:
            return _whole(number, value, what)
        return number / 100 if self.unit.startswith("%") else number + 0.0

    def _shown(self, number: float, value: Quantity) -> str:
        return f"{number:,g} {written_as(self.unit, value.unit)}".strip()


def _whole(number: float, value: Value, what: str) -> int:
    if abs(number - round(number)) > 1e-9:
        message = f"`{what}` needs a whole number, but this is {number:.12g}"
        raise value.place.error(message, f"did you mean `{round(number)}`?")
    return round(number)


def positive(unit: str, high: float = LARGEST_NUMBER) -> Amount:
    return Amount(unit, high=high, strict=True)


def signed(unit: str) -> Amount:
    return Amount(unit, low=-LARGEST_NUMBER)


def says_no(cell: TextCell | NumberCell) -> bool:
    return _SWITCHES.get(cell.text.casefold()) is False


def flag(value: Value, what: str) -> bool:
    if isinstance(value, TextCell | NumberCell) and value.text.casefold() in _SWITCHES:
        return _SWITCHES[value.text.casefold()] or any(_is_on(one, what) for one in value.otherwise)
    if not isinstance(value, Flag):
        raise mismatch(value, what, "true or false", "write `true` or `false`")
    return value.state


def _is_on(value: Value | InputError, what: str) -> bool:
    if isinstance(value, InputError):
        raise value
    return not isinstance(value, Nothing) and flag(value, what)


def text(value: Value, what: str) -> str:
    if not isinstance(value, Text):
        raise mismatch(value, what, "a name or text", 'put it in quotes, as in `"215_CT_5"`')
    return composed(value.text)


def choice(*options: str) -> Callable[[Value, str], str]:
    def read(value: Value, what: str) -> str:
        if not isinstance(value, Text):
            raise mismatch(value, what, one_of(options), "write one of those words")
        if value.text not in options:
            message = f"`{what}` cannot be `{brief(value.text)}`"
            raise value.place.error(message, suggest(value.text, options))
        return value.text

    return read


def time_zone(value: Value, what: str) -> str:
    name = text(value, what)
    try:
        find_zone(name)
    except InputError:
        # The nearest name to an offset is one like Etc/GMT+1, whose sign is the other way round.
        places = [] if any(map(str.isdigit, name)) else sorted(available_timezones())
        hint = suggest(name, places, ZONE_FORMS)
        raise value.place.error(f"unknown time zone `{brief(name)}`", hint) from None
    return name


def date(value: Value, what: str) -> Time:
    if not isinstance(value, Time):
        raise mismatch(value, what, "a date", "write it like `2030-07-06 00:00`, with no quotes")
    return value


def list_of(read: Callable[[Value, str], T], most: int) -> Callable[[Value, str], tuple[T, ...]]:
    """A list of values. One value alone counts as a list of one."""

    def read_all(value: Value, what: str) -> tuple[T, ...]:
        items = items_of(value)
        if not 1 <= len(items) <= most:
            raise value.place.error(
                f"`{what}` needs from 1 to {most:,} values, but this has {len(items):,}",
                "remove values from the list" if items else "add a value, or leave the setting out",
            )
        return tuple(read(item, what) for item in items)

    return read_all


def items_of(value: Value) -> list[Value]:
    return value.items if isinstance(value, Items) else [value]


def pair(
    first: Reader, second: Callable[[Value, str], T], form: str
) -> Callable[[Value, str], tuple[float, T]]:
    def read(value: Value, what: str) -> tuple[float, T]:
        if not isinstance(value, Items) or len(value.items) != 2:
            raise value.place.error(f"each entry of `{what}` needs two values", f"write `{form}`")
        return first(value.items[0], what), second(value.items[1], what)

    return read


def series(*allowed: str) -> Callable[[Value, str], Formula]:
    """A constant, a list or a file's column, in one of the `allowed` units."""
    needed = " or ".join(units.describe(units.unit_of(unit)) for unit in allowed)

    def read(value: Value, what: str) -> Formula:
        if not isinstance(value, Quantity | Items | Formula):
            hint = 'write `30 GW`, `[29, 31] GW` or `csv("FILE", column = "NAME", unit = MW)`'
            raise mismatch(value, what, needed, hint)
        formula = as_formula(value)
        if any(fits(formula.unit, unit) for unit in allowed):
            return formula
        if isinstance(value, Items):
            raise value.place.error(
                f"`{what}` needs {needed}, but each value here is {units.describe(formula.unit)}",
                _series_hint(formula.unit, allowed[0])
                if formula.unit.factors
                else f"put {one_of(map(written_as, allowed))} after the list",
            )
        raise wrong_unit(value, what, allowed[0], needed)

    return read


@dataclass(frozen=True)
class AmountOrSeries:
    """One number as `amount` takes it, or a series of them."""

    amount: Amount

    def __call__(self, value: Value, what: str) -> "float | PendingSeries":
        if isinstance(value, Items | Formula):
            return PendingSeries(series(self.amount.unit)(value, what), self, what)
        return float(self.amount(value, what))


@dataclass(frozen=True)
class PendingSeries:
    """A series that waits for the model's steps to be known."""

    formula: Formula
    reader: AmountOrSeries
    what: str


def formulas_in(read: object) -> Iterator[Formula]:
    """The series in what a reader gave."""
    if isinstance(read, Formula | PendingSeries):
        yield read.formula if isinstance(read, PendingSeries) else read
    elif isinstance(read, Requirement):
        yield from formulas_in(tuple(part.factor for part in read.margin.parts))
    elif type(read) is tuple:
        for part in read:
            yield from formulas_in(part)


SWITCH = Amount("", high=1, whole=True)  # at one step of a series


def is_energy(value: Value | None) -> bool:
    """Of a number, a list or a column of a file."""
    while isinstance(value, Items) and value.items:
        value = value.items[0]
    return isinstance(value, Quantity | Formula) and fits(value.unit, "MWh")
