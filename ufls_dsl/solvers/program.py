"""The standard form that every back end takes, and what it answers."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sparse

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.results.data.outcome import Status
from ufls_dsl.results.data.search_log import SearchPart

FEASIBILITY = 1e-7
UNBOUNDED = "Unbounded: the cost can fall without limit"


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise cost·x + offset, within bounds on x and on matrix·x, and inside the cones.

    The rows of cone_matrix·x + cone_offset fall into runs of `cone_sizes`, and in each run the
    first entry is at least the length of the rest.
    """

    cost: Floats
    offset: float
    matrix: sparse.csc_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    cone_matrix: sparse.csr_array
    cone_offset: Floats
    cone_sizes: Ints
    contradictory: bool  # a row with nothing left to decide fails, or two bounds cross
    start: Floats | None = None  # a solution to begin from, or its first columns

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer), start=None)

    def without_cones(self) -> "Program":
        matrix, offset, sizes = self.cone_matrix[:0], self.cone_offset[:0], self.cone_sizes[:0]
        return replace(self, cone_matrix=matrix, cone_offset=offset, cone_sizes=sizes)

    def with_integers_at(self, x: Floats) -> "Program":
        whole = np.round(x)
        lower, upper = (np.where(self.integer, whole, end) for end in (self.lower, self.upper))
        return replace(self.relaxed(), lower=lower, upper=upper)


@dataclass(frozen=True)
class Limits:
    gap: float
    time_limit_s: float | None = None
    aim: float | None = None  # a smaller gap, to be pursued only while that is cheap
    watch: Callable[[float, float], None] | None = None  # is told the best cost, and the bound
    first_step_only: bool = False  # the later steps may be mixes of whole-unit solutions
    enough_s: float | None = None  # an earlier time limit, for once there is a schedule
    enough_work: float = np.inf  # the same for the search's counted work, which no clock affects

    def since(self, began: float) -> "Limits":
        """What is left of a time limit that began then, by `time.perf_counter`."""
        seconds = time.perf_counter() - began
        if self.time_limit_s is None:
            return self
        return replace(self, time_limit_s=max(self.time_limit_s - seconds, 0.0))


@dataclass(frozen=True, eq=False)
class Answer:
    status: Status
    native_status: str
    x: Floats | None = None
    objective: float = np.nan
    bound: float = np.nan  # no answer is better than this; NaN if the solver does not say
    reduced_costs: Floats | None = None  # of a problem without integers
    interrupted: bool = False
    may_be_unbounded: bool = False  # the solver could not tell that from infeasible
    parts: tuple[SearchPart, ...] = ()

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)


def relative_gap(cost: float, bound: float) -> float | None:
    if not np.isfinite(cost) or not np.isfinite(bound):
        return None
    return max(cost - bound, 0.0) / max(abs(cost), 1e-9)
