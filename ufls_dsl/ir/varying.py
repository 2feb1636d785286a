"""Which settings may change with time, and where a model holds each.

A setting is named as in the language, without the name of its block: "generator.capacity".
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from ufls_dsl.ir.series import Figure, Series

if TYPE_CHECKING:
    from ufls_dsl.ir.model import Model


class Held(NamedTuple):
    field: str
    unit: str


VARYING = {
    "demand": {"power": Held("demand_mw", "MW")},
    "system": {"lost_load_cost": Held("lost_load_cost_per_mwh", "money/MWh")},
    "renewable": {
        "available": Held("available_mw", "MW"),
        "min_output": Held("min_output_mw", "MW"),
        "marginal_cost": Held("marginal_cost_per_mwh", "money/MWh"),
    },
    "generator": {
        "capacity": Held("capacity_mw", "MW"),
        "available_units": Held("available_units", "units"),
        "min_output": Held("min_output_mw", "MW"),
        "no_load_cost": Held("no_load_cost_per_h", "money/h"),
        "marginal_cost": Held("marginal_cost_per_mwh", "money/MWh"),
        "ramp_up": Held("ramp_up_mw_per_h", "MW/h"),
        "ramp_down": Held("ramp_down_mw_per_h", "MW/h"),
        "startup_limit": Held("startup_limit_mw", "MW"),
        "shutdown_limit": Held("shutdown_limit_mw", "MW"),
        "startup_min": Held("startup_min_mw", "MW"),
        "shutdown_min": Held("shutdown_min_mw", "MW"),
        "shutdown_cost": Held("shutdown_cost", "money"),
    },
    "cost_curve": {"cost": Held("cost_per_h", "money/h")},
    "startup_cost": {"cost": Held("cost", "money")},
    "storage": {
        "power": Held("power_mw", "MW"),
        "charge_power": Held("charge_power_mw", "MW"),
        "inflow": Held("inflow_mw", "MW"),
        "min_charge": Held("min_charge_mwh", "MWh"),
        "marginal_cost": Held("marginal_cost_per_mwh", "money/MWh"),
    },
    "interconnector": {
        "price": Held("price_per_mwh", "money/MWh"),
        "import_limit": Held("import_limit_mw", "MW"),
        "export_limit": Held("export_limit_mw", "MW"),
        "ramp": Held("ramp_mw_per_h", "MW/h"),
    },
    "rule": {"penalty": Held("penalty_per_h", "money/h a unit")},
    "term": {"factor": Held("factor", "")},
    "provides": {"limit": Held("limit_mw", "MW"), "price": Held("price_per_mw_h", "money/MW/h")},
    "contingency": {"loss": Held("loss_mw", "MW"), "rate": Held("rate_per_h", "/h")},
    "tier": {"price": Held("price_per_mwh", "money/MWh")},
}
_BLOCKS = {
    "generator": "generators",
    "storage": "storage",
    "renewable": "renewables",
    "interconnector": "interconnectors",
    "rule": "rules",
    "contingency": "contingencies",
}
_GENERATOR_LISTS = {"cost_curve": "cost_curve", "startup_cost": "startup_costs"}


def figures_of(model: "Model", setting: str) -> dict[str, Figure | None]:
    """One setting of every part that has it, by path and in the model's order."""
    kind, name = setting.split(".")
    field = VARYING[kind][name].field
    return {f"{path}.{name}": getattr(part, field) for path, part in _parts(model, kind)}


def own_series(model: "Model") -> Iterator[tuple[str, Series, str]]:
    """The path, values and unit of each of these settings that is a series."""
    for kind, settings in VARYING.items():
        for path, part in _parts(model, kind):
            for name, (field, unit) in settings.items():
                if type(figure := getattr(part, field)) is Series:
                    yield f"{path}.{name}", figure, unit


def _parts(model: "Model", kind: str) -> list[tuple[str, Any]]:
    if kind in _BLOCKS:
        return [(f"{kind}.{part.name}", part) for part in getattr(model, _BLOCKS[kind])]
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
