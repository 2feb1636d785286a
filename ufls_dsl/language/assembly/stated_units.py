"""Holds the `unit` of a `csv(...)` to the one that its file states."""

import math

from ufls_dsl.language import units
from ufls_dsl.language.cell_units import ROUNDING, is_power_of_ten
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.units import Unit
from ufls_dsl.language.values import FileColumn, known_unit
from ufls_dsl.series import Column, Samples

_POWER, _ENERGY, _PERCENT, _MONEY = map(units.unit_of, ("MW", "MWh", "%", "money"))
_RAMP, _HOUR = map(units.unit_of, ("MW/h", "h"))


def stated_scale(
    term: FileColumn, column: Column, factors: tuple[float, ...], result: Unit
) -> float:
    """What to multiply the column by: percentages need no `unit`. Raises on a contradiction.

    The model's formula multiplies the column by `factors`, which are NaN for other series, and
    gives a series in `result`. So it may make the conversion itself.
    """
    stated = known_unit(column.unit)
    if stated is None or column.unit is None:
        return 1.0
    multiple, basis = column.unit.multiple, column.unit.basis
    size, given = float(stated.scale) * multiple, term.unit
    if stated.dimension == _MONEY.dimension and (currency := units.currency_of(given)):
        given = units.unit_of(currency)  # a cell such as $61.25 does not say what it pays for
    scales = _scales(given, factors)
    is_converted = any(math.isclose(scale, size, rel_tol=ROUNDING) for scale in scales)
    is_scaled = any(by != 1 for by in factors)

    if given == units.RATIO and stated == _PERCENT:
        by_hand = is_converted or (not is_scaled and "%" in dict(result.factors))
        if basis == "mark" or not (by_hand or is_scaled):
            return size
        agrees = by_hand  # another factor may or may not include the hundredth
    elif given.dimension == stated.dimension:
        currencies = {units.currency_of(given), units.currency_of(stated)} - {None}
        is_foreign = len(currencies) > 1 or not is_power_of_ten(multiple)
        agrees = is_scaled if is_foreign else is_converted
    elif basis in ("mark", "loose"):
        agrees = basis == "loose"
    elif given == units.RATIO and result.dimension == stated.dimension:
        agrees = is_scaled or math.isclose(result.scale, size)
    elif given == units.RATIO:
        agrees = is_scaled or basis != "name" or any(result.dimension)
    elif {given.dimension, stated.dimension} == {_POWER.dimension, _ENERGY.dimension}:
        hours = column.usual_row_h() or math.nan
        size *= hours if given.dimension == _ENERGY.dimension else 1 / hours
        agrees = any(math.isclose(scale, size) for scale in scales)
    elif (given.dimension, stated.dimension) == (_POWER.dimension, _RAMP.dimension):
        # Operators head an hourly load `MW/h`. A formula may also add the time itself.
        whole = result if result.dimension == stated.dimension else units.combine(given, _HOUR, -1)
        agrees = is_scaled or math.isclose(whole.scale, size)
    else:  # what is said of a file may be meant of its other columns
        agrees = basis == "file" or (is_scaled and "/" in column.unit.text)
    if agrees:
        return 1.0

    has = "no `unit`" if given == units.RATIO else f"`unit = {term.unit}`"
    written = str(stated).replace("money", units.currency_of(given) or "USD")
    hint = f"write `unit = {written}`"
    if multiple != 1:
        hint, written = f"{hint}, and multiply by {multiple:_.10g}", f"{multiple:,.10g} {written}"
    if stated.dimension == _ENERGY.dimension:
        hint += ", and divide by the time of one row"
    message = f"the column `{column.source.column}` is in {written}, but this has {has}"
    raise term.place.error(message, hint)


def check_trace_unit(term: FileColumn, samples: Samples, factors: tuple[float, ...]) -> None:
    """Deviations in Hz that were read as mHz would pass for a calm day."""
    stated = known_unit(samples.unit)
    if stated is None or stated.dimension != term.unit.dimension:
        return
    if not any(math.isclose(scale, stated.scale) for scale in _scales(term.unit, factors)):
        message = (
            f"the column `{samples.cells.name}` is in {stated}, but this has `unit = {term.unit}`"
        )
        raise term.place.error(message, f"write `unit = {stated}`")


def _scales(given: Unit, factors: tuple[float, ...]) -> list[float]:
    """The sizes of unit that the formula may mean, since any of its factors may be a conversion."""
    return [float(given.scale) * by for by in (1.0, math.prod(factors), *factors)]


def warn_of_unit_left_out(term: FileColumn, column: Column, log: Log) -> None:
    """For a column that is taken as a share. The output of 1 kW of plant is one, if in kW."""
    stated = known_unit(column.unit) if column.unit and column.unit.basis != "loose" else None
    if term.unit == units.RATIO and stated not in (None, _PERCENT):
        log.warn(
            f"the column `{column.source.column}` is in {stated}, but it is read as a share",
            f"write `unit = {stated}`, and divide by the size of the plant to make it a share",
            term.place.span,
        )
