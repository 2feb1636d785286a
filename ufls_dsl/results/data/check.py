"""What checking a dispatch found, and how it could be mended."""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Bools
from ufls_dsl.ir import Model
from ufls_dsl.results.data.outcome import Result
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification, Violation
from ufls_dsl.shown import shown

MENDED, UNCHANGED = "Mended", "Unchanged"  # the `native_status` of a mending that ran to its end


@dataclass(frozen=True)
class Breach:
    """A frequency limit that one trip breaks at one node."""

    node: int
    contingency: str
    limit: str  # such as "rocof", "nadir", "steady_state" or "overshoot"
    text: str  # to follow the contingency's name, as in "takes the frequency to 47.8 Hz"


@dataclass(frozen=True)
class Change:
    """What to do differently over a stretch of steps."""

    first_step: int
    last_step: int
    actions: tuple[str, ...]  # such as "start North D10"
    cost: float  # more than the dispatch, over these steps


@shown
@dataclass(frozen=True, eq=False)
class Check:
    model: Model  # with the dispatch's period and step as its horizon
    source: str
    schedule: Schedule  # the dispatch, with all that was assumed. It pays for the tiers it reaches
    verification: Verification  # of the frequency limits alone
    breaches: tuple[Breach, ...]
    # Such as an imbalance or a broken minimum time. They do not decide the verdict.
    irregularities: tuple[Violation, ...]
    notes: tuple[str, ...]  # what was assumed
    seconds: float
    mended: Result | None = None  # if that was asked for
    changes: tuple[Change, ...] = ()

    @property
    def secure(self) -> bool:
        return self.verification.secure

    @property
    def insecure_nodes(self) -> Bools:
        return np.isin(np.arange(self.schedule.window.tree.size), [b.node for b in self.breaches])

    @property
    def insecure_steps(self) -> int:
        """With scenarios, a step counts once if it is insecure in any."""
        return len(np.unique(self.schedule.window.tree.step[self.insecure_nodes]))
