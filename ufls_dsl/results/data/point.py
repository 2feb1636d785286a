"""One operating point, assessed by the swing equation."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import System


class RelayTrip(NamedTuple):
    tier: int  # counting from 1
    time_s: float
    shed_mw: float


class NearMiss(NamedTuple):
    """A tier that a fault only just misses, and whose trip would break a limit."""

    tier: int  # counting from 1
    clear_hz: float  # between the nadir and its setting
    zenith_hz: float  # if it tripped
    rebound_hz_per_s: float


@dataclass(frozen=True, eq=False)
class Trace:
    """The frequency after a loss, for a plot."""

    time_s: Floats
    frequency_hz: Floats
    shed_time_s: float | None  # when the relays first trip, if they do
    relays: tuple[RelayTrip, ...] = ()  # stage by stage, in a model with dynamics
    rises: bool = False


@dataclass(frozen=True, eq=False)
class PointOutcome:
    """What happens with a given inertia."""

    inertia_mws: float
    nadir_hz: float  # 0 if the fall is never arrested
    rocof_hz_per_s: float
    sheds: bool
    failures: tuple[str, ...]  # one sentence for each limit that is broken
    trace: Trace
    zenith_hz: float  # inf if a rise is never arrested
    tiers_tripped: int
    tripped_mw: float
    settled_hz: float | None = None  # the farthest from nominal, from `settle_time` on
    rebound_hz_per_s: float | None = None  # the steepest rise in any window, if load is shed
    near_miss: NearMiss | None = None
    # Where overshoot is limited: how far the inertia could fall before any limit is broken.
    secure_down_to_mws: float | None = None

    @property
    def secure(self) -> bool:
        return not self.failures


@dataclass(frozen=True, eq=False)
class PointAssessment:
    system: System
    loss_mw: float  # negative for a loss of demand
    response_mw: dict[str, float]  # every service of the model, by name
    shed_mw: float
    required_inertia_mws: float  # exact, for the deviation limit; inf if no inertia is enough
    rocof_inertia_mws: float | None  # for the RoCoF limit, if the model has one
    outcome: PointOutcome | None  # None if no inertia was given
    # With dynamics: the demand, and by service the capacity on which each droop acts.
    demand_mw: float | None = None
    capacity_mw: dict[str, float] = field(default_factory=dict)
    # The same point made worse by the model's `margins`. `outcome` has its failures too.
    with_margins: "PointAssessment | None" = None
    inertia_margin: float = 0.0

    @property
    def stated_inertia_needed_mws(self) -> float:
        """What must be there for the deviation limit to hold with the margins too."""
        worse = self.with_margins or self
        return max(
            self.required_inertia_mws, worse.required_inertia_mws / (1 - self.inertia_margin)
        )
