"""The leaves of a search tree, each with a bound that holds at any prices.

A leaf has a pattern, which fixes the tree's switches, and the duals of some solution. By weak
duality it costs at least floor + prices·pattern + Σ (price − dual)·x, with each other priced
column x at the better of its ends.
"""

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints

FIELDS = (
    "name",
    "patterns",
    "floor",
    "dual",
    "low",
    "high",
    "bound",
    "_pattern_cost",
    "barred",
    "parked",
)


class Leaves:
    """Arrays by leaf. One with no solution has an infinite floor, and its place is reused."""

    def __init__(self, patterns: Floats, low: Floats, high: Floats) -> None:
        """`low` and `high` are the ends of the priced columns that are not switches."""
        self._widest = low, high
        self._named = count = len(patterns)
        self.name, self.patterns = np.arange(count), patterns  # a name outlasts a place
        self.floor, self.dual = np.full(count, -np.inf), np.zeros((count, len(low)))
        self.low, self.high = np.tile(low, (count, 1)), np.tile(high, (count, 1))
        self.bound, self._pattern_cost = np.full(count, -np.inf), np.zeros(count)  # as last priced
        self.barred = np.zeros(count)  # infinite for a leaf that is ruled out for now
        self.parked = np.zeros(count)  # infinite for one that can be neither solved nor divided

    def price(self, of_switches: Floats, of_others: Floats) -> None:
        if 2 * (dead := self.floor == np.inf).sum() > len(dead) + 16:
            self._take(np.flatnonzero(~dead))
        self._prices, self._switch_prices = of_others, of_switches
        self._pattern_cost = self.patterns @ of_switches
        self.bound = self.floor + self._pattern_cost + self._gain(self.dual, self.low, self.high)

    def least_bound(self) -> float:
        return float((self.bound + self.barred).min(initial=np.inf))

    def cheapest(self) -> tuple[int, float]:
        """Of those that are worth a solve."""
        if not len(bounds := self.bound + self.barred + self.parked):
            return -1, np.inf
        at = int(bounds.argmin())
        return at, float(bounds[at])

    def settle(self, at: int, value: float, reduced: Floats, x: Floats) -> None:
        """Take a leaf's own solution, with the reduced costs and values of the priced columns."""
        self.floor[at] = value - self._pattern_cost[at] - reduced @ x
        self.dual[at], self.bound[at] = self._prices - reduced, value

    def share(
        self, value: float, reduced: Floats, x: Floats, pattern: Floats, slopes: Floats
    ) -> None:
        """Give the duals of a solution with no branching to every leaf whose bound they raise.

        The first three are as for `settle`. `slopes` are the switches' reduced costs, less their
        prices.
        """
        own = value - pattern @ self._switch_prices - reduced @ x
        floor, dual = self.patterns @ slopes + (own - pattern @ slopes), self._prices - reduced
        bound = floor + self._pattern_cost + self._gain(dual, *self._widest)
        better = np.flatnonzero(bound > self.bound)
        self.floor[better], self.dual[better], self.bound[better] = (
            floor[better],
            dual,
            bound[better],
        )

    def copy(self, at: int) -> int:
        """Add a leaf like this one, and return its place."""
        place = int(self.floor.argmax())
        if self.floor[place] < np.inf:
            place = len(self.floor)
            self._take(np.append(np.arange(place), np.zeros(place // 4 + 4, dtype=int)))
            self.drop(slice(place, None))
        for field in FIELDS:
            values = getattr(self, field)
            values[place] = values[at]
        self.name[place], self._named = self._named, self._named + 1
        return place

    def drop(self, dead: int | slice | Bools) -> None:
        self.floor[dead] = self.bound[dead] = np.inf

    def _gain(self, dual: Floats, low: Floats, high: Floats) -> Floats:
        margin = self._prices - dual
        gain: Floats = np.minimum(margin * low, margin * high).sum(axis=-1)
        return gain

    def _take(self, rows: Ints) -> None:
        for field in FIELDS:
            setattr(self, field, getattr(self, field).take(rows, axis=0))
