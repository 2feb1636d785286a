"""What the loop asks of a heuristic or a bound. Separators are in nadir/faults.py."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from enum import Enum, auto
from typing import ClassVar, TypeAlias

from ufls_dsl.search.state import SearchState


class Turn(Enum):
    WORKED = auto()
    PARTWAY = auto()  # through work that gains nothing until it ends
    WAITING = auto()  # it has nothing to do until another plug-in has had a turn


Turns: TypeAlias = Iterator[Turn]


class Stage(Enum):
    """When a plug-in runs. Within a stage, they begin in the order of their list."""

    OPENING = auto()  # one after another, each to its end
    IMPROVING = auto()  # in turns, and more often for one that has lately gained more
    CLOSING = auto()  # once the others have ended, or all wait


class Plugin(ABC):
    """One object serves one window after another of the same shape, and may learn from them."""

    name: str
    kind: ClassVar[str]
    stage: Stage = Stage.IMPROVING
    share = 1.0  # of the work in the improving stage, before its gains count
    tries = 8  # fruitless turns in a row, for which a heuristic may keep the closing stage waiting
    solver = "highs"

    def applies(self, state: SearchState) -> bool:
        """Asked when its stage begins, or in the opening when its own time comes."""
        return True

    @abstractmethod
    def turns(self, state: SearchState) -> Turns:
        """Work on the state, and yield after each short stretch of work.

        Any linear program that it solves raises `OutOfTime` at the deadline.
        """


class Heuristic(Plugin):
    """Offers incumbents."""

    kind = "heuristic"


class Bound(Plugin):
    """Proves lower bounds. It may meet an incumbent on its way."""

    kind = "bound"
