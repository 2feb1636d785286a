"""What the editor and the manual say of a setting, in Markdown, from its declaration."""

from typing import NamedTuple, get_args

from ufls_dsl.ir.declarations import Declaration, Form, Range
from ufls_dsl.ir.model import TRIPPABLE
from ufls_dsl.language.mistakes import one_of
from ufls_dsl.language.schema import KINDS, in_order
from ufls_dsl.language.unit_hints import EXAMPLE_CURRENCY

# Any other unit is shown as it is written.
_DIMENSIONS = {
    "MW": "power",
    "MWh": "energy",
    "MWs": "`GWs`",
    "h": "time",
    "s": "time",
    "Hz": "frequency",
    "%": "share",
    "": "share",
    "money": "money",
    "/yr": "`/ yr`",
}


class Description(NamedTuple):
    takes: str
    default: str  # empty for a setting whose absence means none, or no limit
    meaning: str


def describe(kind: str, name: str) -> Description:
    declared = KINDS[kind].fields[name].declaration
    return Description(_takes(declared), _default(declared), declared.meaning.removesuffix("."))


def _takes(declared: Declaration) -> str:
    match takes := declared.setting.takes:
        case Range(whole=True):
            return "series of whole numbers" if declared.may_vary else "whole number"
        case Range():
            return _DIMENSIONS.get(takes.unit, f"`{_written(takes.unit)}`")
        case Form.CHOICE:
            return one_of(dict.fromkeys([declared.default, *get_args(declared.type)]))
        case Form.TRIPS:
            kinds = in_order(dict.fromkeys(TRIPPABLE), "generator interconnector")
            return str(takes.value).format(plant=one_of(kinds).replace("`", ""))
    return str(takes.value)


def _default(declared: Declaration) -> str:
    setting, value = declared.setting, declared.default
    if setting.required or setting.default:
        return setting.default or "required"
    if isinstance(value, bool | str):
        return f"`{str(value).lower()}`"
    if not isinstance(takes := setting.takes, Range) or value is None:
        return ""
    number = value * 100 if takes.unit.startswith("%") else value
    is_allowed = number > takes.low or (number == takes.low and not takes.strict)
    return f"{number:g} {_written(takes.unit)}".strip() if is_allowed else ""


def _written(unit: str) -> str:
    return unit.replace("money", EXAMPLE_CURRENCY)
