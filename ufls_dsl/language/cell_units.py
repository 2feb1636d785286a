"""Checks the unit that a formula gives a cell against the unit that its table states."""

import math
from collections.abc import Iterable
from typing import Literal

from ufls_dsl.language import units
from ufls_dsl.language.derivations import CellUse, Derivation
from ufls_dsl.language.mistakes import Log, brief
from ufls_dsl.language.source import CellAddress
from ufls_dsl.language.units import Unit
from ufls_dsl.language.values import stated_amount
from ufls_dsl.series.stated_unit import StatedUnit

ROUNDING = 0.005  # so that 0.0167 passes for 1/60
_HOUR, _SECOND, _ENERGY = map(units.unit_of, ("h", "s", "MWh"))

Verdict = Literal["agrees", "doubtful", "wrong"]  # silence, a warning, or an error


def check_units(
    derivation: Derivation, as_share: bool, cells: Iterable[CellAddress], log: Log
) -> None:
    """With `as_share`, a cell that is given no unit has been taken for a fraction.

    `cells` are those that the formula has read in the present row.
    """
    for use in derivation.uses:
        if use.given.factors:
            verdict = _with_unit(use)
        else:
            verdict = _as_fraction(use) if as_share else "agrees"
        if verdict == "agrees":
            continue
        problem, hint = _explanation(use)
        if verdict == "wrong" and use.stated.is_certain:
            own = tuple(cell for cell in cells if (cell.file, cell.column) == use.column)
            raise use.place.reading(own).error(f"the table gives this column {problem}", hint)
        file, column = use.column
        log.warn(f"{file} gives the column `{column}` {problem}", hint, use.place.span)


def _with_unit(use: CellUse) -> Verdict:
    given, factors, stated, unit = use.given, use.factors, use.stated, use.unit
    if given.dimension != unit.dimension:
        if factors.scales or not use.is_direct or not stated.stands_alone:
            return "agrees"
        return compare_across_dimensions(given, stated, unit)
    conversion = float(unit.scale / given.scale) * stated.multiple
    fits = is_among(conversion, (1.0, factors.product, *factors.each))
    may_fit = fits or may_include(factors.product, conversion)
    ours, theirs = units.currency_of(given), units.currency_of(unit)
    is_other_currency = theirs is not None and ours != theirs
    if factors.scales and (is_other_currency or not is_power_of_ten(stated.multiple)):
        # The factor may be a rate of exchange or a heat rate, which we cannot know.
        return "agrees" if may_fit or not is_power_of_ten(stated.multiple) else "doubtful"
    if not fits:
        is_inertia = (given, unit) == (_SECOND, _HOUR)  # `h` is also the inertia constant
        is_unclear = may_fit or is_inertia or (factors.scales and not use.is_direct)
        return "doubtful" if is_unclear else "wrong"
    is_unnamed = not theirs and stated.multiple >= 1  # a sign such as $, but not cents
    if is_other_currency or (is_unnamed and ours in ("EUR", "GBP") and not factors.scales):
        return "doubtful"
    return "agrees"


def compare_across_dimensions(given: Unit, stated: StatedUnit, unit: Unit) -> Verdict:
    """For a heading whose unit has another dimension. Headings are often loose or incomplete."""
    if {given.dimension, unit.dimension} == {_SECOND.dimension, _ENERGY.dimension}:
        return "wrong"  # an inertia constant for a stored energy, or the reverse
    if len(stated.text.strip("%")) == 1 or stated[:2] == ("%", 100):
        return "doubtful"  # `P(t)`, `Cost(s)` or `H (pu)`
    if (currency := units.currency_of(given)) is not None:
        per = units.combine(given, units.unit_of(currency), -1)
        for part in (per, units.combine(units.BARE, per, -1)):  # `Cost (per MWh)`, `Cost (MWh)`
            if part.dimension == unit.dimension:
                return "agrees" if part.scale == unit.scale else "wrong"
    multiple = stated.multiple if is_power_of_ten(stated.multiple) else 1.0
    (kind, size), (stated_kind, stated_size) = _without_time(given), _without_time(unit)
    is_loose = kind == stated_kind and math.isclose(size, stated_size * multiple)
    return "doubtful" if is_loose else "wrong"  # `£/MW` for £/MWh, or `MW/s` for MWs


def _without_time(unit: Unit) -> tuple[units.Dimension, float]:
    """The dimension and size that are left if time is ignored: kW, kWh and kW/min are alike."""
    size = 1.0
    for name, power in unit.factors:
        if (part := units.find_unit(name)) is not None and part.dimension != _HOUR.dimension:
            size *= float(part.scale / (_SECOND.scale if name.endswith("s") else 1)) ** power
    dimension = zip(unit.dimension, _HOUR.dimension, strict=True)
    return tuple(0 if is_time else power for power, is_time in dimension), size


def _as_fraction(use: CellUse) -> Verdict:
    if use.stated[:2] != ("%", 1):
        return "agrees"
    factors = use.factors.product, *use.factors.each
    if any(is_power_of_ten(by) and by < 0.011 for by in factors):
        return "agrees"
    return "doubtful" if may_include(use.factors.product, 0.01) else "wrong"


def is_among(conversion: float, factors: Iterable[float]) -> bool:
    return any(math.isclose(abs(by), conversion, rel_tol=ROUNDING) for by in factors)


def may_include(factor: float, conversion: float) -> bool:
    """Whether a factor is nearer to the conversion than to 1, as 30 is to 60 minutes an hour."""
    if not 0 < factor < math.inf or is_power_of_ten(factor):
        return False
    return abs(math.log(factor / conversion)) < abs(math.log(factor))


def is_power_of_ten(number: float) -> bool:
    return 0 < number < math.inf and abs(math.log10(number) - round(math.log10(number))) < 1e-9


def _explanation(use: CellUse) -> tuple[str, str]:
    cell, multiple = brief(use.cell.text), use.stated.multiple
    if not use.given.factors:
        hint = f"write `{cell} %`; or, if it holds fractions, take the % out of its heading"
        return "in %, but it is used as a fraction", hint
    size = stated_amount(use.stated, use.given)
    hint = f"write `{cell} {'' if multiple == 1 else '* '}{size}`"
    ours, theirs = units.currency_of(use.given), units.currency_of(use.unit)
    if ours and theirs != ours and use.given.dimension == use.unit.dimension:
        if theirs:
            hint = "write that currency, or multiply by the rate of exchange"
        elif ours in ("EUR", "GBP") and use.given.scale == use.unit.scale * multiple:
            size, hint = "another currency", "check it, or multiply by the rate of exchange"
    if use.stated[:2] == ("%", 100):
        size = "per unit"
    return f"in {size}, not in {use.given}", hint
