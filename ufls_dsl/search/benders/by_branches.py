"""Search the root of a large window, with each branch's cost bounded by its own Benders cuts.

This takes more rounds than `whole_window.py`, since the root is never solved together with its
look-ahead. But the time of a round grows only in proportion to the number of branches.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sparse

from ufls_dsl.arrays import Floats
from ufls_dsl.search.benders.branches import Branches, Cuts
from ufls_dsl.search.benders.whole_window import MOST_SOLVES, MOST_TRIES, root_tree, suits_benders
from ufls_dsl.search.nadir.faults import Rows
from ufls_dsl.search.nadir.polish import polish
from ufls_dsl.search.nadir.relaxation import FIRST_TOLERANCE, Relaxation
from ufls_dsl.search.plugin import Bound, Stage, Turn, Turns
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.state import SearchState, cutoff
from ufls_dsl.solvers.program import Program

LEAST_COLUMNS = 15_000  # a smaller window is quicker whole
MOST_RELAXED_ROUNDS = 12
TRIES_FOR_AIM = 5  # after so many choices, the gap will do
FAR = 1e9  # stands for no bound on a branch's cost


class BendersByBranches(Bound):
    name, stage = "Benders decomposition by branches", Stage.OPENING
    _branches: Branches

    def __init__(self) -> None:
        self._cuts: list[Cuts] = []

    def applies(self, state: SearchState) -> bool:
        problem = state.problem
        large = len(problem.node) >= LEAST_COLUMNS and (problem.parent == 0).sum() > 1
        return bool(large) and suits_benders(problem)

    def turns(self, state: SearchState) -> Turns:
        if not self._cuts:
            self._branches = Branches(state.problem)
        self._search(state.problem, state, state.limits.aim or state.gap)
        yield Turn.WORKED

    def _search(self, problem: Problem, state: SearchState, aim: float) -> None:
        branches = self._branches
        branches.load(problem.program)
        program = self._root_program(problem.program)
        tree = root_tree(problem, program)
        guess = self._guess(Relaxation(program, tree.faults))
        root, self._cuts = Relaxation(program, tree.faults), []

        def cost_at(x: Floats) -> float:
            state.effort.check_time()
            self._cuts.append(cuts := branches.cuts(x))
            root.add(rows := self._rows(cuts))
            tree.add(rows)
            own = slice(-len(branches))
            return float(program.cost[own] @ x[own] + program.offset + cuts.cost.sum())

        least = np.inf if guess is None else cost_at(guess)
        for _ in range(MOST_RELAXED_ROUNDS):
            bound, relaxed = root.solve(FIRST_TOLERANCE)
            if self._all_bounded() or bound == np.inf:
                state.prove(bound)
            if bound >= cutoff(least, state.gap):
                break
            least = min(least, cost_at(relaxed))

        for tried in range(MOST_TRIES):
            if not self._all_bounded():
                return
            gap = aim if tried < TRIES_FOR_AIM else state.gap
            slack = gap * abs(state.lower_bound) / 2
            needed = cutoff(state.cost, gap) + slack
            solutions, bound, _ = tree.search(np.zeros(0), slack, needed, MOST_SOLVES)
            state.prove(min(bound, state.cost))
            if not solutions or (x := polish(root, solutions[-1])[1]) is None:
                return
            if (cost := cost_at(x)) < state.cost:
                state.offer(cost, branches.solution(x))
            if state.lower_bound >= cutoff(state.cost, gap):
                return

    def _all_bounded(self) -> bool:
        """Whether every branch has had a cut on its cost."""
        costs = np.reshape([cuts.cost for cuts in self._cuts], (-1, len(self._branches)))
        return bool(np.isfinite(costs).any(axis=0).all())

    def _root_program(self, window: Program) -> Program:
        """Its last variables are the costs of the branches."""
        own, count = self._branches.root.of(window), len(self._branches)
        empty = sparse.csc_array((len(own.row_lower), count))
        return replace(
            own,
            cost=np.append(own.cost, np.ones(count)),
            offset=window.offset,
            matrix=sparse.hstack([own.matrix, empty], format="csc"),
            lower=np.append(own.lower, np.full(count, -FAR)),
            upper=np.append(own.upper, np.full(count, np.inf)),
            integer=np.append(own.integer, np.zeros(count, dtype=bool)),
        )

    def _guess(self, root: Relaxation) -> Floats | None:
        """The last window's cuts prove nothing now, but they value the future much as before."""
        for cuts in self._cuts:
            rows, met = self._rows(cuts), np.isfinite(cuts.cost)
            root.add(Rows(rows.columns[met], rows.values[met], rows.lower[met]))
        cost, x = root.solve(FIRST_TOLERANCE)
        return x if cost < np.inf else None

    def _rows(self, cuts: Cuts) -> Rows:
        branches, count = self._branches, len(self._branches)
        costs = len(branches.root.columns) + np.arange(count)
        columns = np.column_stack([np.tile(branches.links, (count, 1)), costs])
        return Rows(columns, np.column_stack([-cuts.slopes, np.isfinite(cuts.cost)]), cuts.height)
