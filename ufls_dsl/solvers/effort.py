"""The deadline of the search that is under way, and a count of the work that it has done.

Work is reckoned from the size of each linear program and its pivots, and never from the clock. So a
search that shares out work takes the same path on any machine.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np

from ufls_dsl.solvers.program import Limits

GRACE_S = 0.3  # beyond a deadline, to polish a schedule that was found in time


class OutOfTime(Exception):
    pass


@dataclass
class Effort:
    deadline: float = np.inf  # by `time.perf_counter`
    work: float = 0.0  # about a second's worth for each unit
    cuts: int = 0  # the lazy constraints that separators have added
    unresolved: int = 0  # trial schedules that they could neither pass nor cut off
    separating_s: float = 0.0

    @classmethod
    def within(cls, limits: Limits, grace_s: float = 0.0) -> "Effort":
        seconds = np.inf if limits.time_limit_s is None else limits.time_limit_s
        return cls(deadline=time.perf_counter() + seconds + grace_s)

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.perf_counter()

    def check_time(self) -> None:
        if self.seconds_left <= 0:
            raise OutOfTime

    def limits(self, gap: float) -> Limits:
        """For a solver that is to stop at the deadline."""
        return Limits(gap, max(self.seconds_left, 0.0) if self.deadline < np.inf else None)

    def count_solve(self, rows: int, pivots: int) -> None:
        self.work += 2e-4 + rows * (5e-7 + 1e-8 * pivots) + 1e-5 * pivots


_CURRENT: ContextVar[Effort | None] = ContextVar("effort", default=None)


def current_effort() -> Effort:
    """Outside a search there is no deadline, and nothing is kept."""
    return _CURRENT.get() or Effort()


@contextmanager
def spending(effort: Effort) -> Iterator[None]:
    token = _CURRENT.set(effort)
    try:
        yield
    finally:
        _CURRENT.reset(token)


@contextmanager
def moved_deadline(deadline: float) -> Iterator[None]:
    effort = current_effort()
    before, effort.deadline = effort.deadline, deadline
    try:
        yield
    finally:
        effort.deadline = before
