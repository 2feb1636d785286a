"""What one step costs at least, for a range of units online and a given change in stored energy.

With the units in a range, a search that pays λ for each unit of energy stored proves a line:
cost ≥ least + λ·change. The cost is nearly convex there, so a few such lines describe it well.
"""

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.search.steps.step import Step

MOST_SOLVES = 400  # in one search
MOST_LINES = 16  # for one range of units
STEEPER = 4.0  # how fast λ grows, in search of solutions that store more or less than any so far
STEEPEST = (
    32.0  # times its first value. A steeper line adds little, and is hard to solve accurately
)


class StepCosts:
    def __init__(
        self, step: Step, prices: Floats, online: int, edges: Ints, change: Floats, slack: float
    ) -> None:
        """Range k has from `edges[k]` units up to `edges[k + 1] - 1`, in the column `online`.

        A solution x changes the stored energy by `change[:-1]`·x + `change[-1]`.
        """
        self._step, self._prices, self._online, self._slack = step, prices, online, slack
        self._slopes, self._constant = change[:-1], float(change[-1])
        self.fewest, self.most = edges[:-1], edges[1:] - 1
        least = step.search(prices, slack, MOST_SOLVES)[1]
        self._lines = [{0.0: least} for _ in self.fewest]  # each maps λ to its least cost
        self._tried: list[set[float]] = [set() for _ in self.fewest]

    def on_grid(self, units: int, changes: Floats) -> Floats:
        """Values at these changes, such that straight lines between them stay below the cost."""
        slopes, heights = np.array(list(self._lines[units].items())).T
        lines = heights[:, None] + slopes[:, None] * changes
        if len(changes) == 1:
            return np.asarray(lines.max(axis=0))
        cells = np.arange(len(changes) - 1)
        best = np.minimum(lines[:, :-1], lines[:, 1:]).argmax(axis=0)
        left, right = lines[best, cells], lines[best, cells + 1]
        return np.asarray(np.minimum(np.append(left, np.inf), np.append(np.inf, right)))

    def refine(self, units: int, change: float, cell: float, first_slope: float) -> bool:
        """Add lines until they are close to the cost near this change. Return whether any was."""
        step, tried, before = self._step, self._tried[units], len(self._tried[units])
        lower, upper = step.program.lower.copy(), step.program.upper.copy()
        lower[self._online], upper[self._online] = self.fewest[units], self.most[units]
        step.restrict(lower, upper)
        while len(tried) < MOST_LINES and self._lines[units][0.0] < np.inf:
            slope = self._next_slope(units, change, cell, first_slope) if tried else 0.0
            steepest = STEEPEST * first_slope
            if slope is None or (slope := min(max(slope, -steepest), steepest)) in tried:
                break
            least = step.search(self._prices - slope * self._slopes, self._slack, MOST_SOLVES)[1]
            tried.add(slope)
            known = self._lines[units].get(slope, -np.inf)
            self._lines[units][slope] = max(least - slope * self._constant, known)
        return len(tried) > before

    def _next_slope(self, units: int, change: float, cell: float, first: float) -> float | None:
        """That of the lowest chord between known solutions. None if the lines are close to it."""
        known, tried = self._step.solutions[self._step.allowed], self._tried[units]
        changes, costs = known @ self._slopes + self._constant, known @ self._prices
        if not len(known):
            return None
        if change > changes.max() + cell:
            return max(STEEPER * max(tried), first)
        if change < changes.min() - cell:
            return min(STEEPER * min(tried), -first)
        change = float(np.clip(change, changes.min(), changes.max()))
        left, right = np.nonzero((changes[:, None] <= change) & (changes >= change))
        slopes = (costs[right] - costs[left]) / np.maximum(changes[right] - changes[left], cell)
        chords = costs[left] + slopes * (change - changes[left])
        below = max(least + slope * change for slope, least in self._lines[units].items())
        if chords.min() - below <= 2 * self._slack:
            return None
        slope = float(slopes[chords.argmin()])
        if slope in tried and change in (changes.min(), changes.max()):
            way = 1 if change == changes.max() else -1
            return way * max(STEEPER * max(way * each for each in tried), first)
        return slope
