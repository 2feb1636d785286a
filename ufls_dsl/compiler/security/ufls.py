"""The level that is armed, and the expected cost of the contingencies that may shed it."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from ufls_dsl.compiler.formulation import Affine, Formulation, row_sums
from ufls_dsl.compiler.security.fault_range import tripped_units
from ufls_dsl.compiler.security.levels import always_armed, event_cost, shed_mw, tracks_demand
from ufls_dsl.ir import Contingency


@dataclass(frozen=True, eq=False)
class Arming:
    tiers: Affine  # [node, tier]
    power: Affine  # [node]
    may_shed: Affine  # [node, contingency]


def add_ufls(f: Formulation, online: Affine, sheds: dict[int, Affine]) -> Arming:
    """`sheds` holds, for each contingency that may reach the relays, its choice of level."""
    model, size = f.model, f.tree.size
    count, contingencies = len(model.tiers), len(model.contingencies)
    if always_armed(model):
        level: Affine = np.tile(np.eye(count)[-1], (size, 1))
        sheds = dict.fromkeys(sheds, level)
    elif not sheds:
        return Arming(np.zeros((size, count)), np.zeros(size), np.zeros((size, contingencies)))
    elif len(sheds) == 1:
        (level,) = sheds.values()
    else:
        level = f.variable("level", count, upper=1.0, whole=True)
        f.at_most("one_level", row_sums(level), 1.0)
        for chosen in sheds.values():
            f.at_most("shared_level", chosen, level)
        f.at_most("level_in_use", level, sum(sheds.values()))

    varies = tracks_demand(model)
    cost = f.data(lambda window: event_cost(model, window.demand_mw) / f.base_mw, varies)
    may_shed = np.zeros((size, contingencies))
    for index, chosen in sheds.items():
        contingency = model.contingencies[index]
        assert contingency.rate_per_h is not None
        exposed = _exposed_units(f, contingency, online, chosen)
        chance = contingency.rate_per_h * model.horizon.step_h
        f.charge("expected_ufls", row_sums(exposed, cost) * chance)
        may_shed = may_shed + chosen @ np.tile(np.eye(contingencies)[index], (count, 1))

    shed = f.data(lambda window: shed_mw(model, window.demand_mw) / f.base_mw, varies)
    return Arming(level @ np.tri(count), row_sums(level, shed), may_shed)


def _exposed_units(
    f: Formulation, contingency: Contingency, online: Affine, chosen: Affine
) -> Affine:
    """[node, level]: the number of units whose trip would shed that level."""
    if len(contingency.trips) != 1:
        return chosen
    (index,) = tripped_units(f.model, contingency)
    generator, count = f.model.generators[index], chosen.shape[1]
    if generator.must_run:
        return chosen * generator.units
    if always_armed(f.model):
        return cp.multiply(chosen, online[:, [index] * count])
    # The hull of online × chosen.
    exposed = f.variable("exposed_units", count)
    others = online[:, index] - row_sums(exposed)
    f.at_most("exposed_units", chosen, exposed)
    f.at_most("exposed_units", exposed, chosen * generator.units)
    f.at_most("exposed_units", -others, 0.0)
    f.at_most("exposed_units", others, (1 - row_sums(chosen)) * generator.units)
    return exposed
