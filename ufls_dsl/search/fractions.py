"""Which integer of a relaxed solution to settle next."""

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.search.nadir.faults import Faults
from ufls_dsl.search.problem import Problem
from ufls_dsl.solvers.program import FEASIBILITY, Program

WHOLE = 1e-6


class Fractions:
    def __init__(self, program: Program, faults: Faults, integers: Ints, priced: Ints) -> None:
        """`integers` are in the order of settling. The `priced` columns may come to have a cost."""
        self._program, self.integers = program, integers
        self._matters = program.cost != 0
        self._matters[priced] = self._matters[faults.columns[faults.columns >= 0]] = True
        self._matters[faults.shed_columns[faults.shed_columns >= 0]] = True

    def heed(self, columns: Ints) -> None:
        """These are in rows that the program lacks."""
        self._matters[columns] = True

    def first(self, x: Floats) -> int | None:
        """Its place among the integers. Those that can be rounded at no cost are, in place."""
        program, values, activity = self._program, x[self.integers], None
        matrix = program.matrix
        for at in np.flatnonzero(abs(values - np.rint(values)) > WHOLE).tolist():
            if self._matters[column := self.integers[at]]:
                return int(at)
            activity = matrix @ x if activity is None else activity
            entries = slice(matrix.indptr[column], matrix.indptr[column + 1])
            rows, slopes = matrix.indices[entries], matrix.data[entries]
            for whole in (np.floor(x[column]), np.ceil(x[column])):
                moved = activity[rows] + slopes * (whole - x[column])
                excess = np.maximum(
                    program.row_lower[rows] - moved, moved - program.row_upper[rows]
                )
                if (excess <= FEASIBILITY).all():
                    activity[rows], x[column] = moved, whole
                    break
            else:
                return int(at)
        return None


def split(lower: Floats, upper: Floats, at: int, value: float) -> list[tuple[Floats, Floats]]:
    """The bounds on either side of a fractional value, the nearer side first."""
    below, above = upper.copy(), lower.copy()
    below[at], above[at] = np.floor(value), np.floor(value) + 1
    sides = [(lower, below), (above, upper)]
    return sides[::-1] if value % 1 >= 0.5 else sides


def unit_runs(
    problem: Problem, x: Floats, open_: Bools, weight: Floats, most: int | None = None
) -> list[Ints]:
    """Runs of `open_` commitments to round as one, the weightiest first, and no two at one node.

    Minimum times make a class repeat one fraction over a run of steps.
    """
    parent, online = problem.parent.tolist(), problem.online
    nodes, classes = np.nonzero(np.append(open_, False)[online])
    order = np.argsort(-weight[online[nodes, classes]], kind="stable")
    runs: list[Ints] = []
    taken: set[int] = set()
    for node, class_ in zip(nodes[order].tolist(), classes[order].tolist(), strict=True):
        if node in taken:
            continue
        own = nodes[classes == class_]
        first: dict[int, int] = {}  # by node: where its run begins
        for each in own[abs(x[online[own, class_]] - x[online[node, class_]]) < WHOLE].tolist():
            first[each] = first.get(parent[each], each)
        if taken.isdisjoint(run := [each for each in first if first[each] == first[node]]):
            runs.append(online[run, class_])
        taken.update(run)
        if len(runs) == most:
            break
    return runs
