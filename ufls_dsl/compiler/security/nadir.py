"""The nadir and steady-state constraints of one contingency.

The loss is split among the services, L ≤ Σ p_i with p_i ≤ R_i. Each share costs the energy
p_i·d_i + T_i·p_i²/(2·R_i), and inertia must hold their sum: B = 2·H·Δ/f0. With nothing shed this is
exact. Shedding P turns the slowest service's p² into p² − P², provided that the relays trip after
the other services are complete, which the guard ensures.
"""

from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, row_sums
from ufls_dsl.compiler.roles import Role
from ufls_dsl.compiler.security.levels import steady_relief
from ufls_dsl.compiler.security.losses import Fault
from ufls_dsl.compiler.security.nadir_shape import NadirShape
from ufls_dsl.compiler.security.near_steps import near_nodes
from ufls_dsl.compiler.security.shedding import SlowPart

PREFER_GUARDED = 1e-4  # a tie-break, so that the search need not try both


def add_nadir(f: Formulation, nodes: slice, fault: Fault, shape: NadirShape) -> None:
    """At nodes that all have whole units, or are all relaxed."""
    limits = shape.limits
    ramps = shape.whole if f.tree.whole_units[nodes].all() else shape.relaxed
    uncovered, energy, slow = fault.loss, fault.energy, fault.response[-1]
    for ramp, response in zip(ramps[:-1], fault.response, strict=False):
        share, spent = ramp.add(f, nodes, response)
        uncovered, energy = uncovered - share, energy - spent - share * ramp.ramp.delay_s

    delay_s = limits.slowest.delay_s
    if shape.shedding is None:
        share, spent = ramps[-1].add(f, nodes, slow)
        f.at_most("steady_state", uncovered, share)
        f.at_most("nadir", share * delay_s + spent, energy + fault.nadir_slack)
        return

    part = shape.shedding.add(f, nodes, ramps[-1], fault, energy)
    f.at_most("loss_split", uncovered, part.share)
    z = energy + fault.nadir_slack - part.share * delay_s
    f.at_most("nadir", part.energy, z)
    f.at_most("guard", part.armed_share * (limits.guard_s - delay_s), z)
    _guard_near_steps(f, nodes, part, fault.sheds, z, limits.guard_s - delay_s)
    f.at_most("steady_state", part.share, slow + steady_relief(f, nodes, fault.sheds, limits))


def _guard_near_steps(
    f: Formulation, nodes: slice, part: SlowPart, sheds: Affine, z: Affine, wait: float
) -> None:
    """Either the near steps all keep the whole guard, or they arm nothing."""
    near = near_nodes(f)[nodes]
    if wait and near.any():
        guarded = f.variable("guarded", upper=1.0, whole=True, nodes=slice(1), role=Role.OPTION)[0]
        f.at_most("near_guard", row_sums(sheds), guarded, near)
        f.at_most("near_guard", (part.share - 1 + guarded) * wait, z, near)
        f.tie_break += (1 - guarded) * PREFER_GUARDED
