"""The window with each whole-unit step replaced by the convex hull of its secure solutions.

This is Dantzig and Wolfe's decomposition. A master program mixes the solutions found so far for
each step, under the rows that tie the steps together. Its duals price those rows, and each step's
tree looks for a cheaper solution at those prices. Any prices give a bound on the whole window.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sparse

from ufls_dsl.arrays import Floats
from ufls_dsl.search.steps import Parts, Step
from ufls_dsl.solvers.kept_alive import KeptAliveLp
from ufls_dsl.solvers.program import Program

SMOOTHING = 0.5  # how far the prices stay with the best so far
FIRST_REACH = 0.03  # how far a price may move at once, as a share of its step's cost
SLACK_SHARE = 0.2  # of what is still open, that the steps' trees may leave unproven
MOST_SOLVES = 400  # in one step at one set of prices
CHOOSE_SIMPLEX = 0
BEYOND_ONE = 2.0  # no weight reaches it, but a bound lets the dual simplex method go on


class Mix(NamedTuple):
    """The master's solution, on the window's columns."""

    mean: Floats
    heaviest: Floats  # each step's solution of the most weight
    least: Floats  # over each step's solutions of any weight
    most: Floats


class Hull:
    def __init__(self, parts: Parts, steps: list[Step], duals: Floats, scale: float) -> None:
        """`duals`, of the ties, are the first prices. `scale` is about the window's cost."""
        program, self.parts, self.steps, self.scale = parts.problem.program, parts, steps, scale
        self._ties, self._sides = parts.rows[parts.ties], program.row_lower[parts.ties]
        self._by_column = self._ties.T.tocsr()
        self._outside = np.flatnonzero(parts.owner < 0)
        self._tied = np.concatenate([c[s.tied] for c, s in zip(parts.columns, steps, strict=True)])
        self._firsts = np.cumsum([0, *(len(step.tied) for step in steps)])
        self._share = parts.problem.probability[: len(steps)] / parts.problem.probability.sum()
        span = np.clip((program.upper - program.lower)[self._tied], 1.0, 1e3)
        self._first_reach = FIRST_REACH * scale * self._share.repeat(np.diff(self._firsts)) / span
        self._master = KeptAliveLp(simplex_strategy=CHOOSE_SIMPLEX)
        self._master.load(self._empty_master())
        self._entries: list[
            tuple[int, int]
        ] = []  # by column of the mix: the step, and its solution
        self._columns_of: list[list[int]] = [[] for _ in steps]
        self.restrict(program.lower, program.upper, duals)

    def restrict(self, lower: Floats, upper: Floats, duals: Floats) -> None:
        """Start again from these prices, within these bounds on the window's integers."""
        self.duals = self._trial = duals  # the best so far, and the next to try
        self.bound, self.cost, self._smoothed = -np.inf, np.inf, True
        self.balanced = False  # whether the mix meets the ties, so that `cost` is a true one
        self._reach, self._ends = self._first_reach, (lower[self._outside], upper[self._outside])
        self._master.bound(np.arange(len(self._outside)), *self._ends)
        self._add_solutions()
        for step, own, mixed in zip(self.steps, self.parts.columns, self._columns_of, strict=True):
            if step.restrict(lower[own], upper[own]) and mixed:
                most = np.where(step.allowed, BEYOND_ONE, 0.0)
                self._master.bound(np.array(mixed), np.zeros(len(mixed)), most)

    def improve(self, tolerance: float, cutoff: float) -> bool:
        """Price every step once. Return whether the bound is as high as it need be or can be."""
        slack = max(tolerance / 2, SLACK_SHARE * min(self.cost - self.bound, self.scale / 10))
        prices, bound, found = self.prices(self._trial), self.outside_bound(self._trial), 0
        for step, own, share in zip(self.steps, self.parts.columns, self._share, strict=True):
            new, least = step.search(prices[own], slack * share, MOST_SOLVES)
            bound, found = bound + least, found + new
        if bound > self.bound:
            self.bound, self.duals = bound, self._trial
        if self.bound >= cutoff:
            return True
        stuck = not found and not self._smoothed and slack <= tolerance / 2
        latest = self._solve_master()
        settled = self.cost - self.bound <= tolerance or stuck
        if settled and not self.balanced:
            self._reach, settled = self._reach * 4, False
        self._smoothed = found > 0
        self._trial = SMOOTHING * self.duals + (1 - SMOOTHING) * latest if found else latest
        return settled

    def prices(self, duals: Floats) -> Floats:
        """Every column's cost, less what the ties pay for it."""
        prices: Floats = self.parts.problem.program.cost - self._by_column @ duals
        return prices

    def mix(self) -> Mix:
        program, solution = self.parts.problem.program, self._solution
        mean = np.zeros(len(program.cost))
        mean[self._outside] = solution[: len(self._outside)]
        heaviest, inside = mean.copy(), self.parts.owner >= 0
        least, most = (
            np.where(inside, np.inf, program.lower),
            np.where(inside, -np.inf, program.upper),
        )
        weights = solution[self._width :]
        for entry in np.argsort(weights)[int((weights < 1e-6).sum()) :].tolist():
            at, index = self._entries[entry]
            columns, x = self.parts.columns[at], self.steps[at].solutions[index]
            mean[columns] += weights[entry] * x
            heaviest[columns] = x
            least[columns], most[columns] = (
                np.minimum(least[columns], x),
                np.maximum(most[columns], x),
            )
        return Mix(mean, heaviest, least, most)

    def outside_bound(self, duals: Floats) -> float:
        program, prices = self.parts.problem.program, self.prices(duals)[self._outside]
        ends = np.where(prices > 0, *self._ends)
        ends[np.isinf(ends) & (abs(prices) < 1e-6)] = 0.0
        return float(duals @ self._sides + prices @ ends + program.offset)

    def _empty_master(self) -> Program:
        """Its columns are those outside the steps, the tied ones, and stand-ins for the mix."""
        program, ties = self.parts.problem.program, self._ties
        tied, steps = sparse.eye_array(len(self._tied)), sparse.eye_array(len(self.steps))
        blocks: list[list[Any]] = [
            [ties[:, self._outside], ties[:, self._tied], None, None, None],
            [None, -tied, tied, -tied, None],
            [None, None, None, None, steps],
        ]
        matrix = sparse.block_array(blocks, format="csc")
        own = np.concatenate([self._outside, self._tied])
        self._width, self._stand_ins = matrix.shape[1], np.arange(len(own), matrix.shape[1])
        sums = np.concatenate([np.zeros(len(self._tied)), np.ones(len(self.steps))])
        cost, lower, upper = (
            np.zeros(self._width),
            np.zeros(self._width),
            np.full(self._width, np.inf),
        )
        cost[: len(self._outside)] = program.cost[self._outside]
        cost[-len(self.steps) :] = 1e3 * self.scale
        lower[: len(own)], upper[: len(own)] = program.lower[own], program.upper[own]
        lower[len(self._outside) : len(own)], upper[len(self._outside) : len(own)] = -np.inf, np.inf
        return replace(
            program,
            cost=cost,
            matrix=matrix,
            row_lower=np.append(self._sides, sums),
            row_upper=np.append(program.row_upper[self.parts.ties], sums),
            lower=lower,
            upper=upper,
            integer=np.zeros(self._width, dtype=bool),
        )

    def _add_solutions(self) -> None:
        for at, (step, known) in enumerate(zip(self.steps, self._columns_of, strict=True)):
            if len(new := step.solutions[len(known) :]):
                rows = np.append(np.arange(*self._firsts[at : at + 2]), len(self._tied) + at)
                values = np.column_stack([new[:, step.tied], np.ones(len(new))])
                rows = np.tile(rows + len(self._sides), (len(new), 1))
                self._master.add_columns(rows, values, new @ step.program.cost, BEYOND_ONE)
                for index in range(len(known), len(step.solutions)):
                    known.append(self._width + len(self._entries))
                    self._entries.append((at, index))

    def _solve_master(self) -> Floats:
        """Return the duals of the ties."""
        self._add_solutions()
        # The stand-ins keep each price within reach of the best so far.
        master, centre = self._master, (self._by_column @ self.duals)[self._tied]
        stand_ins = self._stand_ins[: 2 * len(centre)]
        master.price(stand_ins, np.concatenate([self._reach + centre, self._reach - centre]))
        if (cost := master.solve()) == np.inf:
            self.bound, self.cost = cost, cost
            return self.duals
        self.cost, self._solution = cost, master.solution()
        self.balanced = bool((self._solution[self._stand_ins] < 1e-6).all())
        return master.duals()[: len(self._sides)]
