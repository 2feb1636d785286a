"""Take a window apart into its whole-unit steps, and the linking rows that join them."""

from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.one_step.switches import Switches
from ufls_dsl.search.one_step.tree import Tree
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.steps.step import Step
from ufls_dsl.solvers.effort import current_effort
from ufls_dsl.solvers.program import Program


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
        self.linking_rows = np.flatnonzero(self._row_owner < 0)
        self.linking, self.sides = rows[self.linking_rows], program.row_lower[self.linking_rows]
        self._by_column = self.linking.T.tocsr()
        self._is_linked = np.diff(self._by_column.indptr) > 0
        self.linked = np.concatenate([own[self._is_linked[own]] for own in self.columns])
        self.span = np.clip((program.upper - program.lower)[self.linked], 1.0, 1e3)

    def dual_value(self, duals: Floats) -> Floats:
        """Aᵀy over the linking rows: what each column is worth to the other steps."""
        worth: Floats = self._by_column @ duals
        return worth

    def lagrangian(
        self, duals: Floats, bounds: tuple[Floats, Floats] | None = None
    ) -> tuple[Floats, float]:
        """Each column's price, and the bound at these duals before the steps' own costs."""
        program = self.problem.program
        prices = program.cost - self.dual_value(duals)
        ends = np.where(prices > 0, *(bounds or (program.lower, program.upper)))[self.outside]
        outside = prices[self.outside]
        ends[np.isinf(ends) & (abs(outside) < 1e-6)] = 0.0
        return prices, float(duals @ self.sides + outside @ ends + program.offset)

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
        current_effort().check_time()
        problem, columns, (part, position) = self.problem, self.columns[node], self.part(node)
        integers, linked = (
            position[problem.in_order(columns)],
            np.flatnonzero(self._is_linked[columns]),
        )
        switches = Switches.of(part, integers, problem.role[columns], max(len(self.linked), 1))
        faults = problem.faults.within(node, position)
        return Step(
            Tree(part, faults, integers, linked, switches, problem.lazy[self._row_owner == node]),
            linked,
        )

    def fingerprint(self, node: int) -> bytes:
        """Equal for two steps of one compilation only if they are the same problem."""
        program, faults, own = self.problem.program, self.problem.faults, self.columns[node]
        by_column = (program.cost, program.lower, program.upper, program.integer, self._is_linked)
        arrays = [
            *(each[own] for each in by_column),
            program.row_lower[self._row_owner == node],
            self.rows.data[self._entry_owner == node],
        ]
        return b"".join(each.tobytes() for each in arrays) + faults.fingerprint(node)
