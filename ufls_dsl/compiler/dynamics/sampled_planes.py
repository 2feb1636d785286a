"""A few planes that follow the simulated limits closely, over the states that the plant can reach.

They stand in for the simulation at relaxed nodes, where a cut for each would cost too much. Random
states of the fleet are scaled until they just bear a loss of the right size. Then the plane of the
state that is worst served is added, until all are within `tolerance`. Each plane has a height for
each stage, the least at which it cuts off no state of that stage.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.dynamics.holdings import Holdings
from ufls_dsl.compiler.dynamics.stages import relays_of
from ufls_dsl.compiler.dynamics.swings import Swing
from ufls_dsl.compiler.security.levels import tracks_demand
from ufls_dsl.ir import Model
from ufls_dsl.physics.bearable import DEMAND, INERTIA, LOSS, ROCOF_INERTIA, Bearable, Plane
from ufls_dsl.physics.limits import Limit, rocof_limit, stage_limits, stage_of
from ufls_dsl.physics.recovery import LateLimit, Recovery

STATES = 40  # for each stage
MOST_PLANES = 6
SCALINGS = 3
NEAR = 0.12  # a state is kept if what it bears is within this share of the range of losses


class Option(NamedTuple):
    paid: int
    next_is_armed: bool


class Planes(NamedTuple):
    """In MW: loss ≤ slopes·quantities + height + by_demand·demand, with the last two by option."""

    slopes: Floats  # [plane, quantity]
    height: Floats  # [plane, option]
    by_demand: Floats
    error: float  # the share by which they typically allow too much, where they do so most


def sample_planes(
    model: Model,
    holdings: Holdings,
    bearable: Bearable,
    swings: Sequence[Swing],
    options: Sequence[Option],
) -> Planes:
    """For swings that differ only in what they lose."""
    sampler = _Sampler(model, holdings, bearable, swings)
    found = [sampler.boundary(option) for option in options]
    slopes, error = [], 0.0
    for states, planes in found:
        borne = np.array([plane.bears(state) for plane, state in zip(planes, states, strict=True)])
        own = np.array([plane.slopes for plane in planes])
        height, by_demand = _heights(model, own, states, borne)
        allowed = own @ states.T + height[:, None] + np.outer(by_demand, states[:, DEMAND])
        excess, chosen = allowed / np.maximum(borne, 1e-9) - 1, np.full(len(states), 1.0)
        for _ in range(MOST_PLANES):
            best = (np.minimum(excess, chosen) ** 2).sum(axis=1).argmin()
            slopes.append(own[best])
            if (chosen := np.minimum(excess[best], chosen)).max() <= model.solve.tolerance:
                break
        error = max(error, float(np.quantile(chosen, 0.75)))
    every = np.unique(slopes, axis=0)
    heights = [
        _heights(model, every, states, np.array([*map(Plane.bears, planes, states)]))
        for states, planes in found
    ]
    height, by_demand = np.transpose(heights, (1, 2, 0))
    return Planes(every, height, by_demand, error)


def _heights(model: Model, slopes: Floats, states: Floats, borne: Floats) -> tuple[Floats, Floats]:
    """By plane. Only tiers that are a share of demand make it depend on that."""
    beyond, demand = borne - slopes @ states.T, states[:, DEMAND]
    by_demand = np.zeros(len(slopes))
    if tracks_demand(model) and np.ptp(demand) > 1e-3 * demand.max():
        by_demand = np.polyfit(demand, beyond.T, 1)[0]
    return (beyond - np.outer(by_demand, demand)).max(axis=1), by_demand


class _Sampler:
    def __init__(
        self, model: Model, holdings: Holdings, bearable: Bearable, swings: Sequence[Swing]
    ) -> None:
        self._model, self._holdings, self._swing = model, holdings, swings[0]
        self._bearable = bearable
        largest = max(swing.scale_mw for swing in swings)
        self._losses = max(min(swing.least_mw for swing in swings), largest / 4), largest
        demand = model.demand_mw.values
        self._demands = np.maximum(demand[np.isfinite(demand)], 0.0)

    def boundary(self, option: Option) -> tuple[Floats, list[Plane]]:
        """States that just bear a loss, and the plane of each."""
        random, (least, largest) = np.random.default_rng(0), self._losses
        found = []
        for _ in range(STATES):
            draws, loss, size = random.random(self._draws), random.uniform(least, largest), 0.3
            demand = random.choice(self._demands)
            for _ in range(SCALINGS):
                state = self._state(draws, size, loss, demand)
                plane = self._plane(state, option)
                borne = max(plane.bears(state), 1e-3 * loss)
                by_size = plane.bears(self._state(draws, size * 1.01, loss, demand)) - borne
                size *= np.clip(1 + (loss - borne) / max(100 * by_size, 1e-3 * loss), 0.3, 3.0)
            found.append((max(least / borne, borne / largest) - 1, state, plane))
        found.sort(key=lambda each: each[0])
        count = max(sum(away <= NEAR for away, *_ in found), STATES // 8)
        return np.array([each[1] for each in found[:count]]), [each[2] for each in found[:count]]

    @property
    def _draws(self) -> int:
        return len(self._model.generators) + len(self._holdings.units) + 1

    def _state(self, draws: Floats, size: float, loss: float, demand: float) -> Floats:
        """About a share `size` of the fleet runs, and most offers are taken up in full."""
        model, holdings, assets = self._model, self._holdings, self._holdings.assets
        running, taken = np.split(draws[:-1], [len(model.generators)])
        online = np.ones(len(assets))
        online[assets.committed] = np.minimum(size * (0.5 + running), 1.0)
        online[assets.always_online] = 1.0
        present = online[assets.of_offer]
        held = np.minimum(holdings.most_mw, 20 * loss) * present * np.minimum(2 * taken, 1.0)
        acts = (holdings.way == self._swing.way) * (1 - model.margins.response)
        capacity = holdings.rated_mw * holdings.units * present
        state = holdings.placed(
            held @ holdings.of_offer * acts, capacity @ holdings.of_offer * acts
        )
        inertia = float(online @ (assets.units * assets.inertia_mws))
        inertia += draws[-1] * assets.most_synthetic_inertia_mws.sum()
        inertia = max(
            inertia * (1 - model.margins.inertia), self._swing.least_inertia_s(model) * loss
        )
        state[[LOSS, INERTIA, ROCOF_INERTIA, DEMAND]] = loss, inertia, inertia, demand
        return state

    def _plane(self, state: Floats, option: Option) -> Plane:
        """Of the limit that allows the least."""
        model, bearable, swing = self._model, self._bearable, self._swing
        relays = relays_of(model, state[DEMAND]) if swing.way > 0 else []
        stage = stage_of(relays, swing.limit_hz, *option, model.margins.relay_hz)
        limits: list[Limit | LateLimit] = [*stage_limits(bearable, state, stage)]
        if swing.limits_rocof:
            limits.append(rocof_limit(bearable, state))
        # A tier that is paid for is taken to trip, if the frequency needs that to settle.
        if (
            bearable.system.settle_time_s
            and bearable.lasting(state, stage.limit_hz, stage.relays).bears(state) > 0
        ):
            settling = Recovery(bearable, state, stage).settling()
            limits += [each for each in settling if each.latched.tiers == len(stage.relays)]
        planes = [limit.plane() for limit in limits]
        return min(filter(None, planes), key=lambda plane: plane.bears(state))
