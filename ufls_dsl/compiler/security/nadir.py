"""The nadir and steady-state constraints of one contingency.

The loss is split among the services, L ≤ Σ p_i with p_i ≤ R_i. Each share costs the energy
p_i·d_i + T_i·p_i²/(2·R_i), and inertia must hold their sum: B = 2·H·Δ/f0. With nothing shed this is
exact. Shedding P turns the slowest service's p² into p² − P², provided that the relays trip after
the other services are complete, which the guard ensures.
"""

import cvxpy as cp
import numpy as np

from ufls_dsl.compiler.formulation import Affine, Formulation, row_sums
from ufls_dsl.compiler.security.levels import shed_mw, tracks_demand
from ufls_dsl.compiler.security.losses import Fault
from ufls_dsl.compiler.security.nadir_shape import NadirShape
from ufls_dsl.compiler.security.near_steps import near_nodes
from ufls_dsl.compiler.security.ramp_energy import RampEnergy
from ufls_dsl.compiler.security.shedding import SlowPart
from ufls_dsl.compiler.slack_weights import INERTIA, RESPONSE

PREFER_GUARDED = 1e-4  # a tie-break, so that the search need not try both


def add_nadir(f: Formulation, fault: Fault, shape: NadirShape) -> Affine | None:
    """Return, by node and level, whether the fault may shed; None if it never may."""
    whole = f.tree.whole_unit_nodes
    groups = [(slice(whole), shape.whole), (slice(whole, None), shape.relaxed)]
    levels = [
        _add_at(f, nodes, fault.at(nodes), shape, ramps)
        for nodes, ramps in groups
        if len(f.tree.step[nodes])
    ]
    return None if shape.shedding is None else cp.vstack(levels)


def _add_at(
    f: Formulation, nodes: slice, fault: Fault, shape: NadirShape, ramps: tuple[RampEnergy, ...]
) -> Affine | None:
    limits, name = shape.limits, shape.limits.contingency.name
    short_of_energy = f.slack("nadir", name, 1 / limits.energy_per_mws, INERTIA, nodes)
    weight = RESPONSE * max(limits.slowest.end_s / 10, 1)
    slow = fault.response[:, -1] + f.slack("steady_state", name, limits.scale_mw, weight, nodes)

    uncovered, energy = fault.loss, fault.energy
    for index, ramp in enumerate(ramps[:-1]):
        share, spent = ramp.add(f, nodes, fault.response[:, index])
        uncovered, energy = uncovered - share, energy - spent - share * ramp.ramp.delay_s

    delay_s = limits.slowest.delay_s
    if shape.shedding is None:
        share, spent = ramps[-1].add(f, nodes, slow)
        f.at_most("steady_state", uncovered, share)
        f.at_most("nadir", share * delay_s + spent, energy + short_of_energy)
        return None

    part = shape.shedding.add(f, nodes, ramps[-1], slow, energy)
    f.at_most("loss_split", uncovered, part.share)
    z = energy + short_of_energy - part.share * delay_s
    f.at_most("nadir", part.energy, z)
    f.at_most("guard", part.armed_share * (limits.guard_s - delay_s), z)
    _guard_near_steps(f, nodes, part, z, limits.guard_s - delay_s)

    relief = np.zeros(slow.shape)
    if not limits.contingency.credible:
        shed = f.data(
            lambda window: shed_mw(f.model, window.demand_mw[nodes]) / limits.scale_mw,
            varies=tracks_demand(f.model),
        )
        relief = row_sums(part.level, shed)
    f.at_most("steady_state", part.share, slow + relief)
    return part.level


def _guard_near_steps(f: Formulation, nodes: slice, part: SlowPart, z: Affine, wait: float) -> None:
    """Either the near steps all keep the whole guard, or they arm nothing."""
    near = near_nodes(f)[nodes]
    if wait and near.any():
        guarded = f.variable("guarded", upper=1.0, whole=True, nodes=slice(1))[0]
        f.at_most("near_guard", row_sums(part.level), guarded, near)
        f.at_most("near_guard", (part.share - 1 + guarded) * wait, z, near)
        f.tie_break += (1 - guarded) * PREFER_GUARDED
