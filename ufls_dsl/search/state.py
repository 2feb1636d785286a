"""What the plug-ins share: the incumbent, the lower bound, and what the bounds have learnt."""

import time
from collections.abc import Callable

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.roles import Role
from ufls_dsl.results.data.outcome import Status
from ufls_dsl.search.nadir.relaxation import Relaxation
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.steps.master import Mix
from ufls_dsl.solvers.effort import Effort
from ufls_dsl.solvers.program import FEASIBILITY, Answer, Limits

LEAST_GAP = 1e-6  # the linear solver's own tolerances move a cost by about so much


class Contradiction(Exception):
    """A lower bound lies above a schedule in hand, so it is no proof."""


class SearchState:
    """Only secure solutions are offered, so the search may be stopped at any moment."""

    def __init__(self, problem: Problem, limits: Limits, relaxation: Callable[[], Relaxation]):
        self.problem, self.limits, self._relaxation = problem, limits, relaxation
        self.gap = max(limits.gap, LEAST_GAP)
        self.effort = Effort.within(limits)
        self._enough = Effort.within(Limits(0.0, limits.enough_s))
        self.incumbent: Floats | None = None
        self.cost, self.lower_bound = np.inf, -np.inf
        self._bounds = [-np.inf]  # each better than the one before
        self.withdrawn = 0  # how many of them a later schedule has shown to be false
        # From the best relaxation so far, for heuristics to follow.
        self.relaxed: Floats | None = None
        self.mixed: Floats | None = None  # the same, once it is a mix of secure steps
        self.root_mix: Mix | None = None  # once column generation has converged and been rounded
        self.duals: Floats | None = None  # by row
        self.obstacle = "The search could go no further"  # if it ends with the gap open
        self.trusted = False  # whether something that gives no bound said that it met the gap

    @property
    def relaxation(self) -> Relaxation:
        """Of the whole window. It is loaded when it is first needed."""
        return self._relaxation()

    def offer(self, cost: float, x: Floats | None) -> bool:
        """Return whether it is the new incumbent."""
        if x is None or cost >= self.cost:
            return False
        self.incumbent, self.cost = x, cost
        self.effort.deadline = min(self.effort.deadline, self._enough.deadline)
        while self._is_contradicted(self._bounds[-1]):
            self._bounds.pop()
            self.withdrawn += 1
        self.lower_bound = self._bounds[-1]
        self._tell()
        return True

    def prove(self, bound: float) -> None:
        if self._is_contradicted(bound):
            raise Contradiction
        if bound > self.lower_bound:
            self.lower_bound = bound
            self._bounds.append(bound)
            self._tell()

    @property
    def cutoff(self) -> float:
        """A lower bound that would close the gap."""
        return cutoff(self.cost, self.gap)

    @property
    def closed(self) -> bool:
        return self.lower_bound >= self.cutoff

    @property
    def loses_load(self) -> bool:
        lost = self.problem.role == Role.LOST_LOAD
        return self.incumbent is not None and bool((self.incumbent[lost] > FEASIBILITY).any())

    def after_share(self, share: float) -> float:
        """A deadline for work that may take this share of the time that is left."""
        return time.perf_counter() + self.effort.seconds_left * share

    def answer(self, why: str, interrupted: bool = False) -> Answer:
        """`why` the search ended, if that was not for its gap."""
        if self.incumbent is None:
            status: Status = "infeasible" if self.closed else "no_solution"
            return Answer(status, "Infeasible" if self.closed else why, interrupted=interrupted)
        met, bound = self.closed or self.trusted, min(self.lower_bound, self.cost)
        status, why = ("optimal", "Optimal") if met else ("feasible", why)
        return Answer(status, why, self.incumbent, self.cost, bound, interrupted=interrupted)

    def watch_solver(self, trusted: bool) -> Callable[[float, float], None] | None:
        """For a solver of a relaxation. Its costs are shown only if they are `trusted`."""
        watch = self.limits.watch

        def tell(cost: float, bound: float) -> None:
            if watch is not None and (cost := min(cost if trusted else np.inf, self.cost)) < np.inf:
                watch(cost, min(max(bound, self.lower_bound), cost))

        return watch and tell

    def _is_contradicted(self, bound: float) -> bool:
        return bound > self.cost + self.problem.faults.accuracy * self.problem.scale(self.cost)

    def _tell(self) -> None:
        if self.limits.watch is not None and self.incumbent is not None:
            self.limits.watch(self.cost, min(self.lower_bound, self.cost))


def cutoff(cost: float, gap: float) -> float:
    return cost if cost == np.inf else cost - gap * abs(cost) - 1e-8
