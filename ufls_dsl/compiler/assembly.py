"""Put the families of constraints together."""

import cvxpy as cp
import numpy as np

from ufls_dsl.compiler.formulation import Affine, Formulation, row_sums
from ufls_dsl.compiler.plant.balance import add_balance, add_renewables
from ufls_dsl.compiler.plant.commitment import add_commitment
from ufls_dsl.compiler.plant.cost_curves import add_cost_curves
from ufls_dsl.compiler.plant.generation import add_generation, add_reserve
from ufls_dsl.compiler.plant.ramps import add_ramps
from ufls_dsl.compiler.plant.response import add_response
from ufls_dsl.compiler.plant.startup_costs import add_startup_costs
from ufls_dsl.compiler.plant.storage import add_storage
from ufls_dsl.compiler.security.losses import Plant, add_fault
from ufls_dsl.compiler.security.nadir import add_nadir
from ufls_dsl.compiler.security.nadir_shape import NadirShape
from ufls_dsl.compiler.security.rocof import add_rocof
from ufls_dsl.compiler.security.ufls import Arming, add_ufls
from ufls_dsl.results.data.schedule import COST_PARTS


def assemble(f: Formulation, shapes: tuple[NadirShape, ...]) -> dict[str, Affine]:
    """Add every constraint and cost. Return the decisions, as `Schedule` names and scales them."""
    response = add_response(f)
    online = ordered = started = stopped = output = reserve = np.zeros((f.tree.size, 0))
    if f.model.generators:
        units = add_commitment(f)
        generation = add_generation(f, units, response)
        add_ramps(f, units, generation)
        add_cost_curves(f, units, generation)
        add_startup_costs(f, units)
        online, ordered, started, stopped = (
            units.online,
            units.ordered,
            units.started,
            units.stopped,
        )
        output, reserve = generation.output, generation.reserve
    add_reserve(f, reserve)
    stores = add_storage(f, response)
    renewable = add_renewables(f)
    arming = _add_security(f, shapes, online, output, response)
    supply = sum(map(row_sums, (output, renewable, stores.discharge, -stores.charge)))
    lost_load = add_balance(f, supply, arming.power)

    per_unit = {
        "output_mw": output,
        "reserve_mw": reserve,
        "charge_mw": stores.charge,
        "discharge_mw": stores.discharge,
        "energy_mwh": stores.energy,
        "renewable_mw": renewable,
        "response_mw": response,
        "lost_load_mw": lost_load,
        "cost": cp.vstack([f.costs[part] for part in COST_PARTS]).T,
    }
    return {
        "online": online,
        "ordered": ordered,
        "started": started,
        "stopped": stopped,
        "armed": arming.tiers,
        "may_shed": arming.may_shed,
        **{name: values * f.base_mw for name, values in per_unit.items()},
    }


def _add_security(
    f: Formulation, shapes: tuple[NadirShape, ...], online: Affine, output: Affine, response: Affine
) -> Arming:
    sheds = {}
    if shapes:
        extra_response = f.probe("response", len(f.model.services))
        plant = Plant(online, output, response, f.probe("inertia"), extra_response)
        for index, shape in enumerate(shapes):
            fault = add_fault(f, plant, shape.limits)
            add_rocof(f, fault, shape.limits)
            if (level := add_nadir(f, fault, shape)) is not None:
                sheds[index] = level
    return add_ufls(f, online, sheds)
