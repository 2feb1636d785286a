"""The level that is armed, and the expected cost of the contingencies that may shed it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, membership, row_sums, scaled
from ufls_dsl.compiler.roles import Role
from ufls_dsl.compiler.security.fault_range import FaultRange
from ufls_dsl.compiler.security.levels import (
    always_armed,
    event_cost,
    may_reach_relays,
    shed_mw,
    tracks_demand,
    usable_levels,
)
from ufls_dsl.scenarios.window import Window


@dataclass(frozen=True, eq=False)
class Shedding:
    """The contingencies that may reach the relays, and the level that each may shed."""

    positions: list[int]  # among all contingencies
    levels: int
    chosen: Affine  # [node, contingency × level]: 1 at that level

    def of(self, position: int) -> Affine | None:
        """[node, level − 1]. None if that loss never may shed."""
        if position not in self.positions:
            return None
        first = self.positions.index(position) * self.levels
        return self.chosen[:, first : first + self.levels]

    @property
    def by_contingency(self) -> Floats:
        """A product with it sums over the levels."""
        return np.repeat(np.eye(len(self.positions)), self.levels, axis=0)

    @property
    def by_level(self) -> Floats:
        return np.tile(np.eye(self.levels), (len(self.positions), 1))


@dataclass(frozen=True, eq=False)
class Arming:
    tiers: Affine  # [node, tier]
    power: Affine  # [node]
    may_shed: Affine  # [node, contingency]
    tiers_paid: Affine | None = None  # [node, contingency]; None if a loss pays for all armed


def add_shedding(f: Formulation, ranges: Sequence[FaultRange]) -> Shedding:
    model, count = f.model, len(f.model.tiers)
    positions = [at for at, each in enumerate(ranges) if may_reach_relays(model, each.contingency)]
    usable = np.tile(np.isin(np.arange(count) + 1, usable_levels(model)), len(positions))
    # At a relaxed node the nadir's own rows bound it, and a second bound would only cost pivots.
    free = np.outer(~f.tree.whole_units, usable)
    lower, upper = np.where(free, -np.inf, 0.0), np.where(free, np.inf, usable)
    sheds = f.variable("sheds", len(usable), lower=lower, upper=upper, whole=True, role=Role.OPTION)
    shedding = Shedding(positions, count, sheds)
    if usable.sum() > len(positions):
        # Whether a loss sheds at all is soon settled, and then holds for every level.
        nodes, size = slice(f.tree.whole_unit_nodes), [ranges[at].scale_mw for at in positions]
        at_all = f.variable(
            "may_shed", len(size), upper=1.0, whole=True, nodes=nodes, role=Role.SHEDDING, size=size
        )
        f.equal("may_shed", at_all, sheds[nodes] @ shedding.by_contingency)
    return shedding


def add_ufls(f: Formulation, online: Affine, shedding: Shedding) -> Arming:
    model, size, count = f.model, f.tree.size, shedding.levels
    chosen, positions = shedding.chosen, shedding.positions
    if always_armed(model):
        level: Affine = np.tile(np.eye(count)[-1], (size, 1))
        chosen = level @ shedding.by_level.T
    elif not positions:
        unarmed = np.zeros((size, len(model.contingencies)))
        return Arming(np.zeros((size, count)), np.zeros(size), unarmed)
    elif len(positions) == 1:
        level = chosen
    else:
        armed = f.variable("armed", count, upper=1.0, whole=True, role=Role.ARMING)
        level = armed @ (np.eye(count) - np.eye(count, k=-1))
        f.at_most("shared_level", chosen, level @ shedding.by_level.T)
        f.at_most("level_in_use", level, chosen @ shedding.by_level)

    varies = tracks_demand(model)
    if positions:
        charge_for_shedding(f, online, shedding, chosen)
    shed = f.data(lambda window: shed_mw(model, window.demand_mw) / f.base_mw, varies)
    of_contingency = shedding.by_contingency @ membership(positions, len(model.contingencies))
    # With synthetic inertia, the verifier judges the faults as it does any with dynamics.
    of_levels = (shedding.by_level @ np.arange(1, count + 1))[:, None] * of_contingency
    paid = chosen @ of_levels if model.has_dynamics else None
    return Arming(level @ np.tri(count), row_sums(level, shed), chosen @ of_contingency, paid)


def charge_for_shedding(f: Formulation, online: Affine, shedding: Shedding, chosen: Affine) -> None:
    risk = _cost_of_exposure(f, shedding)
    f.charge("expected_ufls", row_sums(_exposure(f, online, shedding, chosen), risk))


def _cost_of_exposure(f: Formulation, shedding: Shedding) -> Affine:
    """[node, contingency × level]: the chance of the loss in a step, times the cost of shedding."""
    model, rate, price = f.model, f.varying("contingency.rate"), f.varying("tier.price")

    def cost(window: Window) -> Floats:
        chance = rate.by_node(window)[:, shedding.positions] * model.horizon.step_h
        once = event_cost(model, window.demand_mw, price.at(window)) / f.base_mw
        return (chance @ shedding.by_contingency.T) * (once @ shedding.by_level.T)

    return f.data(cost, tracks_demand(model) or rate.varies.any() or price.varies.any())


def _exposure(f: Formulation, online: Affine, shedding: Shedding, chosen: Affine) -> Affine:
    """[node, contingency × level]. The rate of a trip of one unit counts for each unit online."""
    model, by_contingency = f.model, shedding.by_contingency
    classes = [model.lone_class(model.contingencies[at]) for at in shedding.positions]
    class_of = membership([-1 if at is None else at for at in classes], len(model.generators))
    units = np.where(class_of.any(axis=1), class_of @ [g.units for g in model.generators], 1)
    committed = class_of @ [not g.always_online for g in model.generators] > 0

    def events(exposed: Affine, weights: Floats) -> Affine:
        return scaled(exposed, by_contingency @ weights)

    if always_armed(model):
        running = online @ (class_of.T * committed @ by_contingency.T * shedding.by_level[:, -1])
        return chosen * (by_contingency @ (units * ~committed)) + running
    if (single := committed & (units == 1)).any():
        f.at_most("exposed_units", chosen @ by_contingency, online @ class_of.T, single)
    if not (several := committed & ~single).any():
        return events(chosen, units)

    # The convex hull of the product online × chosen.
    own = by_contingency @ several > 0
    pick, summed = np.eye(len(own))[:, own], by_contingency[own][:, several]
    exposed = f.variable("exposed_units", int(own.sum()))
    others = online @ class_of[several].T - exposed @ summed
    unchosen = 1 - chosen @ by_contingency[:, several]
    f.at_most("exposed_units", chosen @ pick, exposed)
    f.at_most("exposed_units", exposed, chosen @ (pick * (summed @ units[several])))
    f.at_most("exposed_units", -others, 0.0)
    f.at_most("exposed_units", others, unchosen @ np.diag(units[several]))
    return events(chosen, units * ~several) + events(exposed @ pick.T, several * 1.0)
