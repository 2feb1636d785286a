"""Column generation over the steps, and branch and bound where its mix has different integers."""

import heapq
from collections.abc import Generator
from itertools import count
from typing import NamedTuple, TypeAlias

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.fractions import WHOLE, split
from ufls_dsl.search.heuristics.relax_and_fix import round_mix
from ufls_dsl.search.plugin import Bound, Turn, Turns
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.state import SearchState
from ufls_dsl.search.steps.hull import Hull
from ufls_dsl.search.steps.master import Mix
from ufls_dsl.search.steps.parts import Parts
from ufls_dsl.search.steps.store import StepStore

# Where so many single units may trip, a general solver sees too little of security to do better.
MANY_TRIPS = 5
MOST_BRANCHES = 12  # otherwise
WIDEST_GAP = 0.005  # the root gives most of the bound, so it is priced at least this closely
# A branch waits once its bound rises by this share of the cost, or by so many times the gap asked.
SETBACK, SETBACK_GAPS = 0.01, 3
# Once few pricing problems run out of solves, it soon finds the best schedule, and gets more turns.
SHARE, EXACT_SHARE, FEW_UNFINISHED = 2.0, 6.0, 0.25
LONG = 32  # a window of more nodes is worth a dive
APART = 8  # steps between the places at which a dive rounds at once
FLEET_WEIGHT = 1.5  # a total is worth more to branch on than one of its units
VAST = 1e6  # beyond any of the compiler's variables, since power is in thirtieths of demand


class Branch(NamedTuple):
    bound: float
    order: int  # the later of equals comes first
    lower: Floats
    upper: Floats
    duals: Floats


# A branch's bound, the part to take next if there is one, and the parts to keep.
Worked: TypeAlias = tuple[float, list[Branch], list[Branch]]


class BranchAndPrice(Bound):
    name = "column generation by steps"

    def __init__(self) -> None:
        self._store = StepStore()

    def applies(self, state: SearchState) -> bool:
        return state.problem.secured and state.duals is not None

    def turns(self, state: SearchState) -> Turns:
        assert state.duals is not None
        problem, parts = state.problem, Parts(state.problem)
        hull = Hull(parts, self._store.steps(parts), problem.scale(state.lower_bound))
        single = (problem.role == Role.UNITS) & (problem.program.upper == 1) & (problem.node == 0)
        most = None if single.sum() >= MANY_TRIPS else MOST_BRANCHES
        self.share = SHARE
        for turn in _Tree(hull, state).search(state.duals[parts.linking_rows], most):
            if turn is Turn.WORKED:
                unfinished = np.mean([step.has_estimates for step in hull.steps])
                few = FEW_UNFINISHED * problem.is_small_fleet
                self.share = EXACT_SHARE if unfinished <= few else SHARE
            yield turn


class _Tree:
    def __init__(self, hull: Hull, state: SearchState) -> None:
        self._hull, self._state = hull, state
        self._problem, self._order = hull.parts.problem, count(0, -1)
        self._tolerance = min(state.gap, WIDEST_GAP) * hull.scale / 3
        self._given: Floats | None = None  # the latest incumbent that the steps have as columns
        program = self._problem.program
        sizes, priced = np.maximum(abs(program.lower), abs(program.upper)), program.cost != 0
        sizes = np.where(np.isinf(sizes) & (self._problem.node >= 0), VAST, sizes)[priced]
        # No schedule costs more. A user's own variable may leave that infinite.
        self._ceiling = float(abs(program.cost[priced]) @ sizes + abs(program.offset)) + hull.scale

    def search(self, duals: Floats, most_branches: int | None) -> Turns:
        """Dive to a schedule, and then go on from the least bound."""
        program, state = self._problem.program, self._state
        branch = Branch(state.lower_bound, next(self._order), program.lower, program.upper, duals)
        waiting: list[Branch] = []
        ended = np.inf  # the least bound of the branches that need no more work
        for tried in count():
            rival = max(waiting[0].bound if waiting else np.inf, branch.bound)
            bound, onward, later = yield from self._work(branch, rival, is_root=not tried)
            ended = ended if onward or later else min(ended, bound)
            for each in later:
                heapq.heappush(waiting, each)
            state.prove(min([ended, *(each.bound for each in onward + waiting[:1])]))
            if tried == most_branches or not (onward or waiting):
                return
            yield Turn.WORKED
            if not tried and onward and len(self._hull.steps) > LONG:
                yield from self._dive(branch)
            branch = onward[0] if onward else heapq.heappop(waiting)

    def _dive(self, root: Branch) -> Turns:
        """Round in many places at once, far enough apart to have little to do with each other.

        So a long window takes no more rounds than a short one. The other sides are not kept.
        """
        hull, problem, state = self._hull, self._problem, self._state
        lower, upper = root.lower, root.upper
        units = problem.program.integer & (problem.role <= Role.UNITS)
        enough = min(self._set_back(hull.bound), self._ceiling)
        while True:
            mix, open_, rounded = hull.master.mix(), units.copy(), False
            while choice := unsettled(problem, mix, open_):
                (lower, upper), rounded = split(lower, upper, *choice)[0], True
                open_ &= ~problem.columns_at(problem.near(problem.node[choice[0]], APART))
            if not rounded:
                yield from round_mix(state, mix)
                return
            duals = hull.duals
            hull.restrict(lower, upper)
            for mixed in hull.settle(duals, self._tolerance, min(state.cost, enough)):
                yield Turn.WORKED if mixed else Turn.PARTWAY
            if hull.bound >= min(state.cost, enough):
                return

    def _work(self, branch: Branch, rival: float, is_root: bool) -> Generator[Turn, None, Worked]:
        hull, state = self._hull, self._state
        cutoff = min(state.cutoff, self._ceiling)
        enough = min(cutoff, self._set_back(rival))
        if branch.bound >= cutoff:
            return branch.bound, [], []
        hull.restrict(branch.lower, branch.upper)
        self._take_incumbent()
        yield from self._settle(branch.duals, enough, is_root)
        if hull.bound < enough and not hull.master.balanced and self._is_whole():
            yield from self._settle(hull.duals, enough, is_root, exactly=True)
        if (bound := max(hull.bound, branch.bound)) >= cutoff:
            return (np.inf if bound >= self._ceiling else bound), [], []
        if hull.bound >= enough:
            return bound, [], [branch._replace(bound=bound, duals=hull.duals)]

        mix = hull.master.mix()
        choice = unsettled(self._problem, mix, self._problem.program.integer)
        if is_root or choice is None or self._problem.role[choice[0]] > Role.UNITS:
            yield from round_mix(state, mix)
        if is_root:
            state.root_mix = mix
        if choice is None or bound >= state.cutoff:
            return bound, [], []
        sides = split(branch.lower, branch.upper, *choice)
        nearer, farther = (Branch(bound, next(self._order), *side, hull.duals) for side in sides)
        return bound, [nearer], [farther]

    def _settle(self, duals: Floats, enough: float, is_root: bool, exactly: bool = False) -> Turns:
        for mixed in self._hull.settle(duals, self._tolerance, enough, exactly):
            if mixed and is_root:
                self._share_root()
            yield Turn.WORKED if mixed else Turn.PARTWAY
            if mixed:
                self._take_incumbent()

    def _set_back(self, bound: float) -> float:
        """A bound so far above this one that its branch is not worth following for now."""
        share = min(SETBACK, SETBACK_GAPS * self._state.gap)
        return bound + share * max(self._hull.scale, abs(bound))

    def _is_whole(self) -> bool:
        problem = self._problem
        return unsettled(problem, self._hull.master.mix(), problem.program.integer) is None

    def _share_root(self) -> None:
        hull, state = self._hull, self._state
        if hull.bound > state.lower_bound:
            state.prove(hull.bound)
            state.relaxed = state.mixed = hull.master.mix().mean
            state.duals = np.zeros(len(self._problem.coupling))
            state.duals[hull.parts.linking_rows] = hull.duals

    def _take_incumbent(self) -> None:
        if (x := self._state.incumbent) is not None and x is not self._given:
            for step, own in zip(self._hull.steps, self._hull.parts.columns, strict=True):
                step.add(x[own])
            self._given = x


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
