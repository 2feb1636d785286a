"""What the simulated faults of a schedule come to, as its verdict states them."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

# What a gap may be proven against, in place of the true limits.
Approximation: TypeAlias = Literal[
    "tangent_planes", "settling", "cones", "paper_cone", "guard", "look_ahead"
]


@dataclass(frozen=True)
class Shedding:
    nodes: int  # at which some trip would shed load
    checked_nodes: int  # at which some trip was simulated
    most_mw: float  # that one trip would shed
    events_per_year: float  # at the contingencies' rates, if the year were like these nodes
    overshed_nodes: int = 0  # at which some trip would shed more than it loses
    overshed_zenith_hz: float | None = None  # the highest after those; inf if it rises without end


@dataclass(frozen=True)
class WorstTrip:
    """The simulated fault that is nearest to a limit, or farthest beyond one."""

    contingency: str
    step: int  # of the model
    scenario: int | None
    limit: str
    spare: float | None  # a share of the limit; None if it is missed without bound
    secure: bool

    @property
    def safety(self) -> tuple[bool, float]:
        """The worst of several has the least."""
        return self.secure, float("-inf") if self.spare is None else self.spare
