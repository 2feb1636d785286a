"""A first schedule for a solver to start from, found by diving on the linear form.

A solver's own heuristics round the solutions of an outer approximation, which break the cones, and
they see little in a choice of tangent. They can search for minutes with no schedule in hand.
"""

import time
from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.search.branching import first_fractional, split
from ufls_dsl.solvers.continuous import solve_continuous
from ufls_dsl.solvers.kept_alive import KeptAliveLp, SimplexFailure
from ufls_dsl.solvers.program import Limits, Program

NOTICEABLE = 5e-5  # a rounding that adds this share of the cost is tried the other way too


def first_guess(
    linear: Program, linear_integers: Ints, program: Program, integers: Ints, limits: Limits
) -> Floats | None:
    """A solution of `program`. The integers of the two programs match, in branching order."""
    if linear.contradictory:
        return None
    deadline = time.perf_counter() + (limits.time_limit_s or np.inf) / 2
    try:
        found = _dive(linear, linear_integers, deadline)
    except SimplexFailure:
        return None
    if found is None or linear is program:
        return found
    whole = np.zeros_like(program.cost)
    whole[integers] = found[linear_integers]
    x = solve_continuous(program.with_integers_at(whole), replace(limits, gap=0.0)).x
    return None if x is None else np.where(program.integer, np.round(x), x)


def _dive(program: Program, integers: Ints, deadline: float) -> Floats | None:
    """Round one integer at a time, and never go back."""
    lp = KeptAliveLp()
    lp.load(program)
    bounds = program.lower[integers], program.upper[integers]
    value, x = lp.solve(), lp.solution()
    while value < np.inf and time.perf_counter() < deadline:
        if (at := first_fractional(program, integers, x)) is None:
            return x
        tried = []
        for side in split(*bounds, at, x[integers[at]]):
            lp.bound(integers, *side)
            tried.append((lp.solve(), side, lp.solution()))
            if tried[-1][0] <= value + NOTICEABLE * abs(value):
                break
        value, bounds, x = min(tried, key=lambda outcome: outcome[0])
    return None
