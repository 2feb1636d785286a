"""What the bounds of some integers imply for the others, by the rows that hold no other column."""

from weakref import WeakValueDictionary

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.solvers.program import Program

MOST_PASSES = 4
MOST_KNOWN = 1_000_000  # bounds, at 32 bytes each
_IN_USE: WeakValueDictionary[object, "Implications"] = WeakValueDictionary()


def implications_of(program: Program, integers: Ints) -> "Implications":
    """Steps differ in their data but seldom in these rows, so they share what is worked out."""
    own = abs(program.matrix) @ ~np.isin(np.arange(len(program.cost)), integers) == 0
    both, of_integers = own & np.isfinite(program.row_upper), program.matrix[:, integers].tocsr()
    rows = np.vstack([of_integers[own].toarray(), -of_integers[both].toarray()])
    least = np.concatenate([program.row_lower[own], -program.row_upper[both]])
    key = rows.tobytes(), least.tobytes(), rows.shape
    return _IN_USE.get(key) or _IN_USE.setdefault(key, Implications(rows, least))


class Implications:
    """Of the rows `rows`·x ≥ `least`."""

    def __init__(self, rows: Floats, least: Floats) -> None:
        self._least = least
        self._rising, self._falling = np.maximum(rows, 0), np.minimum(rows, 0)
        self._known: dict[bytes, tuple[Floats, Floats] | None] = {}
        self._row, self._column = np.nonzero(rows)
        self._slope = rows[self._row, self._column]

    def narrow(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats] | None:
        """None if no values within the bounds meet the rows."""
        if (key := lower.tobytes() + upper.tobytes()) not in self._known:
            if len(self._known) * len(lower) >= MOST_KNOWN:
                self._known.clear()
            self._known[key] = self._narrow(lower, upper)
        return self._known[key]

    def _narrow(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats] | None:
        if np.isinf(upper - lower).any():
            return lower, upper
        for _ in range(MOST_PASSES):
            spare = self._rising @ upper + self._falling @ lower - self._least
            if (spare < -1e-6).any() or (lower > upper).any():
                return None
            room = np.floor(spare[self._row] / abs(self._slope) + 1e-6)
            tight = np.flatnonzero(room < (upper - lower)[self._column])
            if not len(tight):
                break
            columns, room, rising = self._column[tight], room[tight], self._slope[tight] > 0
            raised, cut = upper[columns] - room, lower[columns] + room
            lower, upper = lower.copy(), upper.copy()
            np.maximum.at(lower, columns[rising], raised[rising])
            np.minimum.at(upper, columns[~rising], cut[~rising])
        return lower, upper
