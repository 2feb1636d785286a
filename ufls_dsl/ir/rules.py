"""Linear rules, which hold at every step."""

from ufls_dsl.ir.base import Frozen, Located
from ufls_dsl.ir.kinds import PLANT_KINDS
from ufls_dsl.ir.series import Figure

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
    factor: Figure  # the rule's unit for each of the quantity's
    block: str | None = None  # None: the sum over every block of the kind


class Rule(Located):
    """The sum of its terms is its margin, which must be zero or more; for an equality, zero."""

    name: str
    terms: tuple[RuleTerm, ...]
    unit: str = ""
    equality: bool = False
    penalty_per_h: Figure | None = None  # for each unit short. None: it may not be broken
