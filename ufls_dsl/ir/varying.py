"""Which settings may change with time, and where a model holds each.

A setting is named as in the language, without the name of its block: "generator.capacity".
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from pydantic import BaseModel

from ufls_dsl.ir.assets import CostPoint, Generator, Provision, Renewable, StartupCost
from ufls_dsl.ir.declarations import Range, declarations
from ufls_dsl.ir.kinds import PLANT_KINDS
from ufls_dsl.ir.rules import Rule, RuleTerm
from ufls_dsl.ir.security import Contingency, Tier
from ufls_dsl.ir.series import Series, ValueOrSeries
from ufls_dsl.ir.settings import Demand, System

if TYPE_CHECKING:
    from ufls_dsl.ir.model import Model


class VaryingField(NamedTuple):
    field: str
    unit: str


def _varying(owner: type[BaseModel]) -> dict[str, VaryingField]:
    fields = {}
    for field, declared in declarations(owner).items():
        if declared.may_vary:
            setting = declared.setting
            is_count = isinstance(setting.takes, Range) and setting.takes.whole
            fields[setting.name] = VaryingField(field, "units" if is_count else setting.unit)
    return fields


# Results list their series in this order, in which a kind keeps its first place.
_TYPES: dict[str, type[BaseModel]] = {
    "demand": Demand,
    "system": System,
    "renewable": Renewable,
    "generator": Generator,
    "cost_curve": CostPoint,
    "startup_cost": StartupCost,
    **{name: kind.type for name, kind in PLANT_KINDS.items()},
    "rule": Rule,
    "term": RuleTerm,
    "provides": Provision,
    "contingency": Contingency,
    "tier": Tier,
}
VARYING = {kind: _varying(owner) for kind, owner in _TYPES.items()}
# The field of `Model` that holds each kind of named block.
COLLECTIONS = {name: kind.collection for name, kind in PLANT_KINDS.items()} | {
    "service": "services",
    "rule": "rules",
    "contingency": "contingencies",
}
_GENERATOR_LISTS = {"cost_curve": "cost_curve", "startup_cost": "startup_costs"}


def setting_by_path(model: "Model", setting: str) -> dict[str, ValueOrSeries | None]:
    """One setting of every part that has it, by path and in the model's order."""
    kind, name = setting.split(".")
    field = VARYING[kind][name].field
    return {f"{path}.{name}": getattr(part, field) for path, part in _parts(model, kind)}


def own_series(model: "Model") -> Iterator[tuple[str, Series, str]]:
    """The path, values and unit of each of these settings that is a series."""
    for kind, settings in VARYING.items():
        for path, part in _parts(model, kind):
            for name, (field, unit) in settings.items():
                if type(value := getattr(part, field)) is Series:
                    yield f"{path}.{name}", value, unit


def _parts(model: "Model", kind: str) -> list[tuple[str, Any]]:
    if kind in COLLECTIONS:
        return [(f"{kind}.{part.name}", part) for part in getattr(model, COLLECTIONS[kind])]
    if kind in _GENERATOR_LISTS:
        return [
            (f"generator.{generator.name}.{kind}.{number}", entry)
            for generator in model.generators
            for number, entry in enumerate(getattr(generator, _GENERATOR_LISTS[kind]), 1)
        ]
    if kind == "provides":
        return [
            (f"{owner_kind}.{owner.name}.provides.{line.service}", line)
            for owner_kind, owners in model.owners.items()
            for owner in owners
            for line in owner.provides
        ]
    if kind == "term":
        return [
            (f"rule.{rule.name}.require.{number}", term)
            for rule in model.rules
            for number, term in enumerate(rule.terms, 1)
        ]
    if kind == "tier":
        return [(f"ufls.tier.{number}", tier) for number, tier in enumerate(model.tiers, 1)]
    return [(kind, model.system if kind == "system" else model)]
