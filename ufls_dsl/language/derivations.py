"""What a formula does to the cells of a table, so that each can be checked against its unit."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ufls_dsl.language import units
from ufls_dsl.language.source import Place
from ufls_dsl.language.units import Unit
from ufls_dsl.series.stated_unit import StatedUnit


class Factors(NamedTuple):
    """The plain numbers in a product. Any one of them, or all together, may convert a unit."""

    each: frozenset[float] = frozenset()
    product: float = 1.0
    has_others: bool = False  # cells, series, or amounts with units

    @classmethod
    def of(cls, number: float) -> "Factors":
        if number in (0, 1):
            return NONE if number else OTHERS
        return cls(frozenset({number}), number)

    @property
    def scales(self) -> bool:
        return bool(self.each) or self.has_others

    def times(self, other: "Factors", power: int) -> "Factors":
        if other is NONE:
            return self
        each = {number if power > 0 else 1 / number for number in other.each}
        by = other.product if power > 0 else 1 / (other.product or math.nan)
        return Factors(self.each | each, self.product * by, self.has_others or other.has_others)


NONE, OTHERS = Factors(), Factors(has_others=True)


class CellUse(NamedTuple):
    """A cell whose column states a unit, and what the formula has multiplied it by."""

    cell: Place
    column: tuple[str, str]  # the names of the file and of the column
    stated: StatedUnit
    unit: Unit  # `stated`, without its multiple
    place: Place  # the cell with the units that it is given
    given: Unit = units.BARE
    factors: Factors = NONE
    power: int = 1  # −1 in a divisor
    is_direct: bool = False  # the unit stands right after it, as in `u.size MW`

    def times(self, factors: Factors, power: int) -> "CellUse":
        return self._replace(factors=self.factors.times(factors, power * self.power))

    def times_constant(self, constant: "Constant", power: int, place: Place) -> "CellUse":
        """It takes units until they are of the kind stated: `u.ramp MW`, and then `/ min`."""
        is_bare = not self.given.factors
        is_direct = is_bare and constant.is_suffix and not self.factors.scales
        is_open = self.given.dimension != self.unit.dimension
        if is_bare and self.factors.has_others:  # a unit would belong to the whole product
            is_open = False
        if not is_direct and not (is_open and any(constant.unit.dimension)):
            return self.times(constant.factors, power)
        return self._replace(
            factors=self.factors.times(Factors.of(constant.magnitude), power * self.power),
            given=units.combine(self.given, constant.unit, power * self.power),
            place=place,
            is_direct=self.is_direct or is_direct,
        )


@dataclass(frozen=True, eq=False)
class Derivation:
    """It names no row, so all the rows of a table share it, and it is checked only once."""

    uses: tuple[CellUse, ...] = ()
    factors: Factors = OTHERS


UNCHECKED = Derivation()


class Constant(NamedTuple):
    magnitude: float
    unit: Unit
    is_suffix: bool = False  # a unit written after a value, with no `*`
    made_of: Factors | None = None  # for a product, such as `30 EUR/MWh * 100`

    @property
    def factors(self) -> Factors:
        if self.made_of is not None:
            return self.made_of
        if not any(self.unit.dimension):
            return Factors.of(self.magnitude * float(self.unit.scale))
        return NONE if self.magnitude == 1 else OTHERS


Operand = Derivation | Constant


def derived(symbol: str, left: Operand, right: Operand, place: Place) -> Derivation:
    if symbol not in ("*", "/"):
        return gathered(left, right)
    power = 1 if symbol == "*" else -1
    ours, theirs = uses_of(left), uses_of(right)
    if power < 0 and len(ours) == len(theirs) == 1 and _cancel(*ours, *theirs):
        return UNCHECKED
    theirs = tuple(use._replace(power=use.power * power) for use in theirs)
    uses = [_times(use, right, power, place) for use in ours]
    uses += [_times(use, left, 1, place) for use in theirs]
    return Derivation(_distinct(uses), left.factors.times(right.factors, power))


def gathered(*parts: Operand | None) -> Derivation:
    """For a sum or a list: whatever multiplies it multiplies each part."""
    return Derivation(_distinct([use for part in parts for use in uses_of(part)]))


def uses_of(operand: Operand | None) -> tuple[CellUse, ...]:
    return operand.uses if isinstance(operand, Derivation) else ()


def _times(use: CellUse, other: Operand, power: int, place: Place) -> CellUse:
    if isinstance(other, Constant):
        return use.times_constant(other, power, place)
    return use.times(other.factors, power)


def _cancel(above: CellUse, below: CellUse) -> bool:
    """A ratio of two bare cells in one unit needs none."""
    is_bare = not above.given.factors and not below.given.factors
    return is_bare and above.power == below.power and above.stated[:2] == below.stated[:2]


def _distinct(uses: list[CellUse]) -> tuple[CellUse, ...]:
    """Or `let` names that refer to one another could double their number at each step."""
    if len(uses) < 2:
        return tuple(uses)
    return tuple({(use.cell, use.given, use.power): use for use in uses}.values())
