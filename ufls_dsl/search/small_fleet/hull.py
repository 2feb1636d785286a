"""The window with each whole-unit step replaced by the convex hull of its secure solutions.

This is Dantzig and Wolfe's decomposition. A master program mixes the solutions found so far. Its
duals price the rows that tie the steps together, and each step's tree looks for a cheaper solution
at those prices. Any prices give a bound on the whole window.
"""

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.search.small_fleet.master import Master
from ufls_dsl.search.small_fleet.steps import Parts, Step
from ufls_dsl.search.standing import Standing
from ufls_dsl.solvers.kept_alive import SimplexFailure

SMOOTHING = 0.5  # how far the prices stay with the best so far
FIRST_REACH = 0.03  # how far a price may move at once, as a share of its step's cost
MOST_REACH = 1e9  # times the first
SLACK_SHARE = 0.2  # of what is still open, that the steps' trees may leave unproven
MOST_SOLVES = 400  # in one step at one set of prices
MOST_PASSES = 500


class Hull:
    def __init__(self, parts: Parts, steps: list[Step], scale: float) -> None:
        """`scale` is about the window's cost."""
        program, self.parts, self.steps, self.scale = parts.problem.program, parts, steps, scale
        self._share = parts.problem.probability[: len(steps)] / parts.problem.probability.sum()
        span = np.clip((program.upper - program.lower)[parts.tied], 1.0, 1e3)
        self.reach = FIRST_REACH * scale * self._share[parts.owner[parts.tied]] / span
        self.master = Master(parts, steps, scale)
        self.restrict(program.lower, program.upper)

    def restrict(self, lower: Floats, upper: Floats) -> None:
        """Start again, within these bounds on the integers."""
        self.bound, self.duals = -np.inf, np.zeros(len(self.parts.sides))  # the best so far
        self._ends = lower[self.parts.outside], upper[self.parts.outside]
        self.master.restrict(lower, upper)

    def settle(self, duals: Floats, tolerance: float, enough: float, standing: Standing) -> None:
        """From these duals on, until the bound is `enough`, or within `tolerance` of the mix."""
        cost, widened, smoothed, self.duals = np.inf, 1.0, True, duals
        latest: Floats | None = None
        most = np.full(len(self.steps), MOST_SOLVES)
        for _ in range(MOST_PASSES):
            slack = max(tolerance / 2, SLACK_SHARE * min(cost - self.bound, self.scale / 10))
            found = bool(self.price(duals, slack * self._share, most, standing).any())
            if self.bound >= enough:
                return
            stuck = not (found or smoothed) and slack <= tolerance / 2
            if found or latest is None or not self.master.balanced:
                centre = self.parts.pay(self.duals)[self.parts.tied]
                cost, latest = self.master.solve(centre, self.reach * widened)
            if latest is None:
                self.bound = np.inf
                return
            smoothed = found
            duals = SMOOTHING * self.duals + (1 - SMOOTHING) * latest if found else latest
            if stuck or cost - self.bound <= tolerance:
                if self.master.balanced:
                    return
                if (widened := widened * 4) > MOST_REACH:
                    break
        raise SimplexFailure

    def price(self, duals: Floats, slack: Floats, most: Ints, standing: Standing) -> Floats:
        """Search each step with so much slack and so many solves. Return what each has gained."""
        parts, program = self.parts, self.parts.problem.program
        prices = program.cost - parts.pay(duals)
        outside, gains = prices[parts.outside], np.zeros(len(self.steps))
        ends = np.where(outside > 0, *self._ends)
        ends[np.isinf(ends) & (abs(outside) < 1e-6)] = 0.0
        bound = float(duals @ parts.sides + outside @ ends + program.offset)
        for at, (step, own) in enumerate(zip(self.steps, parts.columns, strict=True)):
            standing.check_time()
            gains[at], least = step.search(prices[own], slack[at], most[at])
            if least == np.inf:  # nothing is secure here, whatever the other steps do
                bound = least
                break
            bound += least
        if bound > self.bound:
            self.bound, self.duals = bound, duals
        return gains
