"""A secured fleet with too many units to search step by step.

A dive gives a first schedule, in which nothing sheds. Then the bound and the schedule are improved
in turn. The steps' own choices, which the bound finds on its way, show where to dive again.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import zip_longest

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.fractions import WHOLE
from ufls_dsl.search.large_fleet.ascent import Ascent
from ufls_dsl.search.large_fleet.nearby import Nearby
from ufls_dsl.search.large_fleet.plain import search_plain_fleet
from ufls_dsl.search.large_fleet.rounding import dive_by_runs
from ufls_dsl.search.large_fleet.simulated import dive_simulated
from ufls_dsl.search.nadir.ramps import RampFaults
from ufls_dsl.search.nadir.relaxation import FIRST_TOLERANCE, Relaxation
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.standing import Standing
from ufls_dsl.solvers.kept_alive import KeptAliveLp, OutOfTime, SimplexFailure

ROUGH = 0.02  # of each nadir, in a dive
DIVING_SHARE = 0.7  # of the time; the rest is kept to finish a dive that is cut short
PASSES_A_TURN = 12
MOST_TURNS = 20
WORTHWHILE = 0.01  # of the gap that is left, to be gained in a turn
DISPUTED = 0.1  # of a unit, between the schedule and the mean of the steps' choices
STRETCH = 6  # steps that are freed together


def search_large_fleet(problem: Problem, relaxation: Relaxation, standing: Standing) -> None:
    if not len(problem.faults):
        search_plain_fleet(problem, relaxation, standing)
        return
    fleet = dive_for_first(problem, relaxation, standing)
    if fleet is None or standing.closed:
        return
    turns = fleet.raise_bound()
    for _ in turns:
        if standing.x is not None:
            break
    for _ in zip_longest(fleet.free_stretches(), turns):
        if standing.closed:
            return


def dive_for_first(problem: Problem, relaxation: Relaxation, standing: Standing) -> "Fleet | None":
    """Offer a rough schedule soon. Any fleet that is returned can improve on it."""
    if not isinstance(problem.faults, RampFaults):
        dive_simulated(problem, relaxation, standing)
        return None
    bound, relaxed = relaxation.solve(FIRST_TOLERANCE)
    standing.prove(bound)
    if standing.closed:
        return None
    fleet = Fleet(problem, relaxation, standing, relaxed)
    fleet.dive_without_shedding()
    if standing.x is None:
        fleet.dive(problem.role == Role.UNITS)
    return fleet


class Fleet:
    def __init__(
        self, problem: Problem, relaxation: Relaxation, standing: Standing, relaxed: Floats
    ) -> None:
        self._problem, self._relaxation, self._standing = problem, relaxation, standing
        self._nearby = Nearby(problem, relaxation, standing)
        self._duals, self._guide = relaxation.lp.duals(), relaxed
        self._units = problem.role == Role.UNITS

    @property
    def _best(self) -> Floats:
        return self._guide if self._standing.x is None else self._standing.x

    def dive_without_shedding(self) -> None:
        problem, relaxation = self._problem, self._relaxation
        sheds = problem.faults.shed_columns[problem.faults.shed_columns >= 0]
        relaxation.lp.bound(sheds, np.zeros(len(sheds)), np.zeros(len(sheds)))
        value, x = relaxation.solve(ROUGH)
        if value < np.inf:
            x = dive_by_runs(
                relaxation.lp,
                problem.program,
                x,
                problem.online,
                self._standing.after_share(DIVING_SHARE),
                problem.size,
                lambda: relaxation.solve(ROUGH)[0],
            )
            self._finish(x, shedding=False)

    def dive(self, free: Bools) -> None:
        """Among the `free` commitments, with the credits that the best schedule would earn."""
        problem, standing, lp = self._problem, self._standing, KeptAliveLp(presolve="on")
        program = self._nearby.program(self._best, free)
        lp.load(program)
        lp.deadline = deadline = standing.after_share(DIVING_SHARE)
        with suppress(OutOfTime, SimplexFailure):
            if lp.solve() >= standing.cost:
                return
            x = dive_by_runs(lp, program, lp.solution(), problem.online, deadline, problem.size)
            if program.cost @ x + program.offset < standing.cost:
                self._finish(x, shedding=True)

    def _finish(self, x: Floats, shedding: bool) -> None:
        """If the dive's commitments will not do, free its unsettled units, and then the smaller."""
        problem, online = self._problem, self._problem.online
        unsettled = (abs(x - np.round(x))[online] * (online >= 0) > WHOLE).any(axis=0)
        loose = np.isin(np.arange(len(x)), online[:, unsettled])
        smaller = self._units & (problem.size <= problem.size[self._units].max(initial=0.0) / 2)
        for free in (np.zeros_like(loose), loose | smaller):
            if self._nearby.search(x, free, shedding=shedding):
                break

    def raise_bound(self) -> Iterator[None]:
        """A turn at a time, each followed by a dive, while that is worth while."""
        standing = self._standing
        ascent, bound = Ascent(self._problem, self._duals, self._best), -np.inf
        for _ in range(MOST_TURNS):
            before = bound
            for _ in range(PASSES_A_TURN):
                try:
                    standing.prove(bound := ascent.climb(standing.deadline))
                except SimplexFailure:
                    return
                if standing.closed:
                    return
            self._guide = ascent.mean
            self.dive(self._units & (abs(self._guide - self._best) > DISPUTED))
            left = abs(bound) / 10 if standing.x is None else standing.cutoff - bound
            if standing.closed or bound - before < WORTHWHILE * left:
                return
            yield

    def free_stretches(self) -> Iterator[None]:
        """A few steps at a time, first where the schedule is furthest from the steps' choices."""
        problem, standing = self._problem, self._standing
        nodes = np.arange(len(problem.parent))
        firsts = range(0, max(problem.whole_unit_nodes - STRETCH // 2, 1), STRETCH // 2)
        stretches = np.array([(nodes >= first) & (nodes < first + STRETCH) for first in firsts])
        waiting = np.ones(len(stretches), dtype=bool)
        while waiting.any() and standing.x is not None and not standing.closed:
            apart = (abs(self._best - self._guide) * problem.size)[self._units]
            score = stretches @ np.bincount(problem.node[self._units], apart, len(nodes))
            steps = stretches[at := np.where(waiting, score, -1).argmax()]
            before = standing.cost
            self._nearby.search(self._best, self._units & steps[problem.node], steps)
            if before - standing.cost > WORTHWHILE * (standing.cost - standing.bound):
                waiting |= (stretches & steps).any(axis=1)
            waiting[at] = False
            yield
