"""Depth-first branch and bound over a few integers, on a linear program that keeps its basis."""

from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.solvers.kept_alive import KeptAliveLp
from ufls_dsl.solvers.program import FEASIBILITY, Program

WHOLE = 1e-6


class Found(NamedTuple):
    x: Floats | None  # None if nothing beats the cutoff
    objective: float
    bound: float


def search(
    lp: KeptAliveLp,
    program: Program,
    integers: Ints,
    *,
    gap: float,
    most_nodes: int,
    cutoff: float = np.inf,
) -> Found:
    """Branch on `integers` in their order. `lp` holds the program's relaxation."""
    best, best_x, bound = cutoff, None, np.inf
    stack = [(-np.inf, program.lower[integers], program.upper[integers])]
    while stack:
        value, lower, upper = stack.pop()
        if most_nodes and not within_gap(best, value, gap):
            most_nodes -= 1
            lp.bound(integers, lower, upper)
            value = lp.solve()
            if not within_gap(best, value, gap):
                x = lp.solution()
                if (at := first_fractional(program, integers, x)) is None:
                    best, best_x = value, x
                else:
                    sides = split(lower, upper, at, x[integers[at]])
                    stack += [(value, *side) for side in reversed(sides)]
                    continue
        bound = min(bound, value)
    return Found(best_x, best, min(bound, best))


def split(lower: Floats, upper: Floats, at: int, value: float) -> list[tuple[Floats, Floats]]:
    """The bounds on either side of a fractional value, the nearer side first."""
    below, above = upper.copy(), lower.copy()
    below[at], above[at] = np.floor(value), np.ceil(value)
    sides = [(lower, below), (above, upper)]
    return sides[::-1] if value % 1 >= 0.5 else sides


def within_gap(best: float, bound: float, gap: float) -> bool:
    return bound == np.inf or (best < np.inf and bound >= best - gap * abs(best) - 1e-9)


def first_fractional(program: Program, integers: Ints, x: Floats) -> int | None:
    """The integer to branch on. Those that can be rounded at no cost are, in place."""
    fractional = np.flatnonzero(abs(x[integers] - np.round(x[integers])) > WHOLE)
    if not len(fractional):
        return None
    matrix = program.matrix
    activity = matrix @ x
    for at in fractional:
        column = integers[at]
        if program.cost[column]:
            return int(at)
        entries = slice(matrix.indptr[column], matrix.indptr[column + 1])
        rows, slopes = matrix.indices[entries], matrix.data[entries]
        for whole in (np.floor(x[column]), np.ceil(x[column])):
            moved = activity[rows] + slopes * (whole - x[column])
            excess = np.maximum(program.row_lower[rows] - moved, moved - program.row_upper[rows])
            if (excess <= FEASIBILITY).all():
                activity[rows], x[column] = moved, whole
                break
        else:
            return int(at)
    return None
