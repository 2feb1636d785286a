"""One HiGHS linear program that keeps its basis while the data change."""

from collections.abc import Mapping

import numpy as np
from highspy import HighsBasis, HighsBasisStatus, HighsModelStatus

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.solvers.effort import OutOfTime, current_effort
from ufls_dsl.solvers.highs import OPTIMAL, new_highs, pass_program
from ufls_dsl.solvers.program import Program

# The compiler has scaled the problem, and a warm start is too short to repay exact edge weights.
OPTIONS = {
    "solver": "simplex",
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex
}

PERTURBATION = "dual_simplex_cost_perturbation_multiplier"
# For a large program that needs few pivots from one window to the next. Costs that are perturbed
# by less than the solver's tolerance still break ties, and leave nothing to clean up.
WARM = {PERTURBATION: 1e-4}


class SimplexFailure(Exception):
    """The simplex method ended with neither a solution nor a proof that there is none."""


class Unbounded(Exception):
    """The cost can fall without limit."""


class KeptAliveLp:
    def __init__(self, **options: object) -> None:
        self._highs = new_highs()
        self.set_options(OPTIONS | options)
        self._held: Program | None = None
        self._limited = False

    def set_options(self, options: Mapping[str, object]) -> None:
        for option, value in options.items():
            self._highs.setOptionValue(option, value)

    def basis(self) -> HighsBasis:
        basis: HighsBasis = self._highs.getBasis()
        return basis

    def start_from(self, basis: HighsBasis, new_rows: int) -> None:
        """Take an earlier basis, since which rows may have been added."""
        if new_rows:
            basis.row_status = basis.row_status + [HighsBasisStatus.kBasic] * new_rows
        self._highs.setBasis(basis)

    def load(self, program: Program) -> None:
        """Change only what differs from the program before, which must have the same layout.

        Added rows stay. The bounds of integers go back to the program's.
        """
        highs, held = self._highs, self._held
        self._held = program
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
        at = _differing((program.lower, held.lower), (program.upper, held.upper))
        if len(at := np.union1d(at, np.flatnonzero(program.integer)).astype(np.int32)):
            highs.changeColsBounds(len(at), at, program.lower[at], program.upper[at])
        at = _differing((program.row_lower, held.row_lower), (program.row_upper, held.row_upper))
        if len(at):
            highs.changeRowsBounds(len(at), at, program.row_lower[at], program.row_upper[at])
        highs.changeObjectiveOffset(program.offset)

    def bound(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def limit_row(self, row: int, lower: float) -> None:
        self._highs.changeRowBounds(row, lower, np.inf)

    def limit_column(self, column: int, upper: float) -> None:
        self._highs.changeColBounds(column, 0.0, upper)

    def price(self, columns: Ints, cost: Floats) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost)

    def set_entry(self, row: int, column: int, value: float) -> None:
        self._highs.changeCoeff(row, column, value)

    def add_rows(self, columns: Ints, values: Floats, lower: Floats) -> None:
        """Rows of the form values·x[columns] ≥ lower, one for each line of the arrays."""
        starts, indices, entries = _packed(columns, values)
        upper = np.full(len(lower), np.inf)
        self._highs.addRows(len(lower), lower, upper, len(entries), starts, indices, entries)

    def add_columns(self, rows: Ints, values: Floats, cost: Floats, upper: float) -> None:
        """Variables from 0 to `upper`, one for each line of the arrays."""
        starts, indices, entries = _packed(rows, values)
        ends = np.zeros(len(cost)), np.full(len(cost), upper)
        self._highs.addCols(len(cost), cost, *ends, len(entries), starts, indices, entries)

    def idle_rows(self) -> Bools:
        """Those that can be dropped without spoiling the basis."""
        statuses = self._highs.getBasis().row_status
        return np.array([status == HighsBasisStatus.kBasic for status in statuses])

    def drop_rows(self, rows: Ints) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def solve(self) -> float:
        """The least cost, which is infinite if there is no solution."""
        effort = current_effort()
        for _ in range(2):
            effort.check_time()
            self._limit_time(effort.seconds_left)
            self._highs.run()
            pivots = self._highs.getInfoValue("simplex_iteration_count")[1]
            effort.count_solve(self._highs.getNumRow(), max(pivots, 0))
            status = self._highs.getModelStatus()
            if status == HighsModelStatus.kModelEmpty:  # HiGHS then leaves out the offset
                return self._held.offset if self._held else 0.0
            if status in OPTIMAL:
                return float(self._highs.getObjectiveValue())
            if status == HighsModelStatus.kInfeasible:
                return np.inf
            if status == HighsModelStatus.kUnbounded:
                raise Unbounded
            if status == HighsModelStatus.kTimeLimit:
                raise OutOfTime
            self._highs.clearSolver()  # a worn basis can stall; start afresh once
            self.set_options({PERTURBATION: 1.0})
        raise SimplexFailure

    @property
    def solved(self) -> bool:
        return self._highs.getModelStatus() in OPTIMAL

    def solution(self) -> Floats:
        return _array(self._highs.getSolution().col_value)

    def duals(self) -> Floats:
        """Of the rows: at the solution, or the ray that proves that there is none."""
        if self.solved:
            return _array(self._highs.getSolution().row_dual)
        _, found, ray = self._highs.getDualRay()
        if not found:
            raise SimplexFailure
        return np.array(ray)

    def solution_and_reduced_costs(self) -> tuple[Floats, Floats]:
        found = self._highs.getSolution()
        return _array(found.col_value), _array(found.col_dual)

    def reduced_costs(self, first: int | None = None) -> Floats:
        return _array(self._highs.getSolution().col_dual[:first])

    def _limit_time(self, left: float) -> None:
        if self._limited or left < np.inf:
            self._limited = left < np.inf
            # HiGHS sets its limit against the time of all its runs together.
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + max(left, 0.0))


def _packed(indices: Ints, values: Floats) -> tuple[Ints, Ints, Floats]:
    present = abs(values) > 1e-12
    counts = present.sum(axis=1)
    starts = np.cumsum(counts) - counts
    return starts.astype(np.int32), indices[present].astype(np.int32), values[present]


def _array(values: list[float]) -> Floats:
    return np.fromiter(values, float, len(values))


def _differing(*pairs: tuple[Floats, Floats]) -> Ints:
    return np.flatnonzero(np.any([new != old for new, old in pairs], axis=0)).astype(np.int32)
