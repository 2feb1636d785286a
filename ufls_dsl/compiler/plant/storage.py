"""Stores: their energy, their headroom for response, and the energy behind that response."""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.compiler.formulation import Affine, Formulation, row_sums, scaled
from ufls_dsl.compiler.plant.response import offer_owners
from ufls_dsl.compiler.plant.tree_paths import at_parent
from ufls_dsl.compiler.roles import Role
from ufls_dsl.compiler.slack_weights import PHYSICAL

# Without it, stores cycle for nothing whenever wind is being curtailed.
TIE_BREAK_PER_MWH = 1e-4


@dataclass(frozen=True, eq=False)
class Stores:
    charge: Affine
    discharge: Affine
    energy: Affine


def add_storage(f: Formulation, response: Affine) -> Stores:
    model, tree, stores = f.model, f.tree, f.model.storage
    count = len(stores)
    power = np.tile([s.power_mw / f.base_mw for s in stores], (tree.size, 1))
    charge = f.variable("charge", count, upper=power)
    discharge = f.variable("discharge", count, upper=power)
    energy = f.variable(
        "energy", count, upper=[s.energy_mwh / f.base_mw for s in stores], role=Role.CARRIED
    )
    if not stores:
        return Stores(charge, discharge, energy)

    into = np.array([s.charge_efficiency for s in stores])
    out_of = np.array([s.discharge_efficiency for s in stores])
    before = at_parent(
        tree, energy, f.data(lambda window: window.opening.energy_mwh[None] / f.base_mw)
    )
    inflow = scaled(charge, into) - scaled(discharge, 1 / out_of)
    f.equal("storage_energy", energy, before + inflow * model.horizon.step_h)
    f.tie_break += tree.probability @ row_sums(discharge) * TIE_BREAK_PER_MWH * model.horizon.step_h

    leaves = slice(int(np.argmax(tree.step)), None)
    for index, store in enumerate(stores):
        short = f.slack("final_charge", store.name, f.base_mw, PHYSICAL / 4, leaves)
        f.at_most("final_charge", store.final_mwh / f.base_mw, energy[leaves, index] + short)

    whole = slice(tree.whole_unit_nodes)
    charging = f.variable(
        "charging", count, upper=1.0, whole=True, nodes=whole, role=Role.STORE_MODE
    )
    f.at_most("storage_mode", charge[whole], scaled(charging, power[0]))
    f.at_most("storage_mode", discharge[whole], scaled(1 - charging, power[0]))
    f.at_most("storage_mode", charge + discharge, power, ~tree.whole_units[:, None])

    owners = offer_owners(model, "storage", count)
    if owners.any():
        net_output = discharge - charge
        f.at_most("storage_headroom", response @ owners, power - net_output, owners.any(axis=0))
        hours = owners * np.array([[model.services[o.service].sustain_h] for o in model.offers])
        for level in (before, energy):
            f.at_most("sustain", response @ hours, scaled(level, out_of), hours.any(axis=0))
    return Stores(charge, discharge, energy)
