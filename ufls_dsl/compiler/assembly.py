"""Put the families of constraints together."""

from typing import TYPE_CHECKING, NamedTuple

import cvxpy as cp
import numpy as np

from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, row_sums, scaled
from ufls_dsl.compiler.plant.balance import add_balance, add_renewables
from ufls_dsl.compiler.plant.commitment import add_commitment
from ufls_dsl.compiler.plant.cost_curves import add_cost_curves
from ufls_dsl.compiler.plant.generation import add_generation, add_reserve
from ufls_dsl.compiler.plant.interconnectors import add_interconnectors
from ufls_dsl.compiler.plant.ramps import add_ramps
from ufls_dsl.compiler.plant.response import add_response
from ufls_dsl.compiler.plant.room import add_room, add_synthetic_inertia, answers_rise
from ufls_dsl.compiler.plant.startup_costs import add_startup_costs
from ufls_dsl.compiler.plant.storage import add_storage
from ufls_dsl.compiler.rules import add_rules
from ufls_dsl.compiler.security.fault_range import FaultRange
from ufls_dsl.compiler.security.losses import Losses
from ufls_dsl.compiler.security.relay_margin import add_relay_margin
from ufls_dsl.compiler.security.rocof import add_rocof, add_rocof_slack, limits_rocof
from ufls_dsl.compiler.security.trips import Trips
from ufls_dsl.compiler.security.ufls import Shedding, add_shedding, add_ufls
from ufls_dsl.ir.model import OwnerKind
from ufls_dsl.results.data.schedule import cost_parts

if TYPE_CHECKING:
    from ufls_dsl.compiler.dynamics.quantities import Quantities


class Ramps(NamedTuple):
    """What the nadirs of plain ramps and one instant relay depend on."""

    losses: Losses
    shedding: Shedding


def assemble(f: Formulation) -> tuple[dict[str, Affine], "Ramps | Quantities | None"]:
    """Add every cost, and every constraint but the nadir's.

    Return the decisions, as `Schedule` names and scales them, and what the nadirs depend on.
    """
    response = add_response(f)
    down = answers_rise(f.model)
    upward = scaled(response, ~down) if down.any() else response
    online = ordered = started = stopped = output = reserve = np.zeros((f.tree.size, 0))
    if f.model.generators:
        units = add_commitment(f)
        generation = add_generation(f, units, upward)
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
    stores = add_storage(f, upward)
    renewable = add_renewables(f, upward)
    trade = add_interconnectors(f, upward)
    flows: dict[OwnerKind, Affine] = {
        "generator": output,
        "renewable": renewable,
        "storage": stores.discharge - stores.charge,
        "interconnector": trade.imports - trade.exports,
    }
    synthetic = add_synthetic_inertia(f)
    trips = Trips(f, online, flows, response, synthetic) if f.model.contingencies else None
    supply = sum(map(row_sums, flows.values()))
    if f.model.has_dynamics and (trips is not None or f.model.rules_read("service.response")):
        add_room(f, flows, online, stores.energy, response, synthetic)
    security: Ramps | Quantities | None
    if trips is not None and f.model.needs_simulated_cuts:
        from ufls_dsl.compiler.dynamics.assembly import add_dynamics  # numba is slow to load

        security, arming, lost_load = add_dynamics(f, trips, supply)
    else:
        losses = None if trips is None else _add_losses(f, trips)
        shedding = add_shedding(f, losses.ranges if losses else ())
        security = None if losses is None else Ramps(losses, shedding)
        arming = add_ufls(f, online, shedding)
        if losses is not None:
            add_relay_margin(f, losses, shedding, arming)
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
        "synthetic_inertia_mws": synthetic,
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
    if arming.tiers_paid is not None:
        decisions["tiers_paid"] = arming.tiers_paid
    add_rules(f, decisions)
    decisions["cost"] = cp.vstack([f.costs[part] for part in cost_parts(f.model)]).T * f.base_mw
    return decisions, security


def _add_losses(f: Formulation, trips: Trips) -> Losses:
    ranges = [FaultRange.of(f.model, each) for each in f.model.contingencies]
    losses, rocof_slacks = Losses(f, ranges, trips), {}
    for at, limits in enumerate(ranges):
        if limits_rocof(limits):
            rocof_slacks[at] = add_rocof_slack(f, limits)
        losses.add_slacks(at)
    add_rocof(f, losses, rocof_slacks)
    return losses
