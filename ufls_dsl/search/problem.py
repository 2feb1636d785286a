"""What the search is given."""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.search.nadir.faults import Faults
from ufls_dsl.solvers.program import Program


@dataclass(frozen=True, eq=False)
class Problem:
    """A linear program with integers, what its columns are for, and the nadirs left open in it."""

    program: Program
    faults: Faults
    node: Ints  # by column; −1 for one that the compiler did not make
    role: Ints
    size: Floats
    whole_unit_nodes: int
    online: Ints  # columns by [node, class], or −1 where nothing is to be decided
    secured: bool  # against any contingency
    parent: Ints  # by node
    probability: Floats
    lone_unit: Ints  # by fault: the `online` column of the single unit that is all it loses, or −1

    def scale(self, cost: float) -> float:
        """A size for tolerances, from a cost that may be nothing."""
        return max(abs(cost), 1e-3 * float(abs(self.program.cost).max(initial=0.0)), 1e-6)

    def integers(self, made: bool = False) -> Ints:
        """In the order in which to settle them; if `made`, only those that the compiler made."""
        return self.in_order(np.flatnonzero((self.node >= 0) | (not made)))

    def in_order(self, columns: Ints) -> Ints:
        """The integers among these columns, in the order in which to settle them."""
        columns = columns[self.program.integer[columns]]
        keys = self.node[columns], -self.size[columns], self.role[columns]
        return columns[np.lexsort(keys)]
