"""Branch and bound over the hull, where it mixes solutions with different integers."""

import heapq
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.dive import dive
from ufls_dsl.search.fractions import split
from ufls_dsl.search.hull import Hull, Mix
from ufls_dsl.search.polish import polish, set_tangents
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.relaxation import FIRST_TOLERANCE, Relaxation
from ufls_dsl.search.standing import Standing
from ufls_dsl.search.steps import Parts
from ufls_dsl.solvers.kept_alive import SimplexFailure

MOST_UNITS = 20  # classes to commit in one step
# With so many single units, a general solver sees too little of security to do any better.
WORTH_LISTING = 5
MOST_BRANCHES = 12
HOPELESS = 1e5


class Branch(NamedTuple):
    bound: float
    order: int  # the later of equals comes first
    lower: Floats
    upper: Floats
    duals: Floats


def suits_steps(problem: Problem) -> bool:
    """Whether its steps are small enough to search one by one."""
    return int((problem.online[0] >= 0).sum()) <= MOST_UNITS


def search_by_steps(problem: Problem, relaxation: Relaxation, standing: Standing) -> None:
    standing.prove(relaxation.solve(FIRST_TOLERANCE)[0])
    if standing.closed:
        return
    parts = Parts(problem)
    scale = max(abs(standing.bound), 1e-3 * abs(problem.program.cost).max(initial=0.0), 1e-6)
    steps = [parts.step(node) for node in range(problem.whole_unit_nodes)]
    hull = Hull(parts, steps, relaxation.lp.duals()[parts.ties], scale)

    def complete(mix: Mix) -> None:
        if (x := _complete(problem, relaxation, mix, standing)) is not None:
            standing.offer(*polish(relaxation, x))

    listed = max(step.tree.listed for step in steps) >= WORTH_LISTING
    branch_and_price(hull, standing, complete, 10**9 if listed else MOST_BRANCHES)


def _complete(
    problem: Problem, relaxation: Relaxation, mix: Mix, standing: Standing
) -> Floats | None:
    """Round the mix, with its units in the range that it spans and its heaviest shedding."""
    program = problem.program
    units = program.integer & (problem.role <= Role.UNITS)
    lower = np.where(units, np.rint(mix.least), program.lower)
    upper = np.where(units, np.rint(mix.most), program.upper)
    sheds = problem.faults.shed_columns[problem.faults.shed_columns >= 0]
    near = mix.mean.copy()
    near[sheds] = lower[sheds] = upper[sheds] = np.rint(mix.heaviest[sheds])
    set_tangents(relaxation, near)
    return dive(problem, relaxation, lower, upper, standing)


def branch_and_price(
    hull: Hull, standing: Standing, complete: Callable[[Mix], object], most_branches: int
) -> None:
    """`complete` makes a schedule from a mix whose units are whole, and offers it."""
    program, order = hull.parts.problem.program, count(0, -1)
    waiting: list[Branch] = []
    ended = np.inf  # the least bound of the branches that need no more work
    branch = Branch(hull.bound, next(order), program.lower, program.upper, hull.duals)
    for _ in range(most_branches):
        hull.restrict(branch.lower, branch.upper, branch.duals)
        settle(hull, standing)
        bound, sides = max(hull.bound, branch.bound), []
        if bound < standing.cutoff:
            mix = hull.mix()
            column, value = _choose(hull, mix)
            if column is None or hull.parts.problem.role[column] > Role.UNITS or not branch.order:
                complete(mix)
            if column is not None and bound < standing.cutoff:
                sides = split(branch.lower, branch.upper, column, value)
        ended = ended if sides else min(ended, bound)
        children = [Branch(bound, next(order), *side, hull.duals) for side in sides]
        for child in children[1:]:
            heapq.heappush(waiting, child)
        standing.prove(min([ended, *(each.bound for each in children[:1] + waiting[:1])]))
        if standing.closed or not (children or waiting):
            return
        branch = children[0] if children else heapq.heappop(waiting)


def settle(hull: Hull, standing: Standing) -> None:
    """Price until the hull's bound closes the gap, or can be seen not to."""
    while hull.bound < standing.cutoff:
        standing.check_time()
        tolerance = standing.gap * hull.scale / 3
        if hull.balanced and hull.cost < standing.cutoff < np.inf:
            tolerance *= 3
        if hull.improve(tolerance, standing.cutoff):
            return
        if hull.bound > HOPELESS * hull.scale:
            raise SimplexFailure


def _choose(hull: Hull, mix: Mix) -> tuple[int | None, float]:
    """An integer that the mix has not settled, and where to split it."""
    problem = hull.parts.problem
    fraction = abs(mix.mean - np.rint(mix.mean))
    mixed = (hull.parts.owner >= 0) & (mix.most - mix.least > 0.5)
    open_ = problem.program.integer & (mixed | (fraction > 1e-6))
    units = open_ & (problem.role <= Role.UNITS)
    if units.any():
        weight = np.maximum(problem.size, 1e-3 * problem.size.max()) * np.where(
            problem.role == Role.FLEET, 1.5, 1
        )
        score = units * (fraction + 1e-3) * weight * problem.probability[problem.node]
    elif open_.any():
        score = (open_ & (problem.role == problem.role[open_].min())) * (fraction + 1e-3)
    else:
        return None, 0.0
    column = int(score.argmax())
    value = mix.mean[column]
    return column, min(value, mix.most[column] - 0.25) if mixed[column] else value
