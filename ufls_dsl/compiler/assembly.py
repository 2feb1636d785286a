"""Put the families of constraints together."""

import cvxpy as cp
import numpy as np

from ufls_dsl.compiler.formulation import Affine, Formulation, row_sums
from ufls_dsl.compiler.plant.balance import add_balance, add_renewables
from ufls_dsl.compiler.plant.commitment import add_commitment
from ufls_dsl.compiler.plant.cost_curves import add_cost_curves
from ufls_dsl.compiler.plant.generation import add_generation, add_reserve
from ufls_dsl.compiler.plant.interconnectors import add_interconnectors
from ufls_dsl.compiler.plant.ramps import add_ramps
from ufls_dsl.compiler.plant.response import add_response
from ufls_dsl.compiler.plant.startup_costs import add_startup_costs
from ufls_dsl.compiler.plant.storage import add_storage
from ufls_dsl.compiler.rules import add_rules
from ufls_dsl.compiler.security.fault_range import FaultRange
from ufls_dsl.compiler.security.losses import Losses
from ufls_dsl.compiler.security.rocof import add_rocof, add_rocof_slack, limits_rocof
from ufls_dsl.compiler.security.ufls import Shedding, add_shedding, add_ufls
from ufls_dsl.ir.model import OwnerKind
from ufls_dsl.results.data.schedule import cost_parts


def assemble(
    f: Formulation, ranges: tuple[FaultRange, ...]
) -> tuple[dict[str, Affine], Losses | None, Shedding]:
    """Add every cost, and every constraint but the nadir's.

    Return the decisions, as `Schedule` names and scales them, and what the nadirs depend on.
    """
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
    renewable = add_renewables(f, response)
    trade = add_interconnectors(f, response)
    flows: dict[OwnerKind, Affine] = {
        "generator": output,
        "renewable": renewable,
        "storage": stores.discharge - stores.charge,
        "interconnector": trade.imports - trade.exports,
    }
    losses = _add_losses(f, ranges, online, flows, response) if ranges else None
    shedding = add_shedding(f, ranges)
    arming = add_ufls(f, online, shedding)
    supply = sum(map(row_sums, flows.values()))
    lost_load = add_balance(f, supply, arming.power)

    per_unit = {
        "output_mw": output,
        "reserve_mw": reserve,
        "charge_mw": stores.charge,
        "discharge_mw": stores.discharge,
        "energy_mwh": stores.energy,
        "spill_mw": stores.spill,
        "renewable_mw": renewable,
        "response_mw": response,
        "lost_load_mw": lost_load,
        "import_mw": trade.imports,
        "export_mw": trade.exports,
    }
    decisions = {
        "online": online,
        "ordered": ordered,
        "started": started,
        "stopped": stopped,
        "armed": arming.tiers,
        "may_shed": arming.may_shed,
        **{name: values * f.base_mw for name, values in per_unit.items()},
    }
    add_rules(f, decisions)
    decisions["cost"] = cp.vstack([f.costs[part] for part in cost_parts(f.model)]).T * f.base_mw
    return decisions, losses, shedding


def _add_losses(
    f: Formulation,
    ranges: tuple[FaultRange, ...],
    online: Affine,
    flows: dict[OwnerKind, Affine],
    response: Affine,
) -> Losses:
    losses, rocof_slacks = Losses(f, ranges, online, flows, response), {}
    for at, limits in enumerate(ranges):
        if limits_rocof(f.model.system, limits):
            rocof_slacks[at] = add_rocof_slack(f, limits)
        losses.add_slacks(at)
    add_rocof(f, losses, rocof_slacks)
    return losses
