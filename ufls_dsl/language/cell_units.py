"""Holds the unit that a formula gives a cell to the one that its table states."""

import math
from functools import lru_cache
from typing import Literal

from ufls_dsl.language import units
from ufls_dsl.language.derivations import CellUse, Factors, Operand, uses_of
from ufls_dsl.language.mistakes import Log, brief
from ufls_dsl.language.units import Unit
from ufls_dsl.language.values import stated_amount
from ufls_dsl.series.stated_unit import StatedUnit

ROUNDING = 0.005  # so that 0.0167 passes for 1/60
_HOUR = units.UNITS["h"]


_Verdict = Literal["agrees", "doubtful", "wrong"]


def check_units(derivation: Operand | None, log: Log, as_share: bool) -> None:
    """With `as_share`, a cell that is given no unit has been taken for a fraction."""
    for use in uses_of(derivation):
        if use.given.factors:
            verdict = _with_unit(use.given, use.factors, use.is_direct, use.stated, use.unit)
        else:
            verdict = _as_fraction(use) if as_share else "agrees"
        if verdict == "agrees":
            continue
        message, hint = _explanation(use)
        if verdict == "wrong" and use.stated.is_certain:
            raise use.place.reading(use.cell.cells).error(message, hint)
        log.warn(message, hint, use.place.reading(()).span)  # once for all the rows


@lru_cache(maxsize=1024)  # every row asks the same
def _with_unit(
    given: Unit, factors: Factors, is_direct: bool, stated: StatedUnit, unit: Unit
) -> _Verdict:
    size = float(unit.scale) * stated.multiple
    fits = any(
        math.isclose(float(given.scale) * by, size, rel_tol=ROUNDING)
        for by in (1.0, factors.product, *factors.each)
    )
    if given.dimension != unit.dimension:
        if factors.scales or not is_direct or not stated.is_set_off:
            return "agrees"
        return "doubtful" if fits and _differ_by_an_hour(given, unit) else "wrong"
    ours, theirs = units.currency_of(given), units.currency_of(unit)
    is_foreign = not is_power_of_ten(stated.multiple) or (theirs and ours != theirs)
    if is_foreign and factors.scales:  # by a rate of exchange or a heat rate, which we cannot know
        return "agrees"
    if is_foreign or not fits:
        return "wrong" if is_direct or not factors.scales else "doubtful"
    is_unnamed = not theirs and stated.multiple >= 1  # a sign such as $, but not cents
    return "doubtful" if is_unnamed and ours in ("EUR", "GBP") and not factors.scales else "agrees"


def _as_fraction(use: CellUse) -> _Verdict:
    if use.stated[:2] != ("%", 1):
        return "agrees"
    factors = use.factors.product, *use.factors.each
    is_converted = any(is_power_of_ten(by) and by < 0.011 for by in factors)
    return "agrees" if is_converted else "wrong"


def _differ_by_an_hour(one: Unit, other: Unit) -> bool:
    """Tables of hourly markets write `£/MW` for `£/MWh`."""
    return any(units.combine(one, _HOUR, power).dimension == other.dimension for power in (1, -1))


def is_power_of_ten(number: float) -> bool:
    return 0 < number < math.inf and abs(math.log10(number) - round(math.log10(number))) < 1e-9


def _explanation(use: CellUse) -> tuple[str, str]:
    cell, multiple = brief(use.cell.text), use.stated.multiple
    if not use.given.factors:
        hint = f"write `{cell} %`; or, if it holds fractions, take the % out of its heading"
        return "the table gives this column in %, but it is used as a fraction", hint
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
    return f"the table gives this column in {size}, not in {use.given}", hint
