"""The open nadirs of a problem: whether a point meets them, and the rows that cut it off if not.

This is all that the search knows of frequency. ramps.py answers by formula, for plain ramps and
one instant relay, and simulated.py by simulation, for anything else.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol, Self

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints

NOISE = 3e-7  # a linear solver's own tolerance, in the units of a fault


class Rows(NamedTuple):
    """values·x[columns] ≥ lower, for each line."""

    columns: Ints
    values: Floats
    lower: Floats


NO_ROWS = Rows(np.zeros((0, 1), dtype=np.int64), np.zeros((0, 1)), np.zeros(0))


class Point(Protocol):
    """The faults at one solution. A tolerance is a share of each limit.

    A credit is the solution's own, or with `shed` the one that is truly earned.
    """

    def excess(self, tolerance: float, shed: Floats | None = None) -> Floats:
        """By fault: above zero if it is not secure."""

    def cuts(self, tolerance: float, shed: Floats | None = None) -> Rows:
        """For those faults."""


@dataclass(frozen=True, eq=False)
class Faults(ABC):
    """One line for each contingency at each whole-unit node, per unit of its largest loss."""

    name: ClassVar[str]
    accuracy: ClassVar[float] = 1e-4  # the share of a cost by which its cuts may overstate a bound

    node: Ints
    columns: Ints  # [fault, entry], padded with −1: all that the fault depends on
    # The UFLS levels that earn a credit, by [fault, level − 1].
    shed: Floats
    shed_columns: Ints  # −1 where it may not shed
    credit_column: Ints

    def __len__(self) -> int:
        return len(self.node)

    @property
    def rows_last(self) -> bool:
        """Whether the cuts of one window still hold in the next."""
        return True

    @property
    def shedding_has_harmed(self) -> bool:
        """Whether a limit after the nadir has been broken, so that more shedding may be unsafe."""
        return False

    @abstractmethod
    def at(self, x: Floats) -> Point: ...

    def first_rows(self) -> Rows:
        """Those that a search of one step is sure to want."""
        return NO_ROWS

    def rows_near(self, x: Floats) -> Rows:
        """Those that a search near `x` would ask for, at a solve for each."""
        return NO_ROWS

    def guided(self) -> Self:
        """The same faults, with cuts that are closer near where they are made and may fail afar."""
        return self

    def guide_rows(self, x: Floats) -> Rows:
        """Those that make the relaxation true to the faults near `x`, and may not hold afar."""
        return NO_ROWS

    def without_waste(self, x: Floats) -> Floats | None:
        """A secure `x` with no loss paying for a tier that it does not reach, if any does."""
        return None

    def within(self, node: int, position: Ints) -> Self:
        """Those of one node, for a problem in which column j stands at `position[j]`."""
        return self.only(self.node == node).moved(position)

    def only(self, which: Bools) -> Self:
        return replace(self, **{name: values[which] for name, values in self._arrays().items()})

    def moved(self, position: Ints) -> Self:
        position = np.append(position, -1)
        placed = self._placed().items()
        return replace(self, **{name: position[columns] for name, columns in placed})

    def fingerprint(self, node: int) -> bytes:
        """Of all but where they stand in the problem."""
        arrays, own = self._arrays(), self.node == node
        names = [name for name in arrays if name != "node" and name not in self._placed()]
        return b"".join(arrays[name][own].tobytes() for name in names)

    def shed_at(self, x: Floats) -> Floats:
        """The load that each fault may shed for a credit."""
        shed: Floats = (self._usable_shed * x[self.shed_columns]).sum(axis=1)
        return np.maximum(shed, 0)

    @cached_property
    def _usable_shed(self) -> Floats:
        return self.shed * (self.shed_columns >= 0)

    def _arrays(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: each for name, each in values.items() if isinstance(each, np.ndarray)}

    def _placed(self) -> dict[str, Any]:
        return {name: each for name, each in self._arrays().items() if "column" in name}
