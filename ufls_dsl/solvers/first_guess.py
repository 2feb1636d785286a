"""A first schedule for a solver to start from, found by diving on the linear form.

A solver's own heuristics round the solutions of an outer approximation, which break the cones, and
they see little in a choice of tangent. They can search for minutes with no schedule in hand.
"""

import time
from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.solvers.branching import search
from ufls_dsl.solvers.continuous import solve_continuous
from ufls_dsl.solvers.kept_alive import KeptAliveLp, SimplexFailure
from ufls_dsl.solvers.program import Limits, Program


def first_guess(
    linear: Program, linear_integers: Ints, program: Program, integers: Ints, limits: Limits
) -> Floats | None:
    """A solution of `program`. The integers of the two programs match, in branching order."""
    if linear.contradictory:
        return None
    deadline = time.perf_counter() + (limits.time_limit_s or np.inf) / 2
    lp = KeptAliveLp()
    lp.load(linear)
    try:
        # An endless gap ends the search at its first solution.
        nodes = 2 * len(integers)
        found = search(lp, linear, linear_integers, gap=1e9, most_nodes=nodes, deadline=deadline).x
    except SimplexFailure:
        return None
    if found is None or linear is program:
        return found
    whole = np.zeros_like(program.cost)
    whole[integers] = found[linear_integers]
    x = solve_continuous(program.with_integers_at(whole), replace(limits, gap=0.0)).x
    return None if x is None else np.where(program.integer, np.round(x), x)
