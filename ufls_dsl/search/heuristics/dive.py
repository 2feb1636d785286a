"""Round a relaxed solution a few integers at a time: the units first, and then the shedding.

More of either is nearly always secure, so each fraction is rounded up. If that costs much, it is
tried downwards too. The side that is not taken is kept, to go back to while there are solves left.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.fractions import WHOLE, Fractions, split, unit_runs
from ufls_dsl.search.nadir.polish import polish
from ufls_dsl.search.nadir.relaxation import Relaxation
from ufls_dsl.search.problem import Problem

ROUGH = 0.02  # of each nadir, while there are fractions
CLOSE = 6e-3  # once there are none
HEAD_START = 0.3  # so that a small fraction of a large unit goes before most of a small one
MOST_FINISHES = 3
MOST_RETREATS, THOROUGH_RETREATS = 3, 150  # from dead ends


class Branch(NamedTuple):
    """Bounds on the integers, and the relaxation's solution within them."""

    value: float
    x: Floats
    lower: Floats
    upper: Floats


class Dive:
    def __init__(self, problem: Problem, thorough: bool = False) -> None:
        """A `thorough` dive settles one step after another, so that it can leave a dead end."""
        program, self.problem, self._thorough = problem.program, problem, thorough
        self.noticeable = 0.0  # a smaller cost is not worth a second try
        self.patience = 0.0  # what rounding units up may cost before down is tried at once
        self.most_at_once = len(problem.parent)  # runs of units that are rounded in one solve
        self.relaxation = Relaxation(program, problem.faults.guided(), problem.lazy)
        self.integers = integers = problem.integers()
        self._place = np.full(len(program.cost) + 1, -1)
        self._place[integers] = np.arange(len(integers))
        role = problem.role[integers]
        self.units = role == Role.UNITS
        self._modes = Fractions(
            program, problem.faults, integers[role == Role.STORE_MODE], integers[:0]
        )
        self._others = Fractions(program, problem.faults, integers, integers[:0])
        self.solves = 0

    def root(self) -> Branch:
        program = self.problem.program
        return self.solve(program.lower[self.integers], program.upper[self.integers])

    def solve(self, lower: Floats, upper: Floats, cutoff: float = np.inf) -> Branch:
        self.relaxation.lp.bound(self.integers, lower, upper)
        self.solves += 1
        return Branch(*self.relaxation.solve(ROUGH, cutoff), lower, upper)

    def commitments(self, start: Branch, cutoff: float, solves: int = 0) -> Iterator[Branch]:
        """Solutions with whole units, each cheaper than the last, for about so many solves."""
        return self._descend(start, cutoff, solves, units_only=True)

    def finish(self, committed: Branch, cutoff: float) -> tuple[float, Floats | None]:
        """A secure solution with these units, or with more if need be, and its cost."""
        lower = np.where(self.units, np.rint(committed.x[self.integers]), committed.lower)
        near: Floats | None = committed.x
        best, best_x = np.inf, None
        # Exact nadirs may cost much more than rough ones, by lost load. Their rows then stay.
        for _ in range(MOST_FINISHES):
            self.relaxation.guide(committed.x if near is None else near)
            start = self.solve(lower, committed.upper, cutoff)
            whole = next(self._descend(start, min(cutoff, best), 0, units_only=False), None)
            if whole is None:
                break
            with self.relaxation.without_guides():
                cost, near = polish(self.relaxation, whole.x)
            if cost < best:
                best, best_x = cost, near
            if cost <= whole.value + self.noticeable:
                break
        return best, best_x

    def finish_sparingly(self, committed: Branch) -> Floats | None:
        """A secure solution with these units or more, in which each loss reaches few tiers.

        Where a tier overshoots, paying for it is a dead end that shows only once all is whole.
        """
        upper = self.problem.program.upper[self.integers].copy()
        lower = np.where(self.units, np.rint(committed.x[self.integers]), committed.lower)
        shedding = self.problem.role[self.integers] == Role.SHEDDING
        branch = self.solve(lower, upper)
        while branch.value < np.inf:
            values = branch.x[self.integers]
            if not len(open_ := np.flatnonzero(shedding & (abs(values - np.rint(values)) > WHOLE))):
                return self.finish(branch, np.inf)[1]
            at = open_[values[open_].argmin()]
            fewer, more = split(branch.lower, branch.upper, at, np.floor(values[at]))
            if (branch := self.solve(*fewer)).value == np.inf:
                branch = self.solve(*more)
        return None

    def _descend(
        self, start: Branch, cutoff: float, solves: int, units_only: bool
    ) -> Iterator[Branch]:
        kept, last, retreats = [start], self.solves + solves, 0
        most = 0 if solves else THOROUGH_RETREATS if self._thorough else MOST_RETREATS
        while kept and (self.solves < last or retreats <= most):
            # With solves to spend, go back to the most promising side; if not, to the nearest.
            at = int(np.argmin([each.value for each in kept])) if solves else -1
            branch, batch, retreats = kept.pop(at), 1, retreats + 1
            if not len(branch.x) and branch.value < cutoff:
                branch = self.solve(branch.lower, branch.upper, cutoff)
            while branch.value < cutoff:
                if groups := self._fractions(branch.x, batch, units_only):
                    branch, batch = self._round(branch, groups, cutoff, kept)
                    continue
                if self.relaxation.cut(self.relaxation.faults.at(branch.x), CLOSE):
                    self.relaxation.lp.bound(self.integers, branch.lower, branch.upper)
                    value, x = self.relaxation.solve(CLOSE, cutoff)
                    branch = branch._replace(value=value, x=x)
                    if value >= cutoff or self._fractions(x, 1, units_only):
                        continue
                yield branch
                if not solves:
                    return
                cutoff = branch.value - self.noticeable
            kept = [each for each in kept if each.value < cutoff]

    def _round(
        self, branch: Branch, groups: list[Ints], cutoff: float, kept: list[Branch]
    ) -> tuple[Branch, int]:
        """The branch to go on with, and how many groups to round next."""
        chosen, values = np.concatenate(groups), branch.x[self.integers]
        raised, cut = branch.lower.copy(), branch.upper.copy()
        raised[chosen], cut[chosen] = np.ceil(values[chosen]), np.floor(values[chosen])
        up = self.solve(raised, branch.upper, cutoff)
        allowed = self.patience if self.units[chosen[0]] else self.noticeable
        allowed *= max(branch.upper[chosen[0]], 1.0)  # one more of a large class changes little
        if up.value <= min(branch.value + allowed * len(groups), cutoff):
            if len(groups) == 1:
                kept.append(Branch(branch.value, np.zeros(0), branch.lower, cut))
            return up, min(2 * len(groups), self.most_at_once)
        if len(groups) > 1:
            return branch, max(len(groups) // 4, 1)
        down = self.solve(branch.lower, cut, cutoff)
        better, worse = (up, down) if up.value <= down.value else (down, up)
        kept.append(worse)
        return better, 1

    def _fractions(self, x: Floats, count: int, units_only: bool) -> list[Ints]:
        """Up to so many groups of integers, by their places, that are each rounded as one."""
        # The rest may come to lean on a store that charges and discharges at once.
        if (at := self._modes.first(x)) is not None:
            return [self._place[self._modes.integers[[at]]]]
        values = x[self.integers]
        fraction = np.where(abs(values - np.rint(values)) > WHOLE, values % 1, 0.0)
        if fraction[self.units].any():
            return self._runs(x, count)
        if units_only or (at := self._others.first(x)) is None:
            return []
        role = self.problem.role[self.integers]
        alike = np.flatnonzero((fraction > 0) & (role == role[at]))
        return list(alike[alike >= at][:count, None])

    def _runs(self, x: Floats, count: int) -> list[Ints]:
        problem = self.problem
        open_ = (abs(x - np.rint(x)) > WHOLE) & problem.program.integer
        weight = (x % 1 + HEAD_START) * problem.size
        if not self._thorough:
            return [self._place[run] for run in unit_runs(problem, x, open_, weight, count)]
        units = np.flatnonzero(open_ & (problem.role == Role.UNITS))
        return [self._place[units[np.lexsort([-weight[units], problem.node[units]])[:1]]]]
