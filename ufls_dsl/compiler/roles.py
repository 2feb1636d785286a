"""What each variable is for, so that the search need not know any by name."""

from enum import IntEnum
from typing import NamedTuple

from numpy.typing import ArrayLike


class Role(IntEnum):
    """Integers are settled in this order, since the first ones narrow the rest."""

    FLEET = 0  # how many of a group of units run
    UNITS = 1  # how many of one class run
    SHEDDING = 2  # which losses may reach the relays
    ARMING = 3  # which UFLS tiers are armed
    OPTION = 4  # any other choice in the security of a step
    STORE_MODE = 5  # whether a store charges or discharges
    DISPATCH = 6  # continuous, within a step
    CARRIED = 7  # passes from one step to the next: starts, stops and stored energy
    LOST_LOAD = 8


class Mark(NamedTuple):
    nodes: slice
    role: Role
    size: ArrayLike  # by item: within a role, the larger is settled first
