"""Checks the `unit` of a `csv(...)` against the unit that its file states."""

import math
from collections.abc import Iterator, Mapping

from ufls_dsl.language import units
from ufls_dsl.language.cell_units import (
    Verdict,
    compare_across_dimensions,
    is_among,
    is_power_of_ten,
    may_include,
)
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.units import Unit
from ufls_dsl.language.values import FileColumn, Formula, Operation, Term, known_unit
from ufls_dsl.series import Column
from ufls_dsl.series.stated_unit import StatedUnit

Factors = tuple[float, ...]  # what a formula multiplies a column by; NaN stands for a series

_POWER, _ENERGY, _PERCENT, _MONEY = map(units.unit_of, ("MW", "MWh", "%", "money"))
_RAMP, _HOUR = map(units.unit_of, ("MW/h", "h"))
_SHARES_OF_CAPACITY = {f"{size}W{hours}/{size}W" for size in "kMG" for hours in ("", "h")}


def factors_of(term: Operation) -> tuple[Factors, Factors]:
    """What an operation multiplies its left side and its right side by."""
    left, right = (
        side if isinstance(side, float) else math.nan for side in (term.left, term.right)
    )
    if term.operator == "*":
        return (right,), (left,)
    return ((1 / right if right else math.nan,), (math.nan,)) if term.operator == "/" else ((), ())


def columns_in(term: Term, factors: Factors = ()) -> Iterator[tuple[FileColumn, Factors]]:
    """Each column with its factors, of which the last stands nearest to it."""
    if isinstance(term, FileColumn):
        yield term, factors
    elif isinstance(term, Operation):
        for side, more in zip((term.left, term.right), factors_of(term), strict=True):
            yield from columns_in(side, factors + more)


def stated_scale(term: FileColumn, column: Column, factors: Factors, result: Unit) -> float:
    """What to multiply the column by: percentages need no `unit`. Raises on a contradiction.

    The formula gives a series in `result`, and one of its `factors` may convert the unit.
    """
    verdict, scale = _compare(term.unit, column, factors, result)
    if verdict == "wrong" and column.unit:
        raise term.place.error(*conflict(term, column.source.column, column.unit))
    return (
        scale * 100
        if _is_divided_twice(term, column, scale) and not _undoes_percent(factors, result)
        else scale
    )


def warn_of_doubtful_units(formula: Formula, read: Mapping[FileColumn, Column], log: Log) -> None:
    for term, factors in columns_in(formula.term):
        if (column := read.get(term)) is None:
            continue
        name, span = column.source.column, term.place.span
        verdict, scale = _compare(term.unit, column, factors, formula.unit)
        if verdict == "doubtful" and column.unit:
            message, hint = conflict(term, name, column.unit)
            log.warn(message, f"if the heading means just that, {hint}", span)
        if _is_divided_twice(term, column, scale) and _undoes_percent(factors, formula.unit):
            message = f"the column `{name}` shows 0.35 as 35%, so `* 100` is taken to convert it"
            hint = "remove `* 100` and `unit = %`; if it is an amount, make it the last factor"
            log.warn(message, hint, span)
        # The output of 1 kW of plant is a share, though its file says kW.
        stated = _unit_of(column) if column.unit and column.unit.basis != "possible" else None
        if formula.term is term and term.unit == units.RATIO and stated not in (None, _PERCENT):
            log.warn(
                f"the column `{name}` is in {stated}, but it is read as a share",
                f"write `unit = {stated}`, and divide by the size of the plant to make it a share",
                span,
            )


def conflict(term: FileColumn, name: str, stated: StatedUnit) -> tuple[str, str]:
    """The message and the hint for a column whose file states another unit."""
    unit = known_unit(stated) or units.BARE
    has = "no `unit`" if term.unit == units.RATIO else f"`unit = {term.unit}`"
    written = str(unit).replace("money", units.currency_of(term.unit) or "USD")
    hint = f"write `unit = {written}`"
    if stated.multiple != 1:
        hint += f", and multiply by {stated.multiple:_.10g}"
        written = f"{stated.multiple:,.10g} {written}"
    if unit.dimension == _ENERGY.dimension:
        hint += ", and divide by the time of one row"
    if _are_two_currencies(term.unit, unit):
        hint = "write that currency, or multiply by the rate of exchange"
    return f"the column `{name}` is in {written}, but this has {has}", hint


def converts(given: Unit, factors: Factors, size: float) -> bool:
    """Whether `given` has this size, alone, times any one of the factors, or times them all."""
    return is_among(size / float(given.scale), (1.0, math.prod(factors), *factors))


def _compare(given: Unit, column: Column, factors: Factors, result: Unit) -> tuple[Verdict, float]:
    """The verdict on the given unit, and what to multiply the column by."""
    stated = _unit_of(column)
    if stated is None or column.unit is None:
        return "agrees", 1.0
    multiple, basis = column.unit.multiple, column.unit.basis
    size = float(stated.scale) * multiple
    if stated.dimension == _MONEY.dimension and (currency := units.currency_of(given)):
        given = units.unit_of(currency)  # a cell such as $61.25 does not say what it pays for
    is_converted, is_scaled = converts(given, factors, size), any(by != 1 for by in factors)

    if given == units.RATIO and stated == _PERCENT:
        by_hand = is_converted or (not is_scaled and "%" in dict(result.factors))
        if basis == "explicit" or not (by_hand or is_scaled):
            return "agrees", size
        agrees = by_hand  # another factor may or may not include the hundredth
    elif given.dimension == stated.dimension:
        is_other_currency = _are_two_currencies(given, stated)
        if is_other_currency and is_converted and not is_scaled and "/" not in column.unit.text:
            return "doubtful", 1.0  # a lone currency, as in `price_eur`, may be only a label
        agrees = is_scaled if is_other_currency or not is_power_of_ten(multiple) else is_converted
        if not agrees and may_include(math.prod(factors), size / float(given.scale)):
            return "doubtful", 1.0
    elif basis in ("explicit", "possible"):
        agrees = basis == "possible"
    elif given == units.RATIO and result.dimension == stated.dimension:
        agrees = is_scaled or math.isclose(result.scale, size)
    elif given == units.RATIO:
        agrees = is_scaled or basis != "name" or any(result.dimension)
    elif {given.dimension, stated.dimension} == {_POWER.dimension, _ENERGY.dimension}:
        if stated.factors[0][0].endswith("s"):  # `MWs` may be the plural of MW
            return compare_across_dimensions(given, column.unit, stated), 1.0
        hours = column.usual_row_h() or math.nan
        size *= hours if given.dimension == _ENERGY.dimension else 1 / hours
        agrees = converts(given, factors, size)
    else:
        # Operators head an hourly load `MW/h`. A formula may also add the time itself.
        whole = result if result.dimension == stated.dimension else units.combine(given, _HOUR, -1)
        is_ramp = (given.dimension, stated.dimension) == (_POWER.dimension, _RAMP.dimension)
        agrees = (
            (is_ramp and math.isclose(whole.scale, size))
            or (is_scaled and "/" in column.unit.text)
            or basis == "file"  # which may be meant of its other columns
        )
        if not agrees:
            return compare_across_dimensions(given, column.unit, stated), 1.0
    return "agrees" if agrees else "wrong" if column.unit.is_certain else "doubtful", 1.0


def _unit_of(column: Column) -> Unit | None:
    is_share = column.unit is not None and column.unit.text in _SHARES_OF_CAPACITY
    return None if is_share else known_unit(column.unit)


def _are_two_currencies(one: Unit, other: Unit) -> bool:
    return len({units.currency_of(one), units.currency_of(other)} - {None}) > 1


def _is_divided_twice(term: FileColumn, column: Column, scale: float) -> bool:
    """A workbook stores a shown 35% as 0.35, so a further `%` would make it 0.0035."""
    return column.is_shown_in_percent and (term.unit == _PERCENT or scale != 1)


def _undoes_percent(factors: Factors, result: Unit) -> bool:
    """Whether the column is at once multiplied by a 100 that is not an amount, such as 100 MW."""
    return factors[-1:] == (100,) and (len(factors) > 1 or not any(result.dimension))
