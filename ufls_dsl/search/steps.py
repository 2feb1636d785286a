"""Take a window apart into its whole-unit steps, and the rows that tie them together."""

from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.switches import Switches
from ufls_dsl.search.tree import Tree
from ufls_dsl.solvers.program import Program


class Step:
    """One node's own problem, with the secure solutions that its tree has found."""

    def __init__(self, tree: Tree, tied: Ints) -> None:
        self.tree, self.tied, self.program = tree, tied, tree.program
        self.solutions = np.zeros((0, len(tree.program.cost)))
        self.allowed: Bools = np.zeros(0, dtype=bool)
        self._ends = self.program.lower, self.program.upper

    def search(self, prices: Floats, slack: float, most: int) -> tuple[int, float]:
        """How many new solutions there are at these prices, and a bound on the cost of all."""
        best = float((self.solutions @ prices)[self.allowed].min(initial=np.inf))
        new, bound = self.tree.search(prices[self.tied], slack, best, most)
        if new:
            self.solutions = np.vstack([self.solutions, *new])
            self.allowed = np.append(self.allowed, [True] * len(new))
        return len(new), bound

    def restrict(self, lower: Floats, upper: Floats) -> bool:
        """Keep to these bounds on the integers. Return whether they are new."""
        if all(map(np.array_equal, self._ends, (lower, upper))):
            return False
        self._ends = lower, upper
        self.tree.restrict(lower, upper)
        inside = (self.solutions > lower - 0.5) & (self.solutions < upper + 0.5)
        self.allowed = np.asarray(inside[:, self.program.integer].all(axis=1))
        return True


class Parts:
    def __init__(self, problem: Problem) -> None:
        self.problem, program = problem, problem.program
        self.rows = rows = program.matrix.tocsr()
        rows.eliminate_zeros()
        inside = (problem.node < problem.whole_unit_nodes) & (problem.role != Role.CARRIED)
        owner = np.where(inside, problem.node, -1)
        row_of = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
        first, last = np.full(rows.shape[0], len(problem.parent)), np.full(rows.shape[0], -1)
        np.minimum.at(first, row_of, owner[rows.indices])
        np.maximum.at(last, row_of, owner[rows.indices])
        self._row_owner = np.where(first == last, first, -1)
        # A column with no row in its own step has nothing to do with it.
        used = np.zeros(len(owner), dtype=bool)
        used[rows.indices[self._row_owner[row_of] >= 0]] = True
        used[problem.faults.columns[problem.faults.columns >= 0]] = True
        self.owner = np.where(used, owner, -1)
        self.columns = [np.flatnonzero(self.owner == n) for n in range(problem.whole_unit_nodes)]
        self.ties = np.flatnonzero(self._row_owner < 0)
        self._tied = np.zeros(len(owner), dtype=bool)
        self._tied[rows[self.ties].indices] = True

    def part(self, node: int) -> tuple[Program, Ints]:
        """A step's own program, and where each of the window's columns stands in it."""
        program = self.problem.program
        columns, own = self.columns[node], self._row_owner == node
        part = replace(
            program,
            cost=program.cost[columns],
            offset=0.0,
            matrix=self.rows[own][:, columns].tocsc(),
            row_lower=program.row_lower[own],
            row_upper=program.row_upper[own],
            lower=program.lower[columns],
            upper=program.upper[columns],
            integer=program.integer[columns],
        )
        position = np.full(len(program.cost), -1)
        position[columns] = np.arange(len(columns))
        return part, position

    def step(self, node: int) -> Step:
        problem, columns, (part, position) = self.problem, self.columns[node], self.part(node)
        integers = position[problem.in_order(columns)]
        tied = np.flatnonzero(self._tied[columns])
        switches = Switches.of(part, integers, problem.role[columns])
        return Step(
            Tree(part, problem.faults.within(node, position), integers, tied, switches), tied
        )
