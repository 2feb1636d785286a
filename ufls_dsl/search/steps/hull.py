"""The window with each whole-unit step replaced by the convex hull of its secure solutions.

This is column generation, after Dantzig and Wolfe. A master program mixes the columns found so far.
Its duals price the rows that link the steps, and each step's tree looks for a cheaper column at
those prices. Any prices give a Lagrangian bound on the window, however far the trees have got.
So the trees begin shallow, and a trust region on the prices keeps their earlier work useful.
"""

from bisect import bisect
from collections import deque
from collections.abc import Iterator

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.search.steps.master import Master
from ufls_dsl.search.steps.parts import Parts
from ufls_dsl.search.steps.step import Step
from ufls_dsl.solvers.kept_alive import SimplexFailure

# The trust region's radius: how far a step's prices may move at once, as a share of its cost.
FIRST_RADIUS, WIDEST_START, WIDEST_RADIUS = 0.1, 0.5, 1e9
# How the radius changes, by the share that a pass made of the gain that the master promised.
KEPT, STRETCH = (-0.5, 0.2, 0.7), (0.8, 1.0, 1.4, 2.5)
WIDER = 4.0  # how it grows when it promises too little to be worth a pass
AMPLE_RADIUS = 4.0  # if this promises too little, the artificial variables hardly matter
UNSIZED = 0.125  # how fast a price moves where it is not that of a unit; the largest unit's is 1
SLACK_SHARE = 0.2  # of what is still open, that the steps' trees may leave unproven
FIRST_SOLVES, GROWTH, MOST_SOLVES = 15, 1.1, 400  # in one step at one set of prices
MOST_IDLE_PASSES = 200


class Hull:
    def __init__(self, parts: Parts, steps: list[Step], scale: float) -> None:
        """`scale` is about the window's cost."""
        problem, self.parts, self.steps, self.scale = parts.problem, parts, steps, scale
        self._share = problem.probability[: len(steps)] / problem.probability.sum()
        owner, size = parts.owner[parts.linked], problem.size[parts.linked]
        self.step_cost = scale * self._share[owner] / parts.span  # for each unit of a linked column
        speed = np.where(size > 0, size / size.max(initial=1e-9), UNSIZED)
        self._reach = self.step_cost * speed / np.maximum(np.bincount(owner, speed), 1.0)[owner]
        self._radius, self._solves = FIRST_RADIUS, float(FIRST_SOLVES)
        self.master = Master(parts, steps, scale)
        self.restrict(problem.program.lower, problem.program.upper)

    def restrict(self, lower: Floats, upper: Floats) -> None:
        """Start again, within these bounds on the integers."""
        self.bound, self.duals = -np.inf, np.zeros(len(self.parts.sides))  # the best so far
        self._ends = lower, upper
        self._radius = min(self._radius, WIDEST_START)
        self.master.restrict(lower, upper)

    def settle(
        self, duals: Floats, tolerance: float, enough: float, exactly: bool = False
    ) -> Iterator[bool]:
        """Generate columns until the bound is `enough`, or within `tolerance` of the master's cost.

        Unless it settles `exactly`, the master may still use its artificial variables a little.
        It yields false after each step, and true after each pass, when there is a new mix.
        """
        ample = WIDEST_RADIUS if exactly else AMPLE_RADIUS
        master, promised, idle, self.duals = self.master, np.inf, 0, duals
        while idle < MOST_IDLE_PASSES and self._radius < WIDEST_RADIUS:
            before = self.bound
            slack = max(tolerance / 2, SLACK_SHARE * min(promised - before, self.scale / 100))
            most = np.full(len(self.steps), int(self._solves))
            yield from self._pricing(duals, slack * self._share, most, True)
            gains, bound = self._gains, self._latest_bound
            if self.bound >= enough:
                return
            if estimated := any(step.has_estimates for step in self.steps):
                self._solves = min(self._solves * GROWTH, MOST_SOLVES)
            if before < promised < np.inf:
                kept = (bound - before) / (promised - before)
                self._radius *= STRETCH[bisect(KEPT, kept)]
            promised, latest = self._solve_master(tolerance, 0.0 if estimated else ample)
            if latest is None:
                self.bound = np.inf
                return
            yield True
            duals, idle = latest, 0 if estimated else idle + 1
            stuck = not gains.any() and slack <= tolerance / 2 and bound <= before
            if not estimated and (stuck or promised - self.bound <= tolerance):
                if master.balanced or (self._radius >= ample and not stuck):
                    return
                self._radius *= WIDER
        raise SimplexFailure

    def _solve_master(self, tolerance: float, ample: float) -> tuple[float, Floats | None]:
        """Its cost and duals. The radius grows, up to `ample`, until it promises some gain."""
        centre = self.parts.dual_value(self.duals)[self.parts.linked]
        while True:
            promised, duals = self.master.solve(centre, self._reach * self._radius, graded=True)
            if promised - self.bound > tolerance or self.master.balanced or self._radius >= ample:
                return promised, duals
            self._radius *= WIDER

    def price(self, duals: Floats, slack: Floats, most: Ints) -> Floats:
        """Search each step with so much slack and so many solves. Return what each has gained."""
        deque(self._pricing(duals, slack, most, False), maxlen=0)
        return self._gains

    def _pricing(self, duals: Floats, slack: Floats, most: Ints, estimate: bool) -> Iterator[bool]:
        """Solve each step's pricing problem, and note the gains and the Lagrangian bound."""
        parts, gains = self.parts, np.zeros(len(self.steps))
        prices, bound = parts.lagrangian(duals, self._ends)
        for at, (step, own) in enumerate(zip(self.steps, parts.columns, strict=True)):
            gains[at], least = step.search(prices[own], slack[at], most[at], estimate)
            if least == np.inf:  # nothing is secure here, whatever the other steps do
                bound = least
                break
            bound += least
            yield False
        if bound > self.bound:
            self.bound, self.duals = bound, duals
        self._gains, self._latest_bound = gains, bound
