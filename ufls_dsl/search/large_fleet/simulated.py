"""A large fleet whose faults are simulated: a dive for the units, and another for all else."""

import numpy as np

from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.dive import dive
from ufls_dsl.search.fractions import WHOLE
from ufls_dsl.search.large_fleet.rounding import DIVING_SHARE, dive_by_runs
from ufls_dsl.search.nadir.polish import polish
from ufls_dsl.search.nadir.relaxation import FIRST_TOLERANCE, Relaxation
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.standing import Standing


def dive_simulated(problem: Problem, relaxation: Relaxation, standing: Standing) -> None:
    program = problem.program
    bound, x = relaxation.solve(FIRST_TOLERANCE)
    standing.prove(bound)
    if standing.closed:
        return
    x = dive_by_runs(
        relaxation.lp,
        program,
        x,
        problem.online,
        standing.after_share(DIVING_SHARE),
        problem.size,
        lambda: relaxation.solve(FIRST_TOLERANCE)[0],
    )
    units = program.integer & (problem.role == Role.UNITS)
    lower = np.where(units, np.floor(x + WHOLE), program.lower)
    # The limits were met only roughly, so more units may be needed.
    for upper in (np.where(units, np.ceil(x - WHOLE), program.upper), program.upper):
        if (found := dive(problem, relaxation, lower, upper, standing)) is not None:
            standing.offer(*polish(relaxation, found))
            return
