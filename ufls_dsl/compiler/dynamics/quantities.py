"""All that a simulation needs of each swing, as linear functions of the decisions.

They are in the order of physics/fault_dynamics.py, per unit of the swing's largest loss. After them
come the binaries of search/nadir/simulated_fault.py.
"""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sparse

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.compiler.dynamics.holdings import Holdings
from ufls_dsl.compiler.dynamics.latches import add_latches
from ufls_dsl.compiler.dynamics.stages import Stages
from ufls_dsl.compiler.dynamics.swings import Swing
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, as_column, scaled, side_by_side
from ufls_dsl.compiler.plant.fleet import Terms
from ufls_dsl.compiler.plant.response import offer_owners, rated_power
from ufls_dsl.compiler.security.trips import Taken, Trips
from ufls_dsl.compiler.slack_weights import INERTIA as INERTIA_WEIGHT
from ufls_dsl.compiler.slack_weights import OVERSHOOT as OVERSHOOT_WEIGHT
from ufls_dsl.compiler.slack_weights import RESPONSE as RESPONSE_WEIGHT
from ufls_dsl.physics.planes import DEMAND, HOLDINGS, INERTIA, LOSS, ROCOF_INERTIA
from ufls_dsl.scenarios.window import Window

RISES = {"nadir": "zenith", "steady_state": "steady_rise", "overshoot": "undershoot"}


class Quantities:
    def __init__(
        self, f: Formulation, swings: Sequence[Swing], trips: Trips, stages: Stages, lost: Affine
    ) -> None:
        """`lost` is the load that is not served, and so not damped."""
        self._f, self.swings, self._stages = f, swings, stages
        self.holdings = Holdings.of(f.model, swings, f.form.elastic)
        triggers = max(len(each.triggers_hz) for each in self.holdings.dynamics)
        self.width = self.holdings.quantities + 3 * len(f.model.tiers) + triggers
        self._unit = np.eye(self.width)
        self._cases = [swing.position for swing in swings]
        self._way = np.array([swing.way for swing in swings])
        self._scale_mw = np.array([swing.scale_mw for swing in swings])
        self._parts: list[Affine] = []

        self._more_loss = 1 + np.array([swing.margins.loss for swing in swings])
        self._less_inertia = 1 - np.array([swing.margins.inertia for swing in swings])
        self._add(trips.loss, self._unit[[LOSS]], self._way * self._more_loss)
        inertias = self._unit[[INERTIA]] + self._unit[[ROCOF_INERTIA]]
        self._add(trips.inertia, inertias, self._less_inertia)
        self._add_demand(lost)
        self._add_holdings(trips)
        self._add_binaries()
        self.inertia_slack: Affine = 0.0  # [node, swing], against the least inertia
        if f.form.elastic:
            self._add_slacks()
        self.values: Affine = sum(self._parts[1:], self._parts[0])  # [node, swing × quantity]

    def weighted(self, weights: Floats) -> Affine:
        """[node, swing], with weights by [swing, quantity]."""
        return self.values @ sparse.block_diag(list(weights[:, :, None]), format="csc")

    def most(self) -> Floats:
        """[swing, quantity]: bounds on those that a simulation needs."""
        model, holdings = self._f.model, self.holdings
        most = holdings.placed(*holdings.most)
        assets = self._f.assets
        synthetic = assets.most_synthetic_inertia_mws.sum()
        most[[INERTIA, ROCOF_INERTIA]] = assets.units @ assets.inertia_mws + synthetic
        most[DEMAND] = 2 * np.nanmax(model.demand_mw.values, initial=0.0)
        by_swing: Floats = most / self._scale_mw[:, None]
        by_swing[:, LOSS] = 1.0
        return by_swing

    def least(self) -> Floats:
        """Only the loss can be below zero."""
        lowest = np.array([swing.lowest_mw for swing in self.swings]) / self._scale_mw
        return np.outer(lowest, self._unit[LOSS, : self.holdings.quantities])

    def _add(self, terms: Terms, places: Floats, factor: Floats | float = 1.0) -> None:
        """The terms' weights are by [item, contingency, part], or lack the last axis.

        `places` is by [part, quantity], and `factor` by swing or by [swing, quantity].
        """
        places = np.pad(places, [(0, 0), (0, self.width - places.shape[1])])
        by_swing = np.transpose(np.transpose(factor) * self._f.base_mw / self._scale_mw)
        for decisions, weights in terms:
            own = np.atleast_3d(weights)[:, self._cases] @ places
            self._append(decisions, own * by_swing.reshape(len(self.swings), -1))

    def _append(self, decisions: Affine, weights: Floats) -> None:
        """Weights are by [item, swing, quantity]."""
        if weights.any() or not self._parts:
            flat = weights.reshape(len(weights), len(self.swings) * self.width)
            self._parts.append(decisions @ sparse.csc_array(flat))

    def _left(self, decisions: Affine, share: Floats | float, taken: Sequence[Taken]) -> Terms:
        """Of each column, as a part of its own, after each contingency."""
        parts, cases = np.eye(decisions.shape[1]), np.eye(len(self._f.model.contingencies))
        kept = np.broadcast_to(1 - share, (len(parts), len(cases)))
        gone = [
            (amount, -np.outer(cases[case], parts[owner])[None]) for amount, case, owner in taken
        ]
        return [(decisions, kept[:, :, None] * parts[:, None]), *gone]

    def _add_demand(self, lost: Affine) -> None:
        f = self._f
        if not f.model.system.load_damping_per_hz:
            return
        given, every = f.varying("contingency.loss"), np.ones((1, len(f.model.contingencies)))
        demand = f.data(lambda window: np.maximum(window.demand_mw[:, None], 0) / f.base_mw)
        self._add(
            [(f.without_parameters(demand), every), (as_column(lost), -every)], self._unit[[DEMAND]]
        )
        if (of_demand := given.least < 0).any():

            def gone(window: Window) -> Floats:
                """A negative loss is demand that has gone."""
                most = np.maximum(window.demand_mw[:, None], 0) / self._more_loss.max()
                return np.clip(given.by_node(window)[:, of_demand], -most, 0) / f.base_mw

            terms = [(f.without_parameters(f.data(gone)), np.eye(len(of_demand))[of_demand])]
            self._add(terms, self._unit[[DEMAND]], self._more_loss)

    def _add_holdings(self, trips: Trips) -> None:
        f, holdings = self._f, self.holdings
        less = 1 - np.array([[swing.margins.response] for swing in self.swings])
        acts = less * [dynamics.acts for dynamics in holdings.dynamics]
        acts = np.pad(holdings.placed(acts, acts), [(0, 0), (0, self.width - holdings.quantities)])
        of_offer, nothing = holdings.of_offer, 0 * holdings.of_offer
        held = self._left(trips.response, trips.offer_share, trips.response_taken)
        self._add(held, holdings.placed(of_offer, nothing), acts)
        own = np.eye(len(f.model.services), len(holdings.service))
        probe = self._left(f.probe("response", len(f.model.services)), 0.0, ())
        self._add(probe, holdings.placed(own, own * holdings.usual_gain), acts)
        if holdings.rated_mw.any():
            self._add(self._droop_capacity(trips), holdings.placed(nothing, of_offer), acts)

    def _droop_capacity(self, trips: Trips) -> Terms:
        """By offer: what is left after each trip, of each step's own capacity."""
        f, droops = self._f, self.holdings.rated_mw > 0
        of_units = offer_owners(f.model, "generator").T * droops
        capacity, online, taken = f.varying("generator.capacity"), trips.online, trips.units_taken
        if (capacity.varies & of_units.any(axis=1)).any():
            each = f.setting("generator.capacity", f.base_mw)
            online = f.without_parameters(scaled(online, each))
            taken = [
                t._replace(amount=f.without_parameters(scaled(t.amount, each[:, [t.owner]])))
                for t in taken
            ]
        else:
            of_units = of_units * capacity.most.reshape(-1, 1) / f.base_mw
        running = self._left(online, trips.unit_share, taken)
        terms = [(units, weights @ of_units) for units, weights in running]
        for at in np.flatnonzero(droops & ~of_units.any(axis=0)).tolist():
            survives = np.outer(1 - trips.offer_share[at], np.arange(len(droops)) == at)
            terms.append((rated_power(f, at), survives[None]))
        return terms

    def _add_binaries(self) -> None:
        f, stages, count = self._f, self._stages, len(self._f.model.tiers)
        paid, armed, reached, triggered = np.split(
            self._unit[self.holdings.quantities :, None], count * np.arange(1, 4)
        )
        latches = [
            add_latches(f, swing, stages, len(dynamics.triggers_hz))
            for swing, dynamics in zip(self.swings, self.holdings.dynamics, strict=True)
        ]
        pays = np.equal.outer(stages.positions, self._cases) & (self._way > 0)
        as_paid = np.array([[each.tiers is None] for each in latches])
        weights = pays[:, None, :, None] * (paid + reached * as_paid)
        self._append(stages.paid, weights.reshape(-1, len(self.swings), self.width))
        self._append(stages.arming.tiers, armed.repeat(len(self.swings), axis=1))
        for alone, own in zip(np.eye(len(self.swings))[:, :, None], latches, strict=True):
            for binaries, places in zip(own, (reached, triggered), strict=True):
                if binaries is not None:
                    self._append(binaries, alone * places[: binaries.shape[1]])

    def _add_slacks(self) -> None:
        """Response that is made up comes off the loss, since no service may be able to give it."""
        f, swings, unit = self._f, self.swings, self._unit
        # A swing as stated shares the slacks of the one before it, which has the margins.
        worst = np.flatnonzero([swing.is_worst for swing in swings])
        shared = np.equal.outer(worst, worst[np.cumsum([s.is_worst for s in swings]) - 1])
        # Inertia is counted in seconds for which it would carry the largest loss to the limit.
        per_s = np.array([f.model.system.frequency_hz / (2 * s.limit_hz) for s in swings])
        ones, inertia = np.ones(len(swings)), self._less_inertia[:, None]
        last = HOLDINGS + len(self.holdings.service) - 1
        against = np.array([unit[last - (s.way < 0)] * s.limits_recovery for s in swings])

        def slacks(limit: str, which: Ints, size: Floats, weight: float) -> Affine:
            each = [
                f.slack(
                    limit if swings[at].way > 0 else RISES.get(limit, limit),
                    swings[at].contingency.name,
                    size[at] * self._scale_mw[at],
                    weight,
                )
                for at in which.tolist()
            ]
            return side_by_side(each, f.tree.size)

        # It is the lighter, so that it is named only for what the nadir does not need anyway.
        least = slacks("least_inertia", worst, per_s, INERTIA_WEIGHT / 2)
        self.inertia_slack = least @ (shared * per_s * self._less_inertia)
        for limit, places, size, weight in (
            ("rocof", unit[ROCOF_INERTIA] * inertia, per_s, INERTIA_WEIGHT),
            ("nadir", unit[INERTIA] * inertia, per_s, INERTIA_WEIGHT),
            ("steady_state", -unit[LOSS], ones, 10 * RESPONSE_WEIGHT),
            ("overshoot", against, ones, OVERSHOOT_WEIGHT),
        ):
            weights = shared[:, :, None] * size[:, None] * places
            if (used := weights.any(axis=(1, 2))).any():
                self._append(slacks(limit, worst[used], size, weight), weights[used])
