"""Stores: their energy, their headroom for response, and the energy behind that response."""

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, row_sums, scaled, side_by_side
from ufls_dsl.compiler.plant.fleet import PlantTerms
from ufls_dsl.compiler.plant.response import answers_rise, offer_owners
from ufls_dsl.compiler.plant.tree_paths import at_parent
from ufls_dsl.compiler.plant.two_ways import add_mode
from ufls_dsl.compiler.roles import Role
from ufls_dsl.compiler.slack_weights import PHYSICAL
from ufls_dsl.scenarios.window import Window

# Without it, stores cycle for nothing whenever wind is being curtailed.
TIE_BREAK_PER_MWH = 1e-4


def add_storage(f: Formulation, response: Affine) -> PlantTerms:
    model, tree, stores = f.model, f.tree, f.model.storage
    count, step_h = len(stores), model.horizon.step_h
    outward, inward = f.varying("storage.power"), f.varying("storage.charge_power")
    most_inward = np.where(inward.given, inward.most, outward.most)
    charge = f.variable("charge", count, upper=most_inward / f.base_mw)
    discharge = f.variable("discharge", count, upper=outward.most / f.base_mw)
    full = [store.energy_mwh / f.base_mw for store in stores]
    energy = f.variable("energy", count, upper=full, role=Role.CARRIED)

    into = np.array([s.charge_efficiency for s in stores])
    out_of = np.array([s.discharge_efficiency for s in stores])
    kept = np.array([(1 - s.self_discharge_per_h) ** step_h for s in stores])
    opening = f.data(lambda window: window.opening.energy_mwh[None] / f.base_mw)
    before = at_parent(tree, energy, _at_opening(f, energy, opening))
    inflow, spill = _add_inflow(f)
    gain = scaled(charge, into) - scaled(discharge, 1 / out_of) + inflow - spill
    f.equal("storage_energy", energy, scaled(before, kept) + gain * step_h)
    if (price := f.varying("storage.marginal_cost")).most.any() or price.least.any():
        f.charge("generation", row_sums(discharge, f.setting("storage.marginal_cost")) * step_h)
    f.tie_break += tree.probability @ row_sums(discharge) * TIE_BREAK_PER_MWH * step_h

    leaves = slice(int(np.argmax(tree.step)), None)
    for index, store in enumerate(stores):
        if _cycles(f)[index]:
            other_leaves = np.arange(tree.size)[leaves] < tree.size - 1
            f.equal("cyclic", energy[leaves, index], energy[-1, index], other_leaves)
            continue
        short = f.slack("final_charge", store.name, f.base_mw, PHYSICAL / 4, leaves)
        f.at_most("final_charge", store.final_mwh / f.base_mw, energy[leaves, index] + short)
    usable = _add_min_charge(f, energy) or (before, energy)

    def charge_power(window: Window) -> Floats:
        return np.where(inward.given, inward.by_node(window), outward.by_node(window)) / f.base_mw

    inward_varies = np.where(inward.given, inward.varies, outward.varies)
    power, intake = f.power_by_node("storage.power"), f.data(charge_power, inward_varies.any())
    f.at_most("storage_limits", discharge, power, outward.varies)
    f.at_most("storage_limits", charge, intake, inward_varies)
    is_one_way = np.array([not store.simultaneous for store in stores])
    add_mode(f, "charging", charge, discharge, most_inward * is_one_way, outward.most)

    owners, output = offer_owners(model, "storage"), discharge - charge
    hours = owners * (model.service_of_offer @ [s.sustain_h for s in model.services])[:, None]
    if owners.any():
        f.at_most("storage_headroom", response @ owners, power - output, owners.any(axis=0))
        for level in usable:
            f.at_most("sustain", response @ hours, scaled(level, out_of), hours.any(axis=0))

    def limit_downward(held: Affine) -> None:
        """A store must have room for what it would take in, at both ends of the step."""
        if (taken := hours * answers_rise(model)[:, None] * into).any():
            capacity = np.tile(full, (tree.size, 1))
            for level in (before, energy):
                f.at_most("sustain", level + held @ taken, capacity, taken.any(axis=0))

    return PlantTerms(
        output,
        headroom=power - output,
        footroom=intake + output,
        decisions={
            "charge_mw": charge,
            "discharge_mw": discharge,
            "energy_mwh": energy,
            "spill_mw": spill,
        },
        quantities={"output": output, "charge": charge, "discharge": discharge, "energy": energy},
        limit_downward=limit_downward,
    )


def _cycles(f: Formulation) -> Bools:
    """By store. A window of a simulation opens with what the one before it left."""
    return np.array([store.cyclic and not f.form.rolling for store in f.model.storage])


def _at_opening(f: Formulation, levels: Affine, given: Affine) -> Affine:
    """The row before the root: `given`, or for a cyclic store that of the last node."""
    cycles = _cycles(f)
    return scaled(levels[-1:], cycles) + given * ~cycles if cycles.any() else given


def _add_inflow(f: Formulation) -> tuple[Affine, Affine]:
    """What flows in, and how much of that is spilt."""
    inflow, tree = f.varying("storage.inflow"), f.tree
    if not inflow.most.any():
        nothing = np.zeros((tree.size, len(inflow.most)))
        return nothing, nothing
    spill = f.variable("spill", len(inflow.most), upper=inflow.most / f.base_mw)
    f.cap("spill", spill, "storage.inflow")
    # Water is spilt as late as it can be, since a later plan may yet find a use for it.
    weight = tree.probability * (3 - tree.step / tree.steps) * f.model.horizon.step_h
    f.tie_break += weight @ row_sums(spill) * TIE_BREAK_PER_MWH
    return f.power_by_node("storage.inflow"), spill


def _add_min_charge(f: Formulation, energy: Affine) -> tuple[Affine, Affine] | None:
    """The energy above it at both ends of each step. None if no store has one."""
    floor, stores = f.varying("storage.min_charge"), f.model.storage
    if not floor.most.any():
        return None
    short = [f.slack("min_charge", store.name, f.base_mw, PHYSICAL / 4) for store in stores]
    usable = energy + side_by_side(short, f.tree.size) - f.power_by_node("storage.min_charge")
    f.at_most("min_charge", 0.0, usable, floor.most > 0)

    def opening(window: Window) -> Floats:
        above = window.opening.energy_mwh - np.atleast_2d(floor.before(window))[:1]
        return np.maximum(above, 0) / f.base_mw

    return at_parent(f.tree, usable, _at_opening(f, usable, f.data(opening))), usable
