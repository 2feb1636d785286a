"""All that a simulation needs of each swing, as linear functions of the decisions.

They are in the order of physics/bearable.py, per unit of the swing's largest loss. After them come,
for each tier, whether the loss pays for it, and then whether it is armed.
"""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sparse

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.dynamics.holdings import Holdings
from ufls_dsl.compiler.dynamics.stages import Stages
from ufls_dsl.compiler.dynamics.swings import Swing
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, as_column, side_by_side
from ufls_dsl.compiler.security.trips import Taken, Terms, Trips
from ufls_dsl.compiler.slack_weights import INERTIA as INERTIA_WEIGHT
from ufls_dsl.compiler.slack_weights import RESPONSE as RESPONSE_WEIGHT
from ufls_dsl.physics.bearable import DEMAND, INERTIA, LOSS, ROCOF_INERTIA
from ufls_dsl.scenarios.window import Window

RISES = {"rocof": "rocof", "nadir": "zenith", "steady_state": "steady_rise"}


class Quantities:
    def __init__(
        self, f: Formulation, swings: Sequence[Swing], trips: Trips, stages: Stages, lost: Affine
    ) -> None:
        """`lost` is the load that is not served, and so not damped."""
        self._f, self.swings, self.holdings = f, swings, Holdings.of(f.model)
        self.stages, self.width = stages, self.holdings.quantities + 2 * len(f.model.tiers)
        self._unit = np.eye(self.width)
        self._cases = [swing.position for swing in swings]
        self._way = np.array([swing.way for swing in swings])
        self._scale_mw = np.array([swing.scale_mw for swing in swings])
        self._parts: list[Affine] = []

        self._add(trips.loss, self._unit[[LOSS]], self._way)
        self._add(trips.inertia, self._unit[[INERTIA]] + self._unit[[ROCOF_INERTIA]])
        self._add_demand(lost)
        self._add_holdings(trips)
        self._add_tiers()
        if f.form.elastic:
            self._add_slacks()
        self.values: Affine = sum(self._parts[1:], self._parts[0])  # [node, swing × quantity]

    def weighted(self, weights: Floats) -> Affine:
        """[node, swing], with weights by [swing, quantity]."""
        return self.values @ sparse.block_diag(list(weights[:, :, None]), format="csc")

    def most(self) -> Floats:
        """[swing, quantity]: bounds on those that a simulation needs."""
        model, holdings = self._f.model, self.holdings
        capacity = holdings.rated_mw * holdings.units
        most = holdings.placed(holdings.most_mw @ holdings.of_offer, capacity @ holdings.of_offer)
        most[[INERTIA, ROCOF_INERTIA]] = sum(
            [each.units * each.inertia_mws for each in model.generators]
            + [each.inertia_mws for each in model.providers]
            + [*model.most_synthetic_inertia_mws]
        )
        most[DEMAND] = 2 * np.nanmax(model.demand_mw.values, initial=0.0)
        by_swing: Floats = most / self._scale_mw[:, None]
        by_swing[:, LOSS] = 1.0
        return by_swing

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
        given = f.varying("contingency.loss")

        def connected(window: Window) -> Floats:
            """A negative loss is demand that has gone."""
            left = window.demand_mw[:, None] + np.minimum(given.by_node(window), 0)
            gone = given.least < 0
            by_case: Floats = np.column_stack([window.demand_mw, left[:, gone]]) / f.base_mw
            return np.maximum(by_case, 0)

        column = np.cumsum(given.least < 0) * (given.least < 0)
        weights = np.eye(column.max() + 1)[:, column]
        unserved = (as_column(lost), -np.ones((1, len(column))))
        self._add([(f.stand_in(f.data(connected)), weights), unserved], self._unit[[DEMAND]])

    def _add_holdings(self, trips: Trips) -> None:
        f, holdings = self._f, self.holdings
        acts = np.equal.outer(self._way, holdings.way) * 1.0
        acts = np.pad(holdings.placed(acts, acts), [(0, 0), (0, 2 * len(f.model.tiers))])
        of_offer, nothing = holdings.of_offer, 0 * holdings.of_offer
        held = self._left(trips.response, trips.offer_share, trips.response_taken)
        self._add(held, holdings.placed(of_offer, nothing), acts)
        own = np.eye(len(f.model.services), len(holdings.service))
        probe = self._left(f.probe("response", len(f.model.services)), 0.0, ())
        self._add(probe, holdings.placed(own, own * holdings.usual_gain), acts)

        if not holdings.rated_mw.any():
            return
        rated = np.zeros((len(f.model.generators), len(of_offer)))
        fixed = np.zeros((1, len(f.model.contingencies), len(of_offer)))
        terms: Terms = []
        for at, offer in enumerate(f.model.offers):
            size = holdings.rated_mw[at] / f.base_mw
            if offer.kind == "generator":
                rated[offer.owner, at] = size
            elif size and f.model.rated_mw(offer) is None:
                survives = np.outer(1 - trips.offer_share[at], np.eye(len(of_offer))[at])
                terms.append((self._available(offer.owner), survives[None]))
            else:
                fixed[0, :, at] = size * (1 - trips.offer_share[at])
        terms.append((np.ones((f.tree.size, 1)), fixed))
        running = self._left(trips.online, trips.unit_share, trips.units_taken)
        terms += [(units, weights @ rated) for units, weights in running]
        self._add(terms, holdings.placed(nothing, of_offer), acts)

    def _available(self, renewable: int) -> Affine:
        f = self._f
        return f.stand_in(f.data(lambda window: window.available_mw[:, [renewable]] / f.base_mw))

    def _add_tiers(self) -> None:
        count, first, positions = (
            len(self._f.model.tiers),
            self.holdings.quantities,
            self.stages.positions,
        )
        pays = np.equal.outer(positions, self._cases) & (self._way > 0)
        paid = pays[:, None, :, None] * self._unit[first : first + count, None]
        self._append(self.stages.paid, paid.reshape(-1, len(self.swings), self.width))
        armed = self._unit[first + count :, None].repeat(len(self.swings), axis=1)
        self._append(self.stages.arming.tiers, armed)

    def _add_slacks(self) -> None:
        """Response that is made up comes off the loss, since no service may be able to give it."""
        f, alone = self._f, np.eye(len(self.swings))[:, :, None]
        # Inertia is counted in seconds for which it would carry the largest loss to the limit.
        per_s = np.array([f.model.system.frequency_hz / (2 * s.limit_hz) for s in self.swings])
        for limit, quantity, unit, weight in (
            ("rocof", ROCOF_INERTIA, per_s, INERTIA_WEIGHT),
            ("nadir", INERTIA, per_s, INERTIA_WEIGHT),
            ("steady_state", LOSS, -np.ones(len(per_s)), 10 * RESPONSE_WEIGHT),
        ):
            slacks = [
                f.slack(limit if swing.way > 0 else RISES[limit], name, size, weight)
                for swing, size in zip(self.swings, abs(unit) * self._scale_mw, strict=True)
                for name in [swing.contingency.name]
            ]
            weights = alone * unit[:, None, None] * self._unit[quantity]
            self._append(side_by_side(slacks, f.tree.size), weights)
