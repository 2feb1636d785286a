"""Stores: their energy, power, headroom and the energy behind their response."""

import numpy as np

from ufls_dsl.verifier.audit import Audit, column


def check_storage(audit: Audit) -> None:
    model, schedule, stores = audit.model, audit.schedule, audit.model.storage
    names = [store.name for store in stores]
    charge, discharge, energy = schedule.charge_mw, schedule.discharge_mw, schedule.energy_mwh
    power, intake = audit.values("storage.power"), audit.values("storage.charge_power")
    intake = np.where(np.isnan(intake), power, intake)
    inflow, spill = audit.values("storage.inflow"), schedule.spill_mw
    inward = column(store.charge_efficiency for store in stores)
    outward = column(store.discharge_efficiency for store in stores)

    # A store that cycles opens with the energy that it ends with.
    cycles = np.array([store.cyclic and not audit.carried_out for store in stores])
    opening = np.where(cycles, energy[-1], audit.window.opening.energy_mwh)
    before = audit.lineage.at_parent(energy, opening)
    gain = model.horizon.step_h * (charge * inward - discharge / outward + inflow - spill)
    gain -= before * (
        1 - column(1 - s.self_discharge_per_h for s in stores) ** model.horizon.step_h
    )
    fault = "holds energy that is {} from what its flows leave"
    audit.limit("storage_energy", names, np.abs(energy - before - gain), "MWh", fault)

    for verb, flow, most in (("charges", charge, intake), ("discharges", discharge, power)):
        audit.limit("storage_limits", names, flow - most, "MW", f"{verb} {{}} above its power")
        audit.limit("storage_limits", names, -flow, "MW", f"{verb} {{}} below zero")
    overfull = energy - column(store.energy_mwh for store in stores)
    audit.limit("storage_limits", names, overfull, "MWh", "holds {} more than it can")
    audit.limit("storage_limits", names, -energy, "MWh", "is {} below empty")
    floor = audit.values("storage.min_charge")
    audit.limit(
        "min_charge", names, floor - np.maximum(energy, 0.0), "MWh", "is {} below its `min_charge`"
    )
    audit.limit("spill", names, spill - inflow, "MW", "spills {} more than flows in")
    audit.limit("spill", names, -spill, "MW", "spills {} below zero")

    both = np.minimum(charge, discharge) * audit.whole[:, None]
    both *= [not store.simultaneous for store in stores]
    audit.limit("storage_mode", names, both, "MW", "charges and discharges {} at once")

    audit.limit_headroom("storage_headroom", "storage")

    hours = column(service.sustain_h for service in model.services)
    needed = audit.response_of("storage", hours)
    usable = np.minimum(before - audit.values_before("storage.min_charge"), energy - floor)
    held = outward * np.maximum(usable, 0.0)
    audit.limit("sustain", names, needed - held, "MWh", "is {} short of sustaining its response")
    empty = column(store.energy_mwh for store in stores) - np.maximum(before, energy)
    short = audit.response_of("storage", hours, "down") * inward - np.maximum(empty, 0.0)
    audit.limit("sustain", names, short, "MWh", "is {} too full to sustain its downward response")

    if audit.window.ends_horizon:
        final = column(store.final_mwh for store in stores)
        apart = np.abs(energy - before[0]) * np.outer(audit.lineage.is_leaf, cycles)
        audit.limit("cyclic", names, apart, "MWh", "ends {} from the energy that it opens with")
        short = (final - energy) * np.outer(audit.lineage.is_leaf, ~cycles)
        audit.limit("final_charge", names, short, "MWh", "ends {} below its `final_charge`")
