"""Linear rules, which hold at every step."""

from typing import Annotated

from ufls_dsl.ir.base import Frozen, Located
from ufls_dsl.ir.declarations import LARGEST_NUMBER, Form, Range, Setting
from ufls_dsl.ir.kinds import PLANT_KINDS
from ufls_dsl.ir.series import ValueOrSeries

# What a rule may speak of, by the kind of block, with each quantity's unit.
QUANTITIES = {
    "system": {"inertia": "MWs", "demand": "MW"},
    **{name: kind.quantities for name, kind in PLANT_KINDS.items() if kind.quantities},
    "service": {"response": "MW"},
}
CONSTANT = "one"  # the quantity of a term with no decision in it
# The units that a rule may have, each with that of a price for an hour of it.
RULE_UNITS = {
    "": "money/h",
    "MW": "money/MWh",
    "MWs": "money/MWs/h",
    "MWh": "money/MWh/h",
    "t/h": "money/t",
}


class RuleTerm(Frozen):
    quantity: str  # such as "generator.online", or CONSTANT
    # In the rule's unit for each of the quantity's.
    factor: Annotated[ValueOrSeries, Setting("factor", Range("", low=-LARGEST_NUMBER))]
    block: str | None = None  # None: the sum over every block of the kind


class Rule(Located):
    """The sum of its terms is its margin, which must be zero or more; for an equality, zero."""

    name: str
    terms: Annotated[
        tuple[RuleTerm, ...],
        Setting("require", Form.REQUIREMENT, required="system.inertia >= 23 GWs"),
    ]
    """What must hold at every step. Write no `=` after `require`, except in a path."""
    unit: str = ""
    equality: bool = False
    penalty_per_h: Annotated[
        ValueOrSeries | None, Setting("penalty", Form.PENALTY, stored_in="money/h a unit")
    ] = None
    """Makes the rule soft: it may be broken at this price, and the verdict then says so."""
