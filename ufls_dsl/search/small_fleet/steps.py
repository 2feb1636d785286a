"""Take a window apart into its whole-unit steps, and the rows that tie them together."""

from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.one_step.switches import Switches
from ufls_dsl.search.one_step.tree import Tree
from ufls_dsl.search.problem import Problem
from ufls_dsl.solvers.program import Program

FIRST_SOLVES = 200


class Step:
    """One node's own problem, with the secure solutions that its tree has found."""

    def __init__(self, tree: Tree, tied: Ints) -> None:
        self.tree, self.tied, self.program = tree, tied, tree.program
        self.solutions = np.zeros((0, len(tree.program.cost)))
        self.allowed: Bools = np.zeros(0, dtype=bool)
        self._ends = self.program.lower, self.program.upper

    def search(self, prices: Floats, slack: float, most: int) -> tuple[float, float]:
        """How much cheaper a solution there now is at these prices, and a bound on them all."""
        best = float((self.solutions @ prices)[self.allowed].min(initial=np.inf))
        new, bound = self.tree.search(prices[self.tied], slack, best, most)
        if new:
            self.solutions = np.vstack([self.solutions, *new])
            self.allowed = np.append(self.allowed, [True] * len(new))
        return (max(best - float(new[-1] @ prices), 0.0) if new else 0.0), bound

    def renew(self, pay: Floats, most_kept: int, slack: float) -> None:
        """Keep only the solutions that are cheapest at this pay, and find one if there is none."""
        prices = self.program.cost.copy()
        prices[self.tied] -= pay
        if not len(self.solutions):
            self.search(prices, slack, FIRST_SOLVES)
        kept = np.sort(np.argsort(self.solutions @ prices)[:most_kept])
        self.solutions, self.allowed = self.solutions[kept], self.allowed[kept]

    def restrict(self, lower: Floats, upper: Floats) -> bool:
        """Keep to these bounds on the integers. Return whether they are new."""
        if all(map(np.array_equal, self._ends, (lower, upper))):
            return False
        self._ends = lower, upper
        self.tree.restrict(lower, upper)
        inside = (self.solutions > lower - 0.5) & (self.solutions < upper + 0.5)
        self.allowed = np.asarray(inside[:, self.program.integer].all(axis=1))
        return True


class StepStore:
    """Keeps the steps of one window, with all that their trees have learnt, for the next."""

    def __init__(self) -> None:
        self._steps: dict[bytes, Step] = {}

    def steps(self, parts: "Parts") -> list[Step]:
        keys = [parts.fingerprint(node) for node in range(len(parts.columns))]
        kept = self._steps  # each serves once, since two steps alike may be restricted apart
        steps = [kept.pop(key) if key in kept else parts.step(at) for at, key in enumerate(keys)]
        self._steps = dict(zip(keys, steps, strict=True))
        for step in steps:
            step.restrict(step.program.lower, step.program.upper)
        return steps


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
        self._entry_owner = self._row_owner[row_of]
        # A column with no row in its own step has nothing to do with it.
        used = np.zeros(len(owner), dtype=bool)
        used[rows.indices[self._entry_owner >= 0]] = True
        used[problem.faults.columns[problem.faults.columns >= 0]] = True
        self.owner = np.where(used, owner, -1)
        self.columns = [np.flatnonzero(self.owner == n) for n in range(problem.whole_unit_nodes)]
        self.outside = np.flatnonzero(self.owner < 0)
        self.tie_rows = np.flatnonzero(self._row_owner < 0)
        self.ties, self.sides = rows[self.tie_rows], program.row_lower[self.tie_rows]
        self._by_column = self.ties.T.tocsr()
        self._is_tied = np.diff(self._by_column.indptr) > 0
        self.tied = np.concatenate([own[self._is_tied[own]] for own in self.columns])

    def pay(self, duals: Floats) -> Floats:
        """What the ties pay for each column, at these duals of theirs."""
        pay: Floats = self._by_column @ duals
        return pay

    def cut_out(self, program: Program, rows: Ints, columns: Ints) -> Program:
        """Of a program with the window's matrix."""
        return replace(
            program,
            cost=program.cost[columns],
            offset=0.0,
            matrix=self.rows[rows][:, columns].tocsc(),
            row_lower=program.row_lower[rows],
            row_upper=program.row_upper[rows],
            lower=program.lower[columns],
            upper=program.upper[columns],
            integer=program.integer[columns],
        )

    def part(self, node: int) -> tuple[Program, Ints]:
        """A step's own program, and where each of the window's columns stands in it."""
        problem, columns = self.problem, self.columns[node]
        part = self.cut_out(problem.program, np.flatnonzero(self._row_owner == node), columns)
        position = np.full(len(self.owner), -1)
        position[columns] = np.arange(len(columns))
        return part, position

    def step(self, node: int) -> Step:
        problem, columns, (part, position) = self.problem, self.columns[node], self.part(node)
        integers, tied = position[problem.in_order(columns)], np.flatnonzero(self._is_tied[columns])
        switches = Switches.of(part, integers, problem.role[columns], len(self.columns))
        faults = problem.faults.within(node, position)
        return Step(Tree(part, faults, integers, tied, switches), tied)

    def fingerprint(self, node: int) -> bytes:
        """Equal for two steps of one compilation only if they are the same problem."""
        program, faults, own = self.problem.program, self.problem.faults, self.columns[node]
        by_column = (program.cost, program.lower, program.upper, program.integer, self._is_tied)
        arrays = [
            *(each[own] for each in by_column),
            program.row_lower[self._row_owner == node],
            self.rows.data[self._entry_owner == node],
        ]
        return b"".join(each.tobytes() for each in arrays) + faults.fingerprint(node)
