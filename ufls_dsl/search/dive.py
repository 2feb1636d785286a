"""Round a relaxed solution one integer at a time, and never go back."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.fractions import Fractions, split
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.relaxation import Relaxation
from ufls_dsl.search.standing import Standing
from ufls_dsl.solvers.kept_alive import OutOfTime, SimplexFailure
from ufls_dsl.solvers.program import Limits

NOTICEABLE = 2e-5  # a rounding that adds this share of the cost is tried the other way too
CLOSE = 3e-4  # of the nadir


def first_schedule(problem: Problem, seconds: float | None) -> Floats | None:
    """For a problem with no open nadirs."""
    program, standing = problem.program, Standing(Limits(0.0, seconds))
    relaxation = Relaxation(program, problem.faults)
    relaxation.lp.deadline = standing.deadline
    try:
        return dive(problem, relaxation, program.lower, program.upper, standing)
    except (OutOfTime, SimplexFailure):
        return None


def dive(
    problem: Problem, relaxation: Relaxation, lower: Floats, upper: Floats, standing: Standing
) -> Floats | None:
    """A solution within these bounds, unless it would be no cheaper than the best so far."""
    # A dive cannot go back, and the rest may come to lean on a store that charges and discharges.
    integers = problem.integers()
    integers = integers[np.argsort(problem.role[integers] != Role.STORE_MODE, kind="stable")]
    lower, upper = lower[integers], upper[integers]
    fractions = Fractions(relaxation.program, relaxation.faults, integers, integers[:0])
    relaxation.lp.bound(integers, lower, upper)
    (value, x), bounds = relaxation.solve(CLOSE), (lower, upper)
    while value < standing.cost:
        standing.check_time()
        if (at := fractions.first(x)) is None:
            return x
        tried = []
        for side in split(*bounds, at, x[integers[at]]):
            relaxation.lp.bound(integers, *side)
            tried.append((*relaxation.solve(CLOSE), side))
            if tried[-1][0] <= value + NOTICEABLE * abs(value):
                break
        value, x, bounds = min(tried, key=lambda outcome: outcome[0])
    return None
