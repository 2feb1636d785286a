"""Put the families of constraints together."""

from typing import TYPE_CHECKING, NamedTuple

import cvxpy as cp
import numpy as np

from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, scaled
from ufls_dsl.compiler.plant.balance import add_balance
from ufls_dsl.compiler.plant.bounds import PlantBounds
from ufls_dsl.compiler.plant.fleet import Fleet
from ufls_dsl.compiler.plant.generation import add_reserve
from ufls_dsl.compiler.plant.generators import add_generators
from ufls_dsl.compiler.plant.interconnectors import add_interconnectors
from ufls_dsl.compiler.plant.providers import add_providers
from ufls_dsl.compiler.plant.renewables import add_renewables
from ufls_dsl.compiler.plant.response import add_response, answers_rise
from ufls_dsl.compiler.plant.room import add_room
from ufls_dsl.compiler.plant.storage import add_storage
from ufls_dsl.compiler.rules import add_rules
from ufls_dsl.compiler.security.fault_range import FaultRange
from ufls_dsl.compiler.security.losses import Losses
from ufls_dsl.compiler.security.relay_margin import add_relay_margin
from ufls_dsl.compiler.security.rocof import add_rocof, add_rocof_slack, limits_rocof
from ufls_dsl.compiler.security.trips import Trips
from ufls_dsl.compiler.security.ufls import Shedding, add_shedding, add_ufls
from ufls_dsl.ir.kinds import PLANT_KINDS
from ufls_dsl.results.data.schedule import cost_parts

if TYPE_CHECKING:
    from ufls_dsl.compiler.dynamics.quantities import Quantities

# Each is called if the model has such plant, with the upward response by [node, offer].
BUILDERS = {
    "generator": add_generators,
    "storage": add_storage,
    "provider": add_providers,
    "renewable": add_renewables,
    "interconnector": add_interconnectors,
}


class Ramps(NamedTuple):
    """What the nadirs of plain ramps and one instant relay depend on."""

    losses: Losses
    shedding: Shedding


def assemble(f: Formulation) -> tuple[Fleet, dict[str, Affine], "Ramps | Quantities | None"]:
    """Add every cost, and every constraint but the nadir's.

    Return the plant, the decisions as `Schedule` has them, and what the nadirs depend on.
    """
    response = add_response(f)
    down = answers_rise(f.model)
    upward = scaled(response, ~down) if down.any() else response
    present = [kind for kind, blocks in f.model.owners.items() if blocks]
    if not f.model.generators:  # their builder holds the reserve
        add_reserve(f, np.zeros((f.tree.size, 0)))
    fleet = Fleet(f, {kind: BUILDERS[kind](f, upward) for kind in present})
    trips = Trips(f, fleet, response) if f.model.contingencies else None
    supply = fleet.total("power")
    if f.model.has_dynamics and (trips is not None or f.model.rules_read("service.response")):
        add_room(f, fleet, response)
    security: Ramps | Quantities | None
    if trips is not None and f.model.needs_simulated_cuts:
        from ufls_dsl.compiler.dynamics.assembly import add_dynamics  # numba is slow to load

        security, arming, lost_load = add_dynamics(f, trips, supply)
    else:
        losses = None if trips is None else _add_losses(f, trips)
        shedding = add_shedding(f, losses.ranges if losses else ())
        security = None if losses is None else Ramps(losses, shedding)
        arming = add_ufls(f, fleet.decision("online"), shedding)
        if losses is not None:
            add_relay_margin(f, losses, shedding, arming)
        lost_load = add_balance(f, supply, arming.power)

    decisions = {
        **{name: fleet.decision(name) for kind in PLANT_KINDS.values() for name in kind.arrays},
        "response_mw": response,
        "synthetic_inertia_mws": fleet.synthetic,
        "lost_load_mw": lost_load,
        "armed": arming.tiers,
        "may_shed": arming.may_shed,
    }
    for name, values in decisions.items():
        if name.endswith(("_mw", "_mwh", "_mws")):
            decisions[name] = values * f.base_mw
    if arming.tiers_paid is not None:
        decisions["tiers_paid"] = arming.tiers_paid
    add_rules(f, fleet, response)
    decisions["cost"] = cp.vstack([f.costs[part] for part in cost_parts(f.model)]).T * f.base_mw
    return fleet, decisions, security


def _add_losses(f: Formulation, trips: Trips) -> Losses:
    bounds = PlantBounds(f.model)
    ranges = [FaultRange.of(bounds, each) for each in f.model.contingencies]
    losses, rocof_slacks = Losses(f, ranges, trips), {}
    for at, limits in enumerate(ranges):
        if limits_rocof(limits):
            rocof_slacks[at] = add_rocof_slack(f, limits)
        losses.add_slacks(at)
    add_rocof(f, losses, rocof_slacks)
    return losses
