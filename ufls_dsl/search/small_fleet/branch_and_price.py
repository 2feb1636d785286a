"""Branch and bound over the hull, where it mixes solutions with different integers."""

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.dive import round_mix
from ufls_dsl.search.fractions import WHOLE, split
from ufls_dsl.search.large_fleet.secured import dive_for_first
from ufls_dsl.search.nadir.relaxation import FIRST_TOLERANCE, Relaxation
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.small_fleet.hull import Hull
from ufls_dsl.search.small_fleet.master import Mix
from ufls_dsl.search.small_fleet.steps import Parts, StepStore
from ufls_dsl.search.standing import Standing

MOST_UNITS = 20  # classes to commit in one step
# With so many single units, a general solver sees too little of security to do any better.
WORTH_LISTING = 5
MOST_BRANCHES = 12  # otherwise
WIDEST_GAP = 0.005  # there the root gives most of the bound, so it is priced at least this closely
# So that there is soon a schedule: the steps' own choices are tried after a glance at the hull,
# and if they do not fit together, a rough search comes first.
GLANCE, FIRST_GAP = 0.05, 0.015
SLOW_TO_START = 12  # with more classes, a dive gives a schedule long before the hull does
SETBACK = 0.01  # a branch whose bound rises by this share waits while a better one is tried
FLEET_WEIGHT = 1.5  # a total is worth more to branch on than one of its units
VAST = 1e6  # beyond any of the compiler's variables, since power is in thirtieths of demand


class Branch(NamedTuple):
    bound: float
    order: int  # the later of equals comes first
    lower: Floats
    upper: Floats
    duals: Floats


def suits_steps(problem: Problem) -> bool:
    """Whether its steps are small enough to search one by one."""
    return _classes(problem) <= MOST_UNITS


def _classes(problem: Problem) -> int:
    return int((problem.online[0] >= 0).sum())


def search_by_steps(
    problem: Problem, store: StepStore, relaxation: Relaxation, standing: Standing
) -> None:
    standing.prove(relaxation.solve(FIRST_TOLERANCE)[0])
    if standing.closed:
        return
    parts = Parts(problem)
    steps = store.steps(parts)
    hull = Hull(parts, steps, problem.scale(standing.bound))
    duals = relaxation.lp.duals()[parts.tie_rows]
    if max(step.tree.listed for step in steps) < WORTH_LISTING:
        gap = min(standing.gap, WIDEST_GAP)
        BranchAndPrice(hull, relaxation, standing, gap).run(duals, MOST_BRANCHES)
        return
    if _classes(problem) > SLOW_TO_START and len(problem.faults):
        dive_for_first(problem, relaxation, standing)
    rough, far_above = standing.cost, standing.bound + 10 * hull.scale
    hull.settle(duals, GLANCE * hull.scale, far_above, standing)
    standing.prove(hull.bound)
    if hull.bound < far_above:
        duals, heaviest = hull.duals, hull.master.mix().heaviest
        round_mix(problem, relaxation, Mix(heaviest, heaviest, heaviest, heaviest), standing)
    if standing.cost == rough and standing.gap < FIRST_GAP / 2 and not standing.closed:
        duals = BranchAndPrice(hull, relaxation, standing, FIRST_GAP).run(duals, until_found=True)
    if not standing.closed:
        BranchAndPrice(hull, relaxation, standing, standing.gap).run(duals)


class BranchAndPrice:
    def __init__(self, hull: Hull, relaxation: Relaxation, standing: Standing, gap: float) -> None:
        self._hull, self._relaxation, self._standing = hull, relaxation, standing
        self._problem, self._order = hull.parts.problem, count(0, -1)
        self._tolerance = gap * hull.scale / 3
        program = self._problem.program
        sizes, priced = np.maximum(abs(program.lower), abs(program.upper)), program.cost != 0
        sizes = np.where(np.isinf(sizes) & (self._problem.node >= 0), VAST, sizes)[priced]
        # No schedule costs more. A user's own variable may leave that infinite.
        self._ceiling = float(abs(program.cost[priced]) @ sizes + abs(program.offset)) + hull.scale

    def run(self, duals: Floats, most_branches: int = 10**9, until_found: bool = False) -> Floats:
        """Dive to a schedule, and then go on from the least bound. Return the root's duals."""
        program, standing = self._problem.program, self._standing
        branch = Branch(standing.bound, next(self._order), program.lower, program.upper, duals)
        waiting: list[Branch] = []
        before = standing.cost
        ended = np.inf  # the least bound of the branches that need no more work
        for tried in range(most_branches):
            rival = waiting[0].bound if waiting else np.inf
            bound, onward, later = self._work(branch, max(rival, branch.bound), is_root=not tried)
            duals = duals if tried else self._hull.duals
            ended = ended if onward or later else min(ended, bound)
            for each in later:
                heapq.heappush(waiting, each)
            standing.prove(min([ended, *(each.bound for each in onward + waiting[:1])]))
            found = until_found and standing.cost < before
            if found or standing.closed or not (onward or waiting):
                break
            branch = onward[0] if onward else heapq.heappop(waiting)
        return duals

    def _work(
        self, branch: Branch, rival: float, is_root: bool
    ) -> tuple[float, list[Branch], list[Branch]]:
        """The branch's bound, the part to take next if there is one, and the parts to keep."""
        hull, standing = self._hull, self._standing
        cutoff = min(standing.cutoff, self._ceiling)
        enough = min(cutoff, rival + SETBACK * max(hull.scale, abs(rival)))
        if branch.bound >= cutoff:
            return branch.bound, [], []
        hull.restrict(branch.lower, branch.upper)
        hull.settle(branch.duals, self._tolerance, enough, standing)
        if (bound := max(hull.bound, branch.bound)) >= cutoff:
            return (np.inf if bound >= self._ceiling else bound), [], []
        if hull.bound >= enough:
            return bound, [], [branch._replace(bound=bound, duals=hull.duals)]
        if is_root:
            standing.prove(bound)

        mix = hull.master.mix()
        choice = unsettled(self._problem, mix, self._problem.program.integer)
        units_whole = choice is None or self._problem.role[choice[0]] > Role.UNITS
        if units_whole or (is_root and hull.steps[0].tree.listed < WORTH_LISTING):
            round_mix(self._problem, self._relaxation, mix, standing)
        if choice is None or bound >= standing.cutoff:
            return bound, [], []
        sides = split(branch.lower, branch.upper, *choice)
        nearer, farther = (Branch(bound, next(self._order), *side, hull.duals) for side in sides)
        return bound, [nearer], [farther]


def unsettled(problem: Problem, mix: Mix, among: Bools) -> tuple[int, float] | None:
    """The integer that is best to branch on, and where. Large units that run in part come first."""
    fraction, mixed = abs(mix.mean - np.rint(mix.mean)), mix.most - mix.least > 0.5
    open_ = among & (mixed | (fraction > WHOLE))
    if not open_.any():
        return None
    score = (fraction + 1e-3) * problem.probability[problem.node]
    if (units := open_ & (problem.role <= Role.UNITS)).any():
        size = np.maximum(problem.size, 1e-3 * problem.size.max() + 1e-9)
        score *= units * size * np.where(problem.role == Role.FLEET, FLEET_WEIGHT, 1.0)
    else:
        score *= open_ & (problem.role == problem.role[open_].min())
    column = int(score.argmax())
    value = float(mix.mean[column])
    return column, min(value, mix.most[column] - 0.25) if mixed[column] else value
