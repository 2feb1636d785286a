"""Round a relaxed solution a few integers at a time, and never go back."""

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.fractions import WHOLE, Fractions, split
from ufls_dsl.search.nadir.polish import polish, set_tangents
from ufls_dsl.search.nadir.relaxation import Relaxation
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.small_fleet.master import Mix
from ufls_dsl.search.standing import Standing
from ufls_dsl.solvers.kept_alive import OutOfTime, SimplexFailure
from ufls_dsl.solvers.program import Limits

MOST_AT_ONCE = 32
NOTICEABLE = 4e-5  # a rounding that adds this share of the cost is tried the other way too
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


def round_mix(problem: Problem, relaxation: Relaxation, mix: Mix, standing: Standing) -> None:
    """Offer a schedule with units in the range that the mix spans, and its heaviest shedding."""
    program = problem.program
    units = program.integer & (problem.role <= Role.UNITS)
    lower = np.where(units, np.floor(mix.least + WHOLE), program.lower)
    upper = np.where(units, np.ceil(mix.most - WHOLE), program.upper)
    sheds = problem.faults.shed_columns[problem.faults.shed_columns >= 0]
    near = mix.mean.copy()
    near[sheds] = lower[sheds] = upper[sheds] = np.rint(mix.heaviest[sheds])
    set_tangents(relaxation, near)
    if (x := dive(problem, relaxation, lower, upper, standing)) is not None:
        standing.offer(*polish(relaxation, x))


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
    (value, x), bounds, batch = relaxation.solve(CLOSE), (lower, upper), 1
    while value < standing.cost:
        standing.check_time()
        if (at := fractions.first(x)) is None:
            return x
        if batch == 1:
            sides = split(*bounds, at, x[integers[at]])
        else:
            sides = [_rounded(x[integers], bounds, problem.role[integers], at, batch)]
        allowed, tried = value + batch * NOTICEABLE * abs(value), []
        for side in sides:
            relaxation.lp.bound(integers, *side)
            tried.append((*relaxation.solve(CLOSE), side))
            if tried[-1][0] <= allowed:
                break
        best = min(tried, key=lambda outcome: outcome[0])
        if batch == 1 or best[0] <= allowed:
            value, x, bounds = best
        batch = min(2 * batch, MOST_AT_ONCE) if best[0] <= allowed else max(batch // 4, 1)
    return None


def _rounded(
    values: Floats, bounds: tuple[Floats, Floats], role: Ints, first: int, count: int
) -> tuple[Floats, Floats]:
    """Bounds that take the next few fractions of one role to their nearer sides."""
    whole, (lower, upper) = np.rint(values), bounds
    fractional = (abs(values - whole) > WHOLE) & (role == role[first])
    fractional[:first] = False
    chosen = fractional & (np.cumsum(fractional) <= count)
    up, down = chosen & (whole > values), chosen & (whole < values)
    return np.where(up, whole, lower), np.where(down, whole, upper)
