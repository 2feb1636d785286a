"""What the search is given."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sparse

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.search.nadir.faults import Faults
from ufls_dsl.solvers.program import Program

FEW_CLASSES = 20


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
    stored: Ints  # the same for the energy in each store
    secured: bool  # against any contingency
    parent: Ints  # by node
    probability: Floats
    lone_unit: Ints  # by fault: the `online` column of the single unit that is all it loses, or −1
    coupling: Bools  # by row: whether it ties the units of a step together, as the balance does
    lazy: Bools  # by row: whether it seldom binds, and may wait until a solution breaks it
    lead: int  # the most steps from a unit's order to its start

    @cached_property
    def step(self) -> Ints:
        """By node. A parent comes before its children."""
        step = np.zeros(len(self.parent), dtype=np.int64)
        for node, parent in enumerate(self.parent.tolist()[1:], start=1):
            step[node] = step[parent] + 1
        return step

    @property
    def depth(self) -> int:
        return int(self.step.max()) + 1

    @property
    def is_small_fleet(self) -> bool:
        """If so, column generation finds good schedules sooner than the heuristics do."""
        return bool(self.online.shape[1] <= FEW_CLASSES)

    @cached_property
    def entries(self) -> sparse.csc_array:
        """The sizes of the matrix's entries."""
        return abs(self.program.matrix)

    def stretch(self, first: int, steps: int) -> Bools:
        """By node: the first, and those that follow it within so many steps."""
        inside = np.arange(len(self.parent)) == first
        for _ in range(min(steps, self.depth) - 1):
            inside[1:] |= inside[self.parent[1:]]
        return np.asarray(inside)

    def near(self, node: int, steps: int) -> Bools:
        """By node: those that are fewer than so many steps before this one, or after it."""
        inside = self.stretch(node, steps)
        inside[[self.ancestor(node, back) for back in range(steps)]] = True
        return inside

    def ancestor(self, node: int, back: int) -> int:
        """So many steps before it, or the root."""
        for _ in range(back):
            node = max(int(self.parent[node]), 0)
        return node

    def columns_at(self, nodes: Bools) -> Bools:
        inside: Bools = np.append(nodes, False)[self.node]
        return inside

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
