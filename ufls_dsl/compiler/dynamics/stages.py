"""Which tiers are armed, and how many of them each loss pays for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.dynamics.swings import Swing
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, membership, row_sums
from ufls_dsl.compiler.roles import Role
from ufls_dsl.compiler.security.levels import always_armed, shed_mw, tracks_demand
from ufls_dsl.compiler.security.ufls import Arming, Shedding, charge_for_shedding
from ufls_dsl.ir import Model
from ufls_dsl.physics.limits import helps
from ufls_dsl.physics.simulator import Relay
from ufls_dsl.scenarios.window import Window


@dataclass(frozen=True, eq=False)
class Stages:
    positions: list[int]  # of the contingencies that may pay
    paid: Affine  # [node, such contingency × tier]: ones, and then zeros
    arming: Arming


def relays_of(model: Model, demand_mw: float = 0.0) -> list[Relay]:
    """One for each tier, with its size at this demand."""
    system, sizes = model.system, tier_sizes_mw(model, np.array([demand_mw]))[0].tolist()
    falls = [
        system.max_deviation_hz if t.below_hz is None else system.frequency_hz - t.below_hz
        for t in model.tiers
    ]
    delays = [tier.delay_s for tier in model.tiers]
    return list(map(Relay, np.array(falls, float).round(9).tolist(), delays, sizes))


def tier_sizes_mw(model: Model, demand_mw: Floats) -> Floats:
    """[node, tier]."""
    return np.diff(shed_mw(model, demand_mw), axis=1, prepend=0.0)


def useful_tiers(model: Model, limit_hz: float, margin_hz: float = 0.0) -> int:
    """How many, from the first, a secure loss can trip, or come within a margin of."""
    near = (helps(r, limit_hz) or r.fall_hz - margin_hz < limit_hz for r in relays_of(model))
    return max((at + 1 for at, is_near in enumerate(near) if is_near), default=0)


def arms_all(model: Model) -> bool:
    return model.ufls is not None and model.ufls.policy in ("always", "fixed")


def add_stages(f: Formulation, online: Affine, swings: Sequence[Swing]) -> Stages:
    model, size, count = f.model, f.tree.size, len(f.model.tiers)
    sizes = {swing.position: swing.scale_mw for swing in swings if swing.may_pay}
    positions, margin_hz = list(sizes), model.margins.relay_hz
    limits_hz = model.limit_by_contingency("max_deviation_hz")[positions].tolist()
    useful = np.array([useful_tiers(model, limit_hz, margin_hz) for limit_hz in limits_hz])
    if always_armed(model):  # as with one instant relay, a rate is charged whatever happens
        rated = [at for at, each in enumerate(model.contingencies) if each.rate_per_h is not None]
        positions, paid = rated, np.ones((size, len(rated) * count))
    else:
        paid = f.variable(
            "pays_for",
            len(positions) * count,
            upper=np.greater.outer(useful, np.arange(count)).ravel(),
            whole=True,
            role=Role.SHEDDING,
            size=np.repeat(list(sizes.values()), count),
        )
    each = np.eye(len(positions))
    last_paid = paid @ np.kron(each, np.eye(count) - np.eye(count, k=-1))
    shedding = Shedding(positions, count, last_paid)
    if count > 1 and not always_armed(model):
        f.at_most("tiers_in_order", 0.0, last_paid, shedding.by_level[:, -1] == 0)

    armed: Affine = np.full((size, count), float(arms_all(model)))
    if len(positions) == 1 and not arms_all(model):
        armed = paid
    elif positions and not arms_all(model):
        # Whole wherever `paid` is, since it is the largest of them.
        armed = f.variable("armed", count, upper=1.0)
        f.at_most("shared_level", paid, armed @ shedding.by_level.T)
        f.at_most("level_in_use", armed, paid @ shedding.by_level)
    if positions:
        charge_for_shedding(f, online, shedding, last_paid)

    def tier_sizes(window: Window) -> Floats:
        return tier_sizes_mw(model, window.demand_mw) / f.base_mw

    of_contingency = shedding.by_contingency @ membership(positions, len(model.contingencies))
    power = row_sums(armed, f.data(tier_sizes, tracks_demand(model))) if count else np.zeros(size)
    arming = Arming(armed, power, last_paid @ of_contingency, paid @ of_contingency)
    return Stages(positions, paid, arming)
