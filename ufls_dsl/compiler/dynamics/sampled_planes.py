"""A polyhedral approximation of the simulated limits, over the states that the plant can reach.

It replaces the simulation at relaxed nodes, where cuts would cost too much. Random states of the
fleet are scaled until a loss of the right size is just secure. Their tangents are then chosen
greedily, until all states are within `tolerance`. Each plane has a height for each number of tiers:
the least at which it cuts off no state with that number.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.dynamics.holdings import Holdings
from ufls_dsl.compiler.dynamics.stages import relays_of
from ufls_dsl.compiler.dynamics.swings import Swing
from ufls_dsl.compiler.security.levels import tracks_demand
from ufls_dsl.ir import Model
from ufls_dsl.physics.fault_dynamics import FaultDynamics
from ufls_dsl.physics.limits import Limit, Stage, rocof_limit, stage_limits, stage_of
from ufls_dsl.physics.planes import DEMAND, INERTIA, LOSS, ROCOF_INERTIA, Plane
from ufls_dsl.physics.recovery import LateLimit, Recovery

STATES = 40  # for each stage
OVERSHOOT_STATES = 12  # of those
MOST_PLANES = 6
SCALINGS = 3
AS_GOOD_AS_WHOLE = 0.8  # about the least fraction of a tier that the depth planes let pass for it
NEAR = 0.12  # a state is kept if its largest loss is within this share of the range of losses


class Option(NamedTuple):
    paid: int
    next_is_armed: bool


class Planes(NamedTuple):
    """In MW: loss ≤ slopes·quantities + height + by_demand·demand, with the last two by option."""

    slopes: Floats  # [plane, quantity]
    height: Floats  # [plane, option]
    by_demand: Floats
    error: float  # the share by which they typically allow too much, where they do so most


def _heights(
    model: Model, slopes: Floats, states: Floats, max_loss: Floats
) -> tuple[Floats, Floats]:
    """By plane. Only tiers that are a share of demand make it depend on that."""
    beyond, demand = max_loss - slopes @ states.T, states[:, DEMAND]
    by_demand = np.zeros(len(slopes))
    if tracks_demand(model) and np.ptp(demand) > 1e-3 * demand.max():
        by_demand = np.polyfit(demand, beyond.T, 1)[0]
    return (beyond - np.outer(by_demand, demand)).max(axis=1), by_demand


class Sampler:
    """For swings that differ only in what they lose."""

    def __init__(
        self,
        model: Model,
        holdings: Holdings,
        dynamics: FaultDynamics,
        swings: Sequence[Swing],
        options: Sequence[Option],
    ) -> None:
        self._model, self._holdings, self._swing = model, holdings, swings[0]
        self._dynamics, self._options = dynamics, options
        self._largest = max(swing.scale_mw for swing in swings)
        self._least = max(min(swing.least_mw for swing in swings), self._largest / 4)
        demand = model.demand_mw.values
        self._demands = np.maximum(demand[np.isfinite(demand)], 0.0)
        self._boundary = cache(self._sample_boundary)

    def depth_planes(self) -> Planes:
        model, found = self._model, [self._boundary(option) for option in self._options]
        slopes, error = [], 0.0
        for states, own, max_loss in found:
            height, by_demand = _heights(model, own, states, max_loss)
            allowed = own @ states.T + height[:, None] + np.outer(by_demand, states[:, DEMAND])
            excess, chosen = allowed / np.maximum(max_loss, 1e-9) - 1, np.full(len(states), 1.0)
            for _ in range(MOST_PLANES):
                best = (np.minimum(excess, chosen) ** 2).sum(axis=1).argmin()
                slopes.append(own[best])
                if (chosen := np.minimum(excess[best], chosen)).max() <= model.solve.tolerance:
                    break
            error = max(error, float(np.quantile(chosen, 0.75)))
        every = np.unique(slopes, axis=0)
        heights = [_heights(model, every, states, max_loss) for states, _, max_loss in found]
        height, by_demand = np.transpose(heights, (1, 2, 0))
        return Planes(every, height, by_demand, error)

    def overshoot_planes(self) -> Planes | None:
        """w·downward response + b·loss ≥ what the tiers paid for need; None if they need nothing.

        A second plane has the largest loss in place of the loss, so that a fraction of a tier
        needs that fraction of the response. Tiers that no response makes safe are ruled out.
        """
        holdings, dynamics = self._holdings, self._dynamics
        against = 1.0 * (dynamics.acts & ~dynamics.own)
        fleet = holdings.placed(*(holdings.most * against)) * (1 - self._swing.margins.response)
        found = [self._at_overshoot_limit(option, fleet) for option in self._options]
        tangents = [slopes for each in found for _, slopes in each or ()]
        if not tangents and None not in found:
            return None
        mean = np.mean(tangents or [0 * fleet], axis=0)
        by_loss, slopes = max(mean[LOSS] - 1, 0.0), np.maximum(mean, 0.0) * (fleet > 0)
        slopes[LOSS] = by_loss
        # A larger block needs as much more as a smaller loss does.
        shares = np.cumsum([0.0, *(tier.demand_share for tier in self._model.tiers)])
        by_demand = by_loss * shares[: len(found)] * [bool(each) for each in found]
        out_of_reach = 100 * (slopes @ fleet + (1 + by_loss) * self._largest)
        needs = np.full(len(found), out_of_reach)
        for at, (each, per_mw) in enumerate(zip(found, by_demand, strict=True)):
            if each is not None:
                needs[at] = max((slopes @ q - per_mw * q[DEMAND] for q, _ in each), default=0.0)
        both = np.array([slopes, slopes])
        both[:, LOSS] = 1 + by_loss, 1.0
        heights = np.array([needs, (needs - by_loss * self._largest) / AS_GOOD_AS_WHOLE])
        return Planes(both, -heights, -np.outer([1, 1 / AS_GOOD_AS_WHOLE], by_demand), 0.0)

    def _at_overshoot_limit(
        self, option: Option, fleet: Floats
    ) -> list[tuple[Floats, Floats]] | None:
        """The sampled states that need a share of the `fleet` of downward response, with just that.

        Each comes with the slopes of its limit. None if the whole fleet is too little for any.
        """
        if not option.paid:
            return []

        def worst(share: float, state: Floats) -> LateLimit | None:
            recovery = Recovery(self._dynamics, state + share * fleet, self._stage(state, option))
            return max(recovery.overshoot(), key=lambda limit: limit.excess, default=None)

        def excess(share: float, state: Floats) -> float:
            return limit.excess if (limit := worst(share, state)) else -1.0

        states, _, max_loss = (each[:OVERSHOOT_STATES] for each in self._boundary(option))
        states = states.copy()
        states[:, LOSS] = np.clip(max_loss, self._least, self._largest)
        if not (curable := [state for state in states if excess(1.0, state) <= 0]):
            return None
        found = []
        for state in curable:
            if excess(0.0, state) > 0:
                share = brentq(excess, 0.0, 1.0, (state,), xtol=1e-9, rtol=1e-3)
                if (limit := worst(share, state)) and (plane := limit.plane()):
                    found.append((state + share * fleet, plane.slopes))
        return found

    def _sample_boundary(self, option: Option) -> tuple[Floats, Floats, Floats]:
        """States at the limit, with the slopes of each one's tangent and its largest loss."""
        random, least, largest = np.random.default_rng(0), self._least, self._largest
        draws_needed = len(self._model.generators) + len(self._holdings.units) + 1
        found = []
        for _ in range(STATES):
            draws, loss, size = random.random(draws_needed), random.uniform(least, largest), 0.3
            demand = random.choice(self._demands)
            for _ in range(SCALINGS):
                state = self._state(draws, size, loss, demand)
                plane = self._plane(state, option)
                max_loss = max(plane.max_loss(state), 1e-3 * loss)
                by_size = plane.max_loss(self._state(draws, size * 1.01, loss, demand)) - max_loss
                size *= np.clip(1 + (loss - max_loss) / max(100 * by_size, 1e-3 * loss), 0.3, 3.0)
            found.append((max(least / max_loss, max_loss / largest) - 1, state, plane))
        found.sort(key=lambda each: each[0])
        count = max(sum(away <= NEAR for away, *_ in found), STATES // 8)
        rows = [(state, plane.slopes, plane.max_loss(state)) for _, state, plane in found[:count]]
        states, slopes, losses = map(np.array, zip(*rows, strict=True))
        return states, slopes, losses

    def _state(self, draws: Floats, size: float, loss: float, demand: float) -> Floats:
        """About a share `size` of the fleet runs, and most offers are taken up in full."""
        model, holdings, assets = self._model, self._holdings, self._holdings.assets
        running, taken = np.split(draws[:-1], [len(model.generators)])
        online = np.ones(len(assets))
        online[assets.committed] = np.minimum(size * (0.5 + running), 1.0)
        online[assets.always_online] = 1.0
        present = online[assets.of_offer]
        held = np.minimum(holdings.most_mw, 20 * loss) * present * np.minimum(2 * taken, 1.0)
        acts = (holdings.way == self._swing.way) * (1 - self._swing.margins.response)
        capacity = holdings.rated_mw * holdings.units * present
        state = holdings.placed(*(np.array([held, capacity]) @ holdings.of_offer * acts))
        inertia = float(online @ (assets.units * assets.inertia_mws))
        inertia += draws[-1] * assets.most_synthetic_inertia_mws.sum()
        inertia *= 1 - self._swing.margins.inertia
        inertia = max(inertia, self._dynamics.least_inertia_s * loss)
        state[[LOSS, INERTIA, ROCOF_INERTIA, DEMAND]] = loss, inertia, inertia, demand
        return state

    def _stage(self, state: Floats, option: Option) -> Stage:
        relays = relays_of(self._model, state[DEMAND]) if self._swing.way > 0 else []
        return stage_of(relays, self._swing.limit_hz, *option, self._model.margins.relay_hz)

    def _plane(self, state: Floats, option: Option) -> Plane:
        """Of the limit that allows the least."""
        dynamics, stage = self._dynamics, self._stage(state, option)
        limits: list[Limit | LateLimit] = [*stage_limits(dynamics, state, stage)]
        if self._swing.limits_rocof:
            limits.append(rocof_limit(dynamics, state))
        # A tier that is paid for is taken to trip, if the frequency needs that to settle.
        steady = dynamics.steady_state(state, stage.limit_hz, stage.relays)
        if dynamics.system.settle_time_s and steady.max_loss(state) > 0:
            settling = Recovery(dynamics, state, stage).settling()
            limits += [each for each in settling if each.latched.tiers == len(stage.relays)]
        planes = [limit.plane() for limit in limits]
        return min(filter(None, planes), key=lambda plane: plane.max_loss(state))
