"""Find where the nadir constraint, or its guard, is binding."""

from dataclasses import replace

import numpy as np

from ufls_dsl.compiler.security.levels import relief_mw
from ufls_dsl.compiler.security.nadir_shape import NadirShape
from ufls_dsl.compiler.security.relay_margin import unusable_share
from ufls_dsl.ir import Model
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import FaultOutcomes

BINDING_MARGIN = 1e-4  # a constraint binds if it refuses so much less inertia
SIMULATED_MARGIN = 5e-3


def mark_binding(
    model: Model, shapes: list[NadirShape], schedule: Schedule, faults: FaultOutcomes
) -> Schedule:
    """Note where the nadir constraint and its guard bind, given what each fault leaves."""
    if model.needs_simulated_cuts:
        required, left = faults.worse.required_inertia_mws, faults.worse.inertia_mws
        binds = (required >= left * (1 - SIMULATED_MARGIN)) & (required > 0)
        return replace(schedule, nadir_binds=binds)
    nadir, guard = np.zeros((2, *schedule.may_shed.shape), dtype=bool)
    whole = schedule.window.tree.whole_units
    levels = np.round(schedule.armed.sum(axis=1))[:, None] * (schedule.may_shed > 0.5)
    shed = relief_mw(model, schedule.window.demand_mw)
    kept_clear = (schedule.armed.sum(axis=1)[:, None] > 0.5) * (levels == 0) * unusable_share(model)
    for index, shape in enumerate(shapes):
        limits = shape.limits
        loss = faults.loss_mw[:, index] * limits.loss_per_mw
        response = faults.response_mw[:, index] @ limits.ramp_of_service * limits.response_per_mw
        less = faults.inertia_mws[:, index] * limits.energy_per_mws * (1 - BINDING_MARGIN)
        less *= 1 - kept_clear[:, index]
        at = whole & (loss > BINDING_MARGIN)
        nadir[at, index] = shape.unarmed_energy(loss[at], response[at]) > less[at]
        for level in range(1, shed.shape[1] + 1):
            armed = at & (levels[:, index] == level)
            if not armed.any():
                continue
            power = shed[armed, level - 1] / limits.scale_mw
            needed = shape.armed_energy(level, power, loss[armed], response[armed])
            cone, guarded = (energy <= less[armed] for energy in needed)
            # A rare loss may lean on shed load for its steady state, so that no unarmed
            # constraint applies to it.
            covered = response[armed].sum(axis=1) >= loss[armed] * (1 - BINDING_MARGIN)
            refused = nadir[armed, index] | ~covered
            nadir[armed, index] = refused & ~(cone & guarded)
            guard[armed, index] = refused & cone & ~guarded
    return replace(schedule, nadir_binds=nadir, guard_binds=guard)
