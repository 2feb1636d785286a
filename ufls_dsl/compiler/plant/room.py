"""The room that plant keeps for services that answer a rise, and for synthetic inertia.

Inertia H takes the power 2·H·RoCoF/f0, so that much is held back for the RoCoF limit.
"""

from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, membership
from ufls_dsl.compiler.plant.fleet import Fleet
from ufls_dsl.compiler.plant.response import answers_rise, held_by, offer_owners
from ufls_dsl.ir.kinds import PLANT_KINDS


def add_room(f: Formulation, fleet: Fleet, response: Affine) -> None:
    model, system, assets = f.model, f.model.system, f.assets
    down, can_rise = answers_rise(model)[:, None], model.can_rise
    per_mws = 2 * (system.max_rocof_hz_per_s or 0.0) / system.frequency_hz
    held_back = membership(assets.synthetic, len(assets)) * per_mws
    for kind, plant in fleet.plant.items():
        if not PLANT_KINDS[kind].has_power:
            continue
        own, owners = assets.of_kind[kind], offer_owners(model, kind)
        inertial, for_inertia = assets.most_synthetic_inertia_mws[own] > 0, 0.0
        if inertial.any():
            for_inertia = fleet.synthetic @ held_back[:, own]
            above = held_by(response, owners * ~down) + for_inertia
            f.at_most("inertia_headroom", above, plant.headroom, inertial)
        if (where := (owners * down).any(axis=0) | (inertial & can_rise)).any():
            below = held_by(response, owners * down) + for_inertia * can_rise
            f.at_most("footroom", below, plant.footroom, where)
    for plant in fleet.plant.values():
        if plant.limit_downward:
            plant.limit_downward(response)
