"""Each trip of a dispatch of single units, worked out from the table of MW alone."""

import numpy as np

from tests.search.separate_integrator import DROOP, PLAIN, _course

STEP_S, LENGTH_S, ERROR_HZ = 1e-4, 60.0, 1e-3


def _fault(model, row, demand_mw, lost):
    """The deepest fall, the RoCoF, and how far the response left falls short of the loss."""
    system, services = model.system, {service.name: service for service in model.services}
    left = [g for g in model.generators if row[g.name] > 0 and g is not lost]
    plants = []
    for unit in left:
        (offer,) = unit.provides
        own = services[offer.service]
        held = max(min(offer.limit_mw, unit.capacity_mw - row[unit.name]), 0.0)
        gain = unit.capacity_mw / (system.frequency_hz * (own.droop or 1.0))
        timing = own.delay_s, own.delivery_s, own.lag_s, own.lead_s
        plants.append((DROOP if own.droop else PLAIN, held, 0.0, gain, own.deadband_hz, *timing, 0))
    tiers = [
        (
            system.max_deviation_hz
            if tier.below_hz is None
            else system.frequency_hz - tier.below_hz,
            tier.delay_s,
            tier.size_mw + tier.demand_share * demand_mw,
        )
        for tier in model.tiers
    ]
    mass = 2 * sum(unit.inertia_s * unit.capacity_mw for unit in left) / system.frequency_hz
    plants, curves = np.array(plants), np.zeros((len(plants), 2, 2))
    damping, loss = system.load_damping_per_hz, row[lost.name]
    fall = _course(
        loss, mass, demand_mw, damping, 1.0, plants, curves, np.array(tiers), STEP_S, LENGTH_S
    )
    rocof = fall[round(system.rocof_window_s / STEP_S)] / system.rocof_window_s
    return fall.max(), rocof, loss - plants[:, 1].sum()


def disagreements(check, table):
    """How many trips were compared, and a line on each whose nadir or verdict differs."""
    model, faults, found, trips = check.model, check.verification.faults, [], 0
    limits = model.system
    for node, (_, row) in enumerate(table.iterrows()):
        for at, unit in enumerate(model.generators):
            if row[unit.name] <= 0:
                continue
            trips += 1
            deepest, rocof, short = _fault(model, row, check.schedule.window.demand_mw[node], unit)
            theirs = limits.frequency_hz - faults.nadir_hz[node, at]
            # Beyond twice the limit the system has collapsed, and the depth means nothing.
            depths = np.minimum([deepest, theirs], 2 * limits.max_deviation_hz)
            secure = (
                deepest <= limits.max_deviation_hz + ERROR_HZ
                and rocof <= limits.max_rocof_hz_per_s
                and short <= 0
            )
            if np.ptp(depths) > ERROR_HZ or secure != faults.secure[node, at]:
                found.append(f"{unit.name} at step {node}: {deepest:.4f} Hz against {theirs:.4f}")
    return trips, found
