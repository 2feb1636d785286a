"""One HiGHS linear program that keeps its basis while the data change."""

from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.solvers.highs import INFEASIBLE, OPTIMAL, new_highs, pass_program
from ufls_dsl.solvers.program import Program

# The compiler has scaled the problem, and a warm start is too short to repay exact edge weights.
OPTIONS = {
    "solver": "simplex",
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex
}


class SimplexFailure(Exception):
    """The simplex method ended with neither a solution nor a proof that there is none."""


class KeptAliveLp:
    def __init__(self) -> None:
        self._highs = new_highs()
        for option, value in OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._held: Program | None = None

    def replace(self, program: Program) -> None:
        """Start afresh, with a program of any layout."""
        self._held = None
        self.load(program)

    def load(self, program: Program) -> None:
        """Change only what differs from the program before, which must have the same layout."""
        highs, held = self._highs, self._held
        self._held = replace(program, lower=program.lower.copy(), upper=program.upper.copy())
        if held is None:
            pass_program(highs, program.relaxed())
            return
        matrix = program.matrix
        if len(changed := np.flatnonzero(matrix.data != held.matrix.data)):
            columns = np.searchsorted(matrix.indptr, changed, side="right") - 1
            entries = (matrix.indices[changed], columns, matrix.data[changed])
            for row, column, value in zip(*(part.tolist() for part in entries), strict=True):
                highs.changeCoeff(row, column, value)
        if len(at := _differing((program.cost, held.cost))):
            highs.changeColsCost(len(at), at, program.cost[at])
        if len(at := _differing((program.lower, held.lower), (program.upper, held.upper))):
            highs.changeColsBounds(len(at), at, program.lower[at], program.upper[at])
        at = _differing((program.row_lower, held.row_lower), (program.row_upper, held.row_upper))
        if len(at):
            highs.changeRowsBounds(len(at), at, program.row_lower[at], program.row_upper[at])
        highs.changeObjectiveOffset(program.offset)

    def bound(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        assert self._held is not None
        self._held.lower[columns], self._held.upper[columns] = lower, upper
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def solve(self) -> float:
        """The least cost, which is infinite if there is no solution."""
        for _ in range(2):
            self._highs.run()
            status = self._highs.getModelStatus()
            if status in OPTIMAL:
                return float(self._highs.getObjectiveValue())
            if status in INFEASIBLE:
                return np.inf
            self._highs.clearSolver()  # a worn basis can stall; start afresh once
        raise SimplexFailure

    def solution(self) -> Floats:
        return _array(self._highs.getSolution().col_value)

    def duals(self) -> Floats:
        """Of the rows: at the solution, or the ray that proves that there is none."""
        if self._highs.getModelStatus() in OPTIMAL:
            return _array(self._highs.getSolution().row_dual)
        _, found, ray = self._highs.getDualRay()
        if not found:
            raise SimplexFailure
        return np.array(ray)

    def reduced_costs(self) -> Floats:
        return _array(self._highs.getSolution().col_dual)


def _array(values: list[float]) -> Floats:
    return np.fromiter(values, float, len(values))


def _differing(*pairs: tuple[Floats, Floats]) -> Ints:
    return np.flatnonzero(np.any([new != old for new, old in pairs], axis=0)).astype(np.int32)
