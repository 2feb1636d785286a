"""PyPSA's storage units and stores, as `storage` blocks."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.importers.pypsa.components import Component
from ufls_dsl.importers.pypsa.plant import Plant, Setting, unless_zero
from ufls_dsl.importers.pypsa.snapshots import Steps

_COSTS = ("marginal_cost_quadratic", "marginal_cost_storage")
_SET_POINTS = ("p_set", "p_dispatch_set", "p_store_set", "state_of_charge_set")
UNIT_DEFAULTS = {
    **dict.fromkeys(("p_nom", "p_nom_opt", "p_nom_extendable", "p_nom_mod"), 0.0),
    **dict.fromkeys(("marginal_cost", "spill_cost", *_COSTS, "standing_loss", "inflow"), 0.0),
    **dict.fromkeys(("state_of_charge_initial", "cyclic_state_of_charge"), 0.0),
    **dict.fromkeys(("p_max_pu", "max_hours", "efficiency_store", "efficiency_dispatch"), 1.0),
    **dict.fromkeys(_SET_POINTS, np.nan),
    "p_min_pu": -1.0,
    "sign": 1.0,
}
STORE_DEFAULTS = {
    **dict.fromkeys(("e_nom", "e_nom_opt", "e_nom_extendable", "e_min_pu", "e_initial"), 0.0),
    **dict.fromkeys(("e_cyclic", "marginal_cost", *_COSTS, "standing_loss"), 0.0),
    **dict.fromkeys(("e_max_pu", "sign"), 1.0),
    **dict.fromkeys(("p_set", "e_set"), np.nan),
}


def storage_unit(unit: Component, steps: Steps) -> Plant | None:
    size = unit.size("p_nom")
    energy, power = size * unit.number("max_hours"), size * unit.values("p_max_pu")
    if not energy > 0:
        unit.remark("that hold no energy, and are left out")
        return None
    unit.remark_if_set("spill_cost", *_COSTS, *_SET_POINTS, "sign")
    intake, inflow = -size * unit.values("p_min_pu"), unit.values("inflow")
    if (inflow < 0).any():
        unit.remark("whose negative `inflow` is left out")
    into, out_of = (unit.constant(f"efficiency_{way}") for way in ("store", "dispatch"))
    if into == 0:  # the custom for a reservoir with no pumps
        into, intake = 1.0, intake * 0
    is_lossy = into * out_of < 1 and intake.any()
    settings = {
        "energy": Setting(energy, "MWh"),
        "power": Setting(power, "MW"),
        "charge_power": Setting(None if np.array_equal(intake, power) else intake, "MW"),
        "charge_efficiency": Setting(100 * into, "%"),
        "discharge_efficiency": Setting(100 * out_of, "%"),
        "marginal_cost": unless_zero(unit.values("marginal_cost") * steps.cost_weight, "money/MWh"),
        "simultaneous": unless_zero(float(is_lossy), "switch"),
    }
    opening = "cyclic_state_of_charge", "state_of_charge_initial"
    settings |= _energy(unit, steps, energy, np.maximum(inflow, 0), *opening)
    return Plant("storage", unit.name, unit.text("carrier"), size, settings)


def store(unit: Component, steps: Steps) -> Plant | None:
    """A PyPSA store has no limit on its power, so it may fill or empty in one step."""
    size = unit.size("e_nom")
    ceiling = size * unit.values("e_max_pu")
    energy = float(ceiling.max())
    if not 0 < energy < np.inf:
        unit.remark("that hold no energy, or have no limit on it, and are left out")
        return None
    unit.remark_if_set("marginal_cost", *_COSTS, "p_set", "e_set", "sign")
    floor, power = size * unit.values("e_min_pu") / energy, energy / steps.step_h
    if (floor < 0).any():
        unit.remark("whose negative `e_min_pu` is left out")
    settings = {
        "energy": Setting(energy, "MWh"),
        "power": Setting(power * max(1.0, unit.number("e_initial") / energy), "MW"),
        "min_charge": unless_zero(100 * np.maximum(floor, 0), "%"),
    }
    settings |= _energy(unit, steps, energy, np.zeros(steps.count), "e_cyclic", "e_initial")
    changing = np.maximum(ceiling, 0) if np.ptp(ceiling) > 0 else None
    return Plant("storage", unit.name, unit.text("carrier"), power, settings, changing)


def _energy(
    unit: Component, steps: Steps, energy: float, inflow: Floats, cyclic: str, initial: str
) -> dict[str, Setting]:
    loss = unit.constant("standing_loss")
    settings = {"self_discharge": unless_zero(100 * loss, "%/h")}
    if unit.number(cyclic):
        return settings | {"inflow": unless_zero(inflow, "MW"), "cyclic": Setting(1.0, "switch")}
    # PyPSA takes no standing loss from the opening energy, and we do, so the store opens with more.
    # What it cannot hold flows in during the first step.
    kept, opening = (1 - loss) ** steps.step_h, unit.number(initial)
    beyond = max(opening - energy * kept, 0.0) * (np.arange(steps.count) == 0)
    return settings | {
        "inflow": unless_zero(inflow + beyond / steps.step_h, "MW"),
        "initial_charge": Setting(100 * min(opening / (energy * kept or np.inf), 1.0), "%"),
        "final_charge": Setting(0.0, "%"),
    }
