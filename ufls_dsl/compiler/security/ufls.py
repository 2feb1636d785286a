"""The level that is armed, and the expected cost of the contingencies that may shed it."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from ufls_dsl.compiler.formulation import Affine, Formulation, row_sums, side_by_side
from ufls_dsl.compiler.roles import Role
from ufls_dsl.compiler.security.fault_range import FaultRange, tripped_units
from ufls_dsl.compiler.security.levels import (
    always_armed,
    event_cost,
    may_reach_relays,
    shed_mw,
    tracks_demand,
    usable_levels,
)
from ufls_dsl.ir import Contingency


@dataclass(frozen=True, eq=False)
class Arming:
    tiers: Affine  # [node, tier]
    power: Affine  # [node]
    may_shed: Affine  # [node, contingency]


def add_shedding(f: Formulation, limits: FaultRange) -> Affine | None:
    """[node, level − 1]: 1 at the level that the loss may shed. None if it never may."""
    if not may_reach_relays(f.model, limits.contingency):
        return None
    count = len(f.model.tiers)
    usable = np.isin(np.arange(count) + 1, usable_levels(f.model))
    # At a relaxed node the nadir's own rows bound it, and a second bound would only cost pivots.
    free = np.outer(~f.tree.whole_units, usable)
    lower, upper = np.where(free, -np.inf, 0.0), np.where(free, np.inf, usable)
    sheds = f.variable("sheds", count, lower=lower, upper=upper, whole=True, role=Role.OPTION)
    if usable.sum() > 1:
        # Whether a loss sheds at all is soon settled, and then holds for every level.
        nodes, size = slice(f.tree.whole_unit_nodes), limits.scale_mw
        at_all = f.variable(
            "may_shed", upper=1.0, whole=True, nodes=nodes, role=Role.SHEDDING, size=size
        )
        f.equal("may_shed", at_all, row_sums(sheds[nodes]))
    return sheds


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
        armed = f.variable("armed", count, upper=1.0, whole=True, role=Role.ARMING)
        level = armed @ (np.eye(count) - np.eye(count, k=-1))
        for chosen in sheds.values():
            f.at_most("shared_level", chosen, level)
        f.at_most("level_in_use", level, sum(sheds.values()))

    varies = tracks_demand(model)
    cost = f.data(lambda window: event_cost(model, window.demand_mw) / f.base_mw, varies)
    may_shed = [np.zeros(size)] * contingencies
    events = []
    for index, chosen in sheds.items():
        contingency = model.contingencies[index]
        assert contingency.rate_per_h is not None
        exposed = _exposed_units(f, contingency, online, chosen)
        chance = contingency.rate_per_h * model.horizon.step_h
        events.append(exposed * chance)
        may_shed[index] = row_sums(chosen)
    if events:
        f.charge("expected_ufls", row_sums(sum(events), cost))

    shed = f.data(lambda window: shed_mw(model, window.demand_mw) / f.base_mw, varies)
    return Arming(level @ np.tri(count), row_sums(level, shed), side_by_side(may_shed, size))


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
    if generator.units == 1:
        f.at_most("exposed_units", row_sums(chosen), online[:, index])
        return chosen
    # The hull of online × chosen.
    exposed = f.variable("exposed_units", count)
    others = online[:, index] - row_sums(exposed)
    f.at_most("exposed_units", chosen, exposed)
    f.at_most("exposed_units", exposed, chosen * generator.units)
    f.at_most("exposed_units", -others, 0.0)
    f.at_most("exposed_units", others, (1 - row_sums(chosen)) * generator.units)
    return exposed
