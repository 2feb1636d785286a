"""A linear relaxation of the nadir constraints, which the search tightens with cuts.

With nothing shed, the nadir is linear at each instant t: B ≥ L·t − Σ R_i·F_i(t), where F_i is the
energy that a unit of service i has given by then. Shedding P lets the slowest service cover
w = √(p² − P²) in place of its share p. With the credit s = p − w, the rows after the guard become
B ≥ L·t − Σ R_i·F_i(t) − (t − d)·s. The search adds the instants that matter, and narrows the one
part that is not convex, s ≤ p − w(p). Here are the rows that hold whatever it does.
"""

from dataclasses import replace
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, membership, scaled
from ufls_dsl.compiler.security.fault_range import FaultRange
from ufls_dsl.compiler.security.levels import relief_mw, tracks_demand
from ufls_dsl.compiler.security.losses import Fault, Losses, by_ramp, sum_over_ramps
from ufls_dsl.compiler.security.ufls import Shedding
from ufls_dsl.physics.exact import energy_given, shedding_credit
from ufls_dsl.scenarios.window import Window


class OpenNadirs(NamedTuple):
    ranges: list[FaultRange]
    fault: Fault  # [whole-unit node, nadir]
    may_shed: list[int]  # the positions of those contingencies
    credit: Affine  # [whole-unit node, nadir that may shed]
    sheds: Affine  # as `Shedding` has them


def add_open_nadirs(f: Formulation, losses: Losses, shedding: Shedding) -> OpenNadirs:
    nodes, ranges = slice(f.tree.whole_unit_nodes), list(losses.ranges)
    fault = losses.with_slacks(list(range(len(ranges)))).at(nodes)
    fault = replace(fault, energy=fault.energy + fault.nadir_slack)
    may_shed = sorted(shedding.positions)
    credit = f.variable("credit", len(may_shed), nodes=nodes)
    if not may_shed:
        f.at_most("steady_state", fault.loss, sum(fault.response))
        return OpenNadirs(ranges, fault, may_shed, credit, shedding.chosen)

    sheds, varies = shedding.chosen[nodes], tracks_demand(f.model)
    nadir_of = shedding.by_contingency @ membership(may_shed, len(ranges))
    scale_mw = nadir_of @ [limits.scale_mw for limits in ranges]
    least_share = nadir_of @ [limits.least_shedding_share for limits in ranges]

    def shed(window: Window) -> Floats:
        return np.tile(relief_mw(f.model, window.demand_mw[nodes]), len(may_shed)) / scale_mw

    rare = nadir_of * [not limits.contingency.credible for limits in ranges]
    relief = cp.multiply(f.data(shed, varies), sheds) @ rare if rare.any() else 0.0
    f.at_most("steady_state", fault.loss, sum(fault.response) + relief)
    most = f.data(lambda window: shedding_credit(least_share, shed(window)), varies)
    f.at_most("shedding_credit", credit, cp.multiply(most, sheds) @ shedding.by_contingency)

    # The guard does not count the slowest service. With nothing shed, all of that may count.
    guard_s = np.array([limits.guard_s for limits in ranges])
    given = by_ramp([energy_given(np.array(r.guard_s), *np.array(r.ramps).T) for r in ranges])
    lost = scaled(fault.loss, guard_s) - sum_over_ramps(fault.response, given[:-1])
    excused = given[-1] * [limits.most_response[-1] + f.form.elastic for limits in ranges]
    guarded = nadir_of.any(axis=0) & (guard_s > 0)
    f.at_most("guard", lost, fault.energy + scaled(1 - sheds @ nadir_of, excused), guarded)
    return OpenNadirs(ranges, fault, may_shed, credit, shedding.chosen)
