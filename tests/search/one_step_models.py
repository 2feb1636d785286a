"""Seeded models of one step with few decisions, and a search of those decisions by brute force.

All that is to be decided is how much of two services to buy, how many condensers to run and how
many tiers to arm. Each choice is put to the verifier's judgement.
"""

from itertools import product

import numpy as np

import ufls_dsl
from tests.search.random_dynamics import random_margins, random_service
from ufls_dsl.verifier.dynamics.faults import stage_of
from ufls_dsl.verifier.dynamics.judgement import breaches, judge
from ufls_dsl.verifier.dynamics.swings import Simulation
from ufls_dsl.verifier.dynamics.trip import Holding, trip_of

DEMAND_MW, LOSS_MW, OFFERED_MW = 100.0, 10.0, 25.0
ALONG, WITHIN = 60, 14  # points on the line of equal cost, and on each side of the grid below it


def one_step_text(seed):
    """Two in three have a `settled_deviation`, and one in three has margins."""
    random = np.random.default_rng(seed)
    uniform = random.uniform
    limit = round(uniform(1, 2), 2)
    settles = f"settled_deviation = {limit * uniform(0.25, 0.7):.2f} Hz"
    system = [
        f"frequency = 50 Hz; max_deviation = {limit} Hz",
        f"load_damping = {uniform(0.5, 3):.1f} %/Hz" * (uniform() < 0.75),
        f"{settles}; settle_time = {random.choice([15, 30, 60])} s" * (seed % 3 > 0),
        f"max_rise = {uniform(0.3, 1.2):.2f} Hz" * (uniform() < 0.5 or seed % 3 == 0),
    ]
    falls = np.sort(uniform(0.4, 0.95, random.integers(0, 3))) * limit
    tiers = [
        f"tier {uniform(2, 9):.1f} MW at {uniform(500, 9000):.0f} EUR/MWh "
        f"below {50 - fall:.3f} Hz after {random.choice([0, 0.2])} s"
        for fall in falls
    ]
    policy = random.choice(["fixed", "optimal", "always"], p=[0.5, 0.4, 0.1])
    blocks = [
        f"system random {{ {'; '.join(filter(None, system))} }}",
        f"demand {{ power = {DEMAND_MW} MW }}; renewable wind {{ available = 200 MW }}",
        f"provider grid {{ inertia = {uniform(200, 800):.0f} MWs }}",
        f"generator condenser {{ units = {random.choice([0, 4])}; capacity = 0 MW"
        f"; inertia = {uniform(50, 200):.0f} MWs; no_load_cost = {uniform(3, 30):.0f} EUR/h }}",
        f"contingency trip {{ loss = {LOSS_MW} MW; rate = 10 / yr }}",
        f"ufls {{ duration = 1 h; policy = {policy}; {'; '.join(tiers)} }}" * bool(tiers),
        "solve { gap = 0.05 % }",
    ]
    for name in ("first", "second"):
        blocks += [
            random_service(random, name),
            f"provider of_{name} {{ capacity = {uniform(100, 500):.0f} MW"
            f"; provides {name} up to {OFFERED_MW} MW at {uniform(5, 20):.1f} EUR/MW/h }}",
        ]
    return "\n".join([*blocks, random_margins(random) * (uniform() < 1 / 3)])


class BruteForce:
    def __init__(self, model):
        self.model = model
        cases = [model.margins] * model.margins.change_faults + [model.margins.as_stated()]
        self._cases = [(margins, Simulation.of(model, margins)) for margins in cases]
        self._prices = np.array([offer.price_per_mw_h for offer in model.offers])

    def cheapest_below(self, ceiling):
        """The cost and the decisions of the cheapest secure choice found, or None."""
        (condenser,), tiers = self.model.generators, self.model.tiers
        policy = self.model.ufls.policy if tiers else "fixed"
        each = [self.model.contingencies[0].rate_per_h * t.size_mw * t.price_per_mwh for t in tiers]
        choices = []
        for units, paid in product(range(condenser.units + 1), range(len(tiers) + 1)):
            if policy == "always" and paid < len(tiers):
                continue
            armed = paid if policy == "optimal" else len(tiers)
            fixed = units * condenser.no_load_cost_per_h + sum(each[:paid])
            choices += [
                (fixed + held @ self._prices, held.tolist(), units, armed, paid)
                for held in self._amounts(ceiling - fixed)
            ]
        return next((one for one in sorted(choices) if self.is_secure(*one[1:])), None)

    def _amounts(self, budget):
        if budget < 0:
            return []
        most = np.minimum(budget / self._prices, OFFERED_MW)
        side = np.linspace(0, 1, WITHIN if budget < np.inf else 3 * WITHIN)
        points = [np.array(pair) * most for pair in product(side, side)]
        if budget < np.inf:
            shares = np.linspace(0, 1, ALONG)
            points += [np.array([share, 1 - share]) * budget / self._prices for share in shares]
        return [
            p for p in points if p @ self._prices <= budget * (1 + 1e-9) and p.max() <= OFFERED_MW
        ]

    def is_secure(self, held, units, armed, paid):
        """The simulator alone refuses most choices, and is much quicker than the whole verdict."""
        trips = [(sim, self._trip(margins, held, units, armed)) for margins, sim in self._cases]
        if any(breaches(trip, sim.swing(trip), paid) for sim, trip in trips):
            return False
        return not any(judge(sim, trip, paid, True).failures for sim, trip in trips)

    def _trip(self, margins, held, units, armed):
        model, less = self.model, 1 - margins.response
        grid, *sellers = model.providers
        inertia = grid.inertia_mws + units * model.generators[0].inertia_mws
        return trip_of(
            model.system,
            LOSS_MW * (1 + margins.loss),
            inertia * (1 - margins.inertia),
            DEMAND_MW,
            [
                Holding(service, mw * less, seller.capacity_mw * less)
                for service, mw, seller in zip(model.services, held, sellers, strict=True)
                if mw
            ],
            tuple(stage_of(model, tier, tier.size_mw) for tier in model.tiers[:armed]),
            model.relief(margins),
            margins.relay_hz,
        )


def beside_brute_force(seed, within=0.005):
    """The result, and a secure choice that is cheaper by more than that share, if one is found."""
    model = ufls_dsl.loads(one_step_text(seed))
    result = ufls_dsl.solve(model)
    ceiling = result.schedule.total_cost / (1 + within) - 1e-6 if result.schedule else np.inf
    return result, BruteForce(model).cheapest_below(ceiling)
