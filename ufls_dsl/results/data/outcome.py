"""How a solve or a simulation ended."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import Model
from ufls_dsl.results.data.gaps import is_known, known_or_nan
from ufls_dsl.results.data.schedule import Prices, Schedule
from ufls_dsl.results.data.search_log import SearchPart
from ufls_dsl.results.data.verification import Verification, Violation
from ufls_dsl.shown import shown

# optimal: within the gap. feasible: a limit or Ctrl-C ended the search with a schedule in hand.
Status = Literal["optimal", "feasible", "infeasible", "no_solution"]
RunStatus = Literal["complete", "interrupted", "infeasible", "no_solution", "failed_verification"]


class Gap(float):
    """How far the best schedule so far may be from the optimum, as a share of its `cost`."""

    cost: float

    @classmethod
    def at(cls, share: float, cost: float) -> "Gap":
        gap = cls(share)
        gap.cost = cost
        return gap


@dataclass(frozen=True)
class Shortfall:
    """A limit that no schedule can meet."""

    limit: str  # such as "rocof", "nadir", "steady_state" or "balance"
    subject: str  # the contingency, rule, generator or store, or ""
    step: int  # of the model
    scenario: int | None
    amount: float
    unit: str
    message: str
    plant: tuple[str, ...] = ()  # that is behind it
    cause: str = ""  # what that plant does, as a clause to follow the message
    when: str = ""  # the step and scenario, as the message words them
    setting: str = ""  # behind a limit on frequency, with its value

    @property
    def full_text(self) -> str:
        return "; ".join(filter(None, [self.message, self.cause]))


@shown
@dataclass(frozen=True, eq=False)
class Result:
    """One solve."""

    model: Model
    status: Status
    solver: str
    native_status: str
    gap: float | None  # None if unknown
    seconds: float
    schedule: Schedule | None = None
    verification: Verification | None = None
    prices: Prices | None = None
    shortfalls: tuple[Shortfall, ...] = ()
    notes: tuple[str, ...] = ()
    direct: bool = False  # the solver got the compiled limits, whatever `solve.method` says
    search: tuple[SearchPart, ...] = ()

    def __post_init__(self) -> None:
        if not is_known(self.gap):
            object.__setattr__(self, "gap", None)

    @property
    def secure(self) -> bool:
        return self.verification is not None and self.verification.secure


@shown
@dataclass(frozen=True, eq=False)
class Steps:
    """Consecutive steps that were carried out. The schedule's tree is a chain."""

    schedule: Schedule
    verification: Verification
    gap_cost: Floats  # how far above its proven bound each step's window was; NaN if unknown
    forced: Bools  # no schedule met this step's limits, so the least insecure one was taken
    look_ahead_short: Bools  # some later node of this step's window could not meet its limits
    prices: Prices | None = None
    # Its window's search found nothing, so it came from the plan before or from a quick search.
    fallback: Bools = field(default_factory=lambda: np.zeros(0, dtype=bool))

    def __post_init__(self) -> None:
        if not len(self.fallback):
            object.__setattr__(self, "fallback", np.zeros_like(self.forced))
        object.__setattr__(self, "gap_cost", known_or_nan(self.gap_cost))


@shown
@dataclass(frozen=True, eq=False)
class Run:
    """One simulation. `steps` begins with the warm-up, and is None if none was carried out."""

    model: Model
    status: RunStatus
    solver: str
    seconds: float
    steps: Steps | None
    shortfalls: tuple[Shortfall, ...] = ()  # why it stopped, if infeasible
    notes: tuple[str, ...] = ()
    search: tuple[SearchPart, ...] = ()  # summed over the windows since it began or was resumed

    @property
    def secure(self) -> bool:
        return self.steps is not None and self.steps.verification.secure


def violations_of(outcome: Result | Run) -> tuple[Violation, ...]:
    checked = outcome.steps if isinstance(outcome, Run) else outcome
    return checked.verification.violations if checked and checked.verification else ()
