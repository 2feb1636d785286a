"""Branch and bound over a few integers, on a linear program that is kept alive.

A rolling window has whole units only at its root, and differs little from the window before. A
general MIP solver would presolve and cut it afresh each time; this search costs a few pivots.
"""

import time

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.solvers.highs import solve_with_highs
from ufls_dsl.solvers.kept_alive import KeptAliveLp, SimplexFailure
from ufls_dsl.solvers.program import Answer, Limits, Program

MOST_INTEGERS = 100  # with more, cuts and heuristics pay, so HiGHS's own search takes over
NODES_FOR_AIM = 40  # after so many, the gap will do
MOST_NODES = 400
WHOLE = 1e-6


class FastPath:
    def __init__(self, priority: Floats) -> None:
        """Of the fractional integers, the search branches on one of the highest `priority`."""
        self._priority = priority
        self._lp = KeptAliveLp()

    def __call__(self, program: Program, limits: Limits) -> Answer:
        if program.integer.sum() > MOST_INTEGERS:
            return solve_with_highs(program, limits)
        try:
            self._lp.load(program)
            return self._search(program, limits)
        except SimplexFailure:
            return solve_with_highs(program, limits)

    def _search(self, program: Program, limits: Limits) -> Answer:
        columns = np.flatnonzero(program.integer)
        columns = columns[np.argsort(-self._priority[columns], kind="stable")]
        deadline = time.perf_counter() + (limits.time_limit_s or np.inf)
        best, best_x, bound = np.inf, None, np.inf
        stack = [(-np.inf, program.lower[columns], program.upper[columns])]
        nodes = 0

        def good_enough(value: float) -> bool:
            gap = limits.gap if limits.aim is None or nodes >= NODES_FOR_AIM else limits.aim
            return value == np.inf or value >= best - gap * abs(best) - 1e-9

        while stack:
            value, lower, upper = stack.pop()
            if not good_enough(value):
                if nodes == MOST_NODES or time.perf_counter() > deadline:
                    left = max(deadline - time.perf_counter(), 0.0)
                    rest = Limits(limits.gap, None if left == np.inf else left)
                    return solve_with_highs(program, rest, best_x)
                nodes += 1
                self._lp.bound(columns, lower, upper)
                value = self._lp.solve()
            if good_enough(value):
                bound = min(bound, value)
                continue
            x = self._lp.solution()
            at = _first_fractional(program, columns, x)
            if at is None:
                best, best_x = value, x
                continue
            below, above = upper.copy(), lower.copy()
            below[at], above[at] = np.floor(x[columns[at]]), np.ceil(x[columns[at]])
            children = [(value, lower, below), (value, above, upper)]
            stack += children if x[columns[at]] % 1 >= 0.5 else children[::-1]

        if best_x is None:
            return Answer("infeasible", "Infeasible")
        duals = None if len(columns) else self._lp.reduced_costs()
        return Answer("optimal", "Optimal", best_x, best, min(bound, best), duals)


def _first_fractional(program: Program, columns: Ints, x: Floats) -> int | None:
    """The integer to branch on. Those that can be rounded at no cost are, in place."""
    fractional = np.flatnonzero(abs(x[columns] - np.round(x[columns])) > WHOLE)
    if not len(fractional):
        return None
    matrix = program.matrix
    activity = matrix @ x
    for at in fractional:
        column = columns[at]
        entries = slice(matrix.indptr[column], matrix.indptr[column + 1])
        rows, slopes = matrix.indices[entries], matrix.data[entries]
        for whole in (np.floor(x[column]), np.ceil(x[column])):
            moved = activity[rows] + slopes * (whole - x[column])
            excess = np.maximum(program.row_lower[rows] - moved, moved - program.row_upper[rows])
            if program.cost[column] == 0 and (excess <= 1e-7).all():
                activity[rows], x[column] = moved, whole
                break
        else:
            return int(at)
    return None
