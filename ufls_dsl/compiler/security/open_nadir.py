"""The nadir of one contingency, left open for the search to add to.

With nothing shed, the nadir is linear at each instant t: B ≥ L·t − Σ R_i·F_i(t), where F_i is the
energy that a unit of service i has given by then. Shedding P lets the slowest service cover
w = √(p² − P²) in place of its share p. With the credit s = p − w, the rows after the guard become
B ≥ L·t − Σ R_i·F_i(t) − (t − d)·s. The search adds the instants that matter, and narrows the one
part that is not convex, s ≤ p − w(p). Here are the rows that hold whatever it does.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ufls_dsl.compiler.formulation import Affine, Formulation, row_sums, weighted_sum
from ufls_dsl.compiler.security.fault_range import FaultRange
from ufls_dsl.compiler.security.levels import shed_mw, steady_relief, tracks_demand
from ufls_dsl.compiler.security.losses import Fault
from ufls_dsl.physics.exact import energy_given, shedding_credit


class OpenNadir(NamedTuple):
    limits: FaultRange
    fault: Fault  # at the whole-unit nodes
    sheds: Affine | None  # the variable itself, at every node
    credit: Affine | None


def add_open_nadir(f: Formulation, nodes: slice, every: Fault, limits: FaultRange) -> OpenNadir:
    fault = every.at(nodes)
    fault = replace(fault, energy=fault.energy + fault.made_up)
    relief = steady_relief(f, nodes, fault.sheds, limits)
    f.at_most("steady_state", fault.loss, sum(fault.response) + relief)
    if fault.sheds is None:
        return OpenNadir(limits, fault, None, None)

    most = f.data(
        lambda window: shedding_credit(
            np.array(limits.least_shedding_share),
            shed_mw(f.model, window.demand_mw[nodes]) / limits.scale_mw,
        ),
        varies=tracks_demand(f.model),
    )
    credit = f.variable("credit", nodes=nodes)
    f.at_most("shedding_credit", credit, row_sums(fault.sheds, most))

    if limits.guard_s:
        # The guard does not count the slowest service. With nothing shed, all of that may count.
        *faster, slowest = energy_given(np.array(limits.guard_s), *np.array(limits.ramps).T)
        lost = fault.loss * limits.guard_s - weighted_sum(fault.response[:-1], faster)
        excused = slowest * (limits.most_response[-1] + f.form.elastic)
        f.at_most("guard", lost, fault.energy + excused * (1 - row_sums(fault.sheds)))
    return OpenNadir(limits, fault, every.sheds, credit)
