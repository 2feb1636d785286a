"""The best schedule so far, the bound on all others, and the time that is left."""

import time
from collections.abc import Callable

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.results.data.outcome import Status
from ufls_dsl.solvers.kept_alive import OutOfTime
from ufls_dsl.solvers.program import Answer, Limits

LEAST_GAP = 1e-6  # the linear solver's own tolerances move a cost by about so much


class Standing:
    """Only secure solutions are offered, so the search may be stopped at any moment."""

    def __init__(self, limits: Limits) -> None:
        self.gap = max(limits.gap, LEAST_GAP)
        self.x: Floats | None = None
        self.cost, self.bound = np.inf, -np.inf
        self.obstacle = "The search could go no further"  # if it ends with the gap open
        self.trusted = False  # whether a solver that gives no bound said that it met the gap
        self._watch = limits.watch
        self.deadline = time.perf_counter() + (
            np.inf if limits.time_limit_s is None else limits.time_limit_s
        )

    def offer(self, cost: float, x: Floats | None) -> bool:
        """Return whether it is the best so far."""
        better = x is not None and cost < self.cost
        if better:
            self.x, self.cost = x, cost
            self._tell()
        return better

    def prove(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self._tell()

    @property
    def cutoff(self) -> float:
        """A bound that would close the gap."""
        return cutoff(self.cost, self.gap)

    @property
    def closed(self) -> bool:
        return self.bound >= self.cutoff

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.perf_counter()

    def after_share(self, share: float) -> float:
        """A deadline for work that may take this share of the time that is left."""
        return time.perf_counter() + self.seconds_left * share

    def check_time(self) -> None:
        if self.seconds_left <= 0:
            raise OutOfTime

    def answer(self, why: str, interrupted: bool = False) -> Answer:
        """`why` the search ended, if that was not for its gap."""
        if self.x is None:
            status: Status = "infeasible" if self.closed else "no_solution"
            return Answer(status, "Infeasible" if self.closed else why, interrupted=interrupted)
        met, bound = self.closed or self.trusted, min(self.bound, self.cost)
        status, why = ("optimal", "Optimal") if met else ("feasible", why)
        return Answer(status, why, self.x, self.cost, bound, interrupted=interrupted)

    def watch_solver(self, trusted: bool) -> Callable[[float, float], None] | None:
        """For a solver of a relaxation. Its costs are shown only if they are `trusted`."""
        watch = self._watch

        def tell(cost: float, bound: float) -> None:
            if watch is not None and (cost := min(cost if trusted else np.inf, self.cost)) < np.inf:
                watch(cost, min(max(bound, self.bound), cost))

        return watch and tell

    def _tell(self) -> None:
        if self._watch is not None and self.x is not None:
            self._watch(self.cost, min(self.bound, self.cost))


def cutoff(cost: float, gap: float) -> float:
    return cost if cost == np.inf else cost - gap * abs(cost) - 1e-8
