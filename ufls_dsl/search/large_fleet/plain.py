"""A bound and a good schedule for a fleet with no security to decide, from its relaxation."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.search.large_fleet.decomposition import relax_by_prices
from ufls_dsl.search.large_fleet.rounding import improve_rounding, round_relaxation
from ufls_dsl.search.nadir.polish import offer_polished
from ufls_dsl.search.nadir.relaxation import Relaxation
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.standing import Standing

MANY_CLASSES = 200  # with more, the simplex method needs minutes for the relaxation
LEAST_RELAXED_GAP = 1e-3  # prices alone close in too slowly for less
FEW_INTEGERS = 100  # a solver needs no help with these
RELAXING_SHARE = 0.6  # of the time


def search_plain_fleet(problem: Problem, relaxation: Relaxation, standing: Standing) -> None:
    program, online, lp = problem.program, problem.online, None
    relaxed: Floats | None = None
    if online.shape[1] >= MANY_CLASSES:
        gap = max(standing.gap / 10, LEAST_RELAXED_GAP)
        deadline = standing.after_share(RELAXING_SHARE)
        relaxed, _, bound = relax_by_prices(program, online.shape[1], gap, deadline)
        standing.prove(bound)
    if relaxed is None:
        bound, relaxed = relaxation.solve(0.0)
        standing.prove(bound)
        lp = relaxation.lp
    if standing.closed or program.integer.sum() <= FEW_INTEGERS:
        return
    deadline = standing.after_share(0.95)
    x = round_relaxation(program, relaxed, online, standing.gap, deadline, lp)
    if x is None:
        return
    offer_polished(relaxation, x, standing)
    if not standing.closed and standing.x is not None:
        x = improve_rounding(program, relaxed, standing.x, online, standing.gap, deadline)
        if not np.array_equal(x, standing.x):
            offer_polished(relaxation, x, standing)
