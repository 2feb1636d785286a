"""A small problem, cut out of a window by fixing or leaving out most of its columns.

A solver that keeps its basis does not presolve. So what the fixed columns force is fixed too, such
as the output of a unit that is off, and rows that can no longer bind are dropped.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sparse

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.search.problem import Problem
from ufls_dsl.solvers.program import FEASIBILITY, Program

MOST_PASSES = 6
VIOLATED = 1e-5  # fixed values come from solutions, which meet their rows only to a tolerance
FAR = 1e12  # stands for no bound


@dataclass(frozen=True, eq=False)
class Subproblem:
    problem: Problem
    columns: Ints  # of the window
    fixed: Floats  # the window's columns, with those that are not its own at their values
    own_cost: Floats  # of its columns, as the window has them
    nodes: int

    def expand(self, x: Floats) -> Floats:
        whole = self.fixed.copy()
        whole[self.columns] = x
        return whole

    def step_cost(self, x: Floats) -> float:
        """About what one of its steps costs at a solution, as a size for tolerances."""
        return float(abs(self.own_cost * x).sum() / self.nodes)


def subproblem(
    window: Problem,
    lower: Floats,
    upper: Floats,
    nodes: Bools,
    rows: Bools | None = None,
    cost: Floats | None = None,
) -> Subproblem | None:
    """Within these bounds, with the faults of these `nodes`. None if it plainly has no solution.

    It keeps only the given `rows`, and takes the given `cost`.
    """
    program, faults = window.program, window.faults
    cost = program.cost if cost is None else cost
    rows = np.ones(len(program.row_lower), dtype=bool) if rows is None else rows
    lower, upper = lower.copy(), upper.copy()
    free = np.flatnonzero(lower < upper)
    matrix = program.matrix[:, free].tocsr()
    matrix.eliminate_zeros()
    given = program.matrix @ np.where(lower < upper, 0.0, lower)
    least, most = program.row_lower - given, program.row_upper - given
    used = np.diff(matrix.indptr) > 0
    if (np.maximum(least, -most)[rows & ~used] > VIOLATED).any():
        return None
    live = np.flatnonzero(rows & used)
    presolved = _presolve(
        matrix[live], least[live], most[live], lower[free], upper[free], program.integer[free]
    )
    if presolved is None:
        return None
    needed, lower[free], upper[free] = presolved
    live = live[needed]

    heeded = nodes[faults.node] & (np.append(upper, 1.0)[window.lone_unit] > 0)
    faults = faults.only(heeded)
    own = lower < upper
    for named in (faults.columns, faults.shed_columns):
        own[named[named >= 0]] = True
    columns, fixed = np.flatnonzero(own), np.where(own, 0.0, lower)
    position = np.append(np.where(own, np.cumsum(own) - 1, -1), -1)
    given = (program.matrix @ fixed)[live]
    small: Program = replace(
        program,
        cost=cost[columns],
        offset=float(program.offset + cost @ fixed),
        matrix=program.matrix[:, columns][live],
        row_lower=program.row_lower[live] - given,
        row_upper=program.row_upper[live] - given,
        lower=lower[columns],
        upper=upper[columns],
        integer=program.integer[columns],
    )
    problem = replace(
        window,
        program=small,
        faults=faults.moved(position[:-1]),
        node=window.node[columns],
        role=window.role[columns],
        size=window.size[columns],
        online=position[window.online],
        stored=position[window.stored],
        lone_unit=position[window.lone_unit[heeded]],
        coupling=window.coupling[live],
        lazy=window.lazy[live],
    )
    return Subproblem(problem, columns, fixed, program.cost[columns], int(nodes.sum()))


def _presolve(
    matrix: sparse.csr_array,
    least: Floats,
    most: Floats,
    lower: Floats,
    upper: Floats,
    integer: Bools,
) -> tuple[Bools, Floats, Floats] | None:
    """The rows that are still needed, and the columns' bounds."""
    count, column, slope = len(least), matrix.indices, matrix.data
    row, rising = np.repeat(np.arange(count), np.diff(matrix.indptr)), slope > 0
    needed = np.ones(count, dtype=bool)
    for _ in range(MOST_PASSES):
        low, high = np.maximum(lower, -FAR)[column], np.minimum(upper, FAR)[column]
        bottom, top = np.where(rising, low, high), np.where(rising, high, low)
        smallest, largest = (np.bincount(row, slope * end, count) for end in (bottom, top))
        if ((largest < least - VIOLATED) | (smallest > most + VIOLATED)).any():
            return None
        needed &= (smallest < least - FEASIBILITY) | (largest > most + FEASIBILITY)
        at_top = (needed & (largest <= least + FEASIBILITY))[row]
        at_bottom = (needed & (smallest >= most - FEASIBILITY))[row]
        forced, value = at_top | at_bottom, np.where(at_top, top, bottom)
        open_ = low < high
        alone = (needed & (np.bincount(row, open_, count) == 1))[row] & open_ & ~forced
        if not (forced.any() or alone.any()):
            break
        rest = np.bincount(row, slope * low * ~open_, count)[row[alone]]
        ends = np.array([least[row[alone]], most[row[alone]]]) - rest
        ends = np.sort(ends / slope[alone], axis=0)
        np.maximum.at(
            lower, np.append(column[alone], column[forced]), np.append(ends[0], value[forced])
        )
        np.minimum.at(
            upper, np.append(column[alone], column[forced]), np.append(ends[1], value[forced])
        )
        needed[row[alone]] = False
        lower[integer] = np.ceil(lower[integer] - VIOLATED)
        upper[integer] = np.floor(upper[integer] + VIOLATED)
        if (lower > upper + VIOLATED).any():
            return None
        lower = np.minimum(lower, upper)
    return needed, lower, upper
