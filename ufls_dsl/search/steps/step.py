"""One node's own problem, and the columns that it has given the master.

A column is a secure solution, or an estimate. Where the tree runs out of solves before it finds the
cheapest solution, a relaxed one at its frontier shows which way the prices should move. An estimate
is surcharged whenever the tree proves that nothing is so cheap.
"""

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.search.one_step.tree import Tree

FIRST_SOLVES = 200


class Step:
    def __init__(self, tree: Tree, linked: Ints) -> None:
        self.tree, self.linked, self.program = tree, linked, tree.program
        self.solutions = np.zeros((0, len(tree.program.cost)))
        self.allowed: Bools = np.zeros(0, dtype=bool)
        self.secure: Bools = np.zeros(0, dtype=bool)
        self.surcharge = np.zeros(0)
        self._ends = self.program.lower, self.program.upper

    @property
    def has_estimates(self) -> bool:
        return bool((self.allowed & ~self.secure).any())

    def search(
        self, prices: Floats, slack: float, most: int, estimate: bool = False
    ) -> tuple[float, float]:
        """How much cheaper a column there now is at these prices, and a bound on all solutions."""
        values = self.solutions @ prices + self.surcharge
        before = float(values[self.allowed].min(initial=np.inf))
        best = float(values[self.allowed & self.secure].min(initial=np.inf))
        new, bound, frontier = self.tree.search(prices[self.linked], slack, best, most)
        self.surcharge += np.maximum(bound - values, 0) * ~self.secure if bound < np.inf else 0
        if frontier is None:
            self.allowed &= self.secure
        for x in new:
            self._append(x, True, 0.0)
        if estimate and frontier is not None:
            self._append(frontier, False, bound - float(frontier @ prices))
        after = (self.solutions @ prices + self.surcharge)[self.allowed].min(initial=np.inf)
        gain = 0.0 if after == before else abs(before - float(after))  # both may be infinite
        return gain, bound

    def add(self, x: Floats) -> None:
        """A secure solution from elsewhere."""
        if not (abs(self.solutions - x).max(axis=1, initial=0.0) < 1e-7).any():
            self._append(x, True, 0.0)
            self.allowed[-1] = self._inside()[-1]

    def renew(self, worth: Floats, most_kept: int, slack: float) -> None:
        """Keep the cheapest solutions at these dual values, and find one if there is none."""
        prices = self.program.cost.copy()
        prices[self.linked] -= worth
        if not self.secure.any():
            self.search(prices, slack, FIRST_SOLVES)
        order = np.argsort(self.solutions @ prices)
        kept = np.sort(order[self.secure[order]][:most_kept])
        self.solutions, self.allowed = self.solutions[kept], self.allowed[kept]
        self.secure, self.surcharge = self.secure[kept], self.surcharge[kept]

    def restrict(self, lower: Floats, upper: Floats) -> None:
        """Keep to these bounds on the integers."""
        if not all(map(np.array_equal, self._ends, (lower, upper))):
            self._ends = lower, upper
            self.tree.restrict(lower, upper)
            self.allowed = self._inside() & (self.secure | self.allowed)

    def _inside(self) -> Bools:
        lower, upper = self._ends
        inside = (self.solutions > lower - 1e-3) & (self.solutions < upper + 1e-3)
        return np.asarray(inside[:, self.program.integer].all(axis=1))

    def _append(self, x: Floats, secure: bool, surcharge: float) -> None:
        self.solutions = np.vstack([self.solutions, x])
        self.allowed, self.secure = np.append(self.allowed, True), np.append(self.secure, secure)
        self.surcharge = np.append(self.surcharge, surcharge)
