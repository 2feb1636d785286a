"""The restricted master: a linear program that mixes each step's columns under the linking rows."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sparse

from ufls_dsl.arrays import Floats
from ufls_dsl.search.steps.parts import Parts
from ufls_dsl.search.steps.step import Step
from ufls_dsl.solvers.kept_alive import KeptAliveLp
from ufls_dsl.solvers.program import Program

# New weights suit the primal method and new bounds the dual. Edge weights do not repay their cost.
OPTIONS = {"simplex_strategy": 0, "simplex_dual_edge_weight_strategy": 0, "presolve": "on"}
BEYOND_ONE = 2.0  # no weight reaches it, but a bound lets the dual simplex method go on
NO_WEIGHT = 1e-6
# A price moves further from the centre the more of its column is missing, as in a proximal bundle
# method. Each piece has a share of the column's range, and a share of the price's reach.
PIECES, GRADED = np.array([0.05, 0.15, 0.3, np.inf]), np.array([0.04, 0.15, 0.4, 1.0])


class Mix(NamedTuple):
    """The master's solution, on the window's columns."""

    mean: Floats
    heaviest: Floats  # each step's solution of the most weight
    least: Floats  # over each step's solutions of any weight
    most: Floats


class Master:
    """Its variables are those outside the steps, the linked ones, artificials, and the weights.

    An artificial variable makes up for a linked column that the mix does not supply. Its cost keeps
    that column's dual value within a trust region.
    """

    def __init__(self, parts: Parts, steps: list[Step], scale: float) -> None:
        self._parts, self._steps = parts, steps
        self._firsts = np.cumsum([0, *(len(step.linked) for step in steps)])
        self._lp = KeptAliveLp(**OPTIONS)
        self._lp.load(self._unmixed(scale))
        self._entries: list[tuple[int, int]] = []  # by weight: the step, and its solution
        self._weights_of: list[list[int]] = [[] for _ in steps]
        self.cost = np.inf
        self.balanced = False  # whether every artificial is zero, so that the cost is a true one

    def restrict(self, lower: Floats, upper: Floats) -> None:
        """Keep to these bounds on the window's integers."""
        parts, self.balanced = self._parts, False
        self._lp.bound(np.arange(len(parts.outside)), lower[parts.outside], upper[parts.outside])
        for step, own in zip(self._steps, parts.columns, strict=True):
            step.restrict(lower[own], upper[own])

    def solve(
        self, centre: Floats, reach: Floats, graded: bool = False
    ) -> tuple[float, Floats | None]:
        """The least cost and the linking duals, with each dual value in `reach` of `centre`."""
        self._add_solutions()
        self._update_weights()
        reaches = np.outer(GRADED if graded else np.ones(len(PIECES)), reach)
        prices = np.hstack([reaches + centre, reaches - centre]).ravel()
        self._lp.price(self._artificials[: len(prices)], prices)
        self.cost = cost = self._lp.solve()
        if cost == np.inf:
            return cost, None
        self._solution = self._lp.solution()
        self.balanced = bool((self._solution[self._artificials] < NO_WEIGHT).all())
        return cost, self._lp.duals()[: len(self._parts.sides)]

    def is_balanced_at(self, node: int) -> bool:
        """Whether this step's artificial variables are all zero."""
        linked, used = self._parts.linked, self._solution[self._artificials] >= NO_WEIGHT
        of_columns, of_steps = np.split(used, [len(used) - len(self._steps)])
        own = np.tile(self._parts.owner[linked] == node, 2 * len(PIECES))
        return not (of_columns[own].any() or of_steps[node])

    def mix(self) -> Mix:
        parts, solution = self._parts, self._solution
        mean, inside = np.zeros(len(parts.owner)), parts.owner >= 0
        mean[parts.outside] = solution[: len(parts.outside)]
        heaviest = mean.copy()
        least, most = np.where(inside, np.inf, mean), np.where(inside, -np.inf, mean)
        weights = solution[self._artificials[-1] + 1 :]
        totals = np.where(inside, 0.0, 1.0)
        for entry in np.argsort(weights)[int((weights < NO_WEIGHT).sum()) :].tolist():
            at, index = self._entries[entry]
            own, x = parts.columns[at], self._steps[at].solutions[index]
            mean[own] += weights[entry] * x
            heaviest[own], totals[own] = x, totals[own] + weights[entry]
            least[own], most[own] = np.minimum(least[own], x), np.maximum(most[own], x)
        return Mix(mean / np.maximum(totals, NO_WEIGHT), heaviest, least, most)

    def _unmixed(self, scale: float) -> Program:
        parts, program = self._parts, self._parts.problem.program
        linked, steps = sparse.eye_array(len(parts.linked)), sparse.eye_array(len(self._steps))
        blocks: list[list[Any]] = [
            [parts.linking[:, parts.outside], parts.linking[:, parts.linked], None, None],
            [None, -linked, sparse.hstack([linked, -linked] * len(PIECES)), None],
            [None, None, None, steps],
        ]
        matrix = sparse.block_array(blocks, format="csc")
        outside, own, width = (
            len(parts.outside),
            len(parts.outside) + len(parts.linked),
            matrix.shape[1],
        )
        self._artificials = np.arange(own, width)
        cost, lower, upper = np.zeros(width), np.zeros(width), np.full(width, np.inf)
        cost[:outside], cost[width - len(self._steps) :] = program.cost[parts.outside], 1e3 * scale
        lower[:outside], upper[:outside] = (
            program.lower[parts.outside],
            program.upper[parts.outside],
        )
        lower[outside:own] = -np.inf
        upper[own : width - len(self._steps)] = np.outer(PIECES, np.tile(parts.span, 2)).ravel()
        sums = np.append(np.zeros(len(parts.linked)), np.ones(len(self._steps)))
        return replace(
            program,
            cost=cost,
            matrix=matrix,
            row_lower=np.append(parts.sides, sums),
            row_upper=np.append(program.row_upper[parts.linking_rows], sums),
            lower=lower,
            upper=upper,
            integer=np.zeros(width, dtype=bool),
        )

    def _update_weights(self) -> None:
        weights = np.array([each for own in self._weights_of for each in own], dtype=np.int64)
        allowed = np.concatenate([step.allowed for step in self._steps])
        self._lp.bound(weights, np.zeros(len(weights)), allowed * BEYOND_ONE)
        for step, own in zip(self._steps, self._weights_of, strict=True):
            if step.has_estimates:
                self._lp.price(np.array(own), step.solutions @ step.program.cost + step.surcharge)

    def _add_solutions(self) -> None:
        first_row, linked = len(self._parts.sides), len(self._parts.linked)
        for at, (step, known) in enumerate(zip(self._steps, self._weights_of, strict=True)):
            if not len(new := step.solutions[len(known) :]):
                continue
            rows = first_row + np.append(np.arange(*self._firsts[at : at + 2]), linked + at)
            values = np.column_stack([new[:, step.linked], np.ones(len(new))])
            cost = new @ step.program.cost
            self._lp.add_columns(np.tile(rows, (len(new), 1)), values, cost, BEYOND_ONE)
            for index in range(len(known), len(step.solutions)):
                known.append(int(self._artificials[-1]) + 1 + len(self._entries))
                self._entries.append((at, index))
