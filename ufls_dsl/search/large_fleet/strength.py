"""A step's strength W: the loss that its inertia and response make up by one chosen instant.

At that instant each nadir row reads N ≤ W + s, with N what the fault itself takes away. The
relaxation cheats in two ways: a fraction u of a unit takes only u·N, and a fault claims the credit
s of a much smaller loss. Knowing that W lies in a narrow band mends both, since N ≤ u·W + s, and
s ≤ √(V² + P²) − V. Here V = W − (N − p) is what is left of W for the slowest service's share p, so
the band also holds the total of the faster services.
"""

from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.search.nadir.faults import Rows
from ufls_dsl.search.nadir.ramps import CREDIT, ENERGY, LOSS, RAMPS, RampFaults
from ufls_dsl.solvers.program import Program

ALIKE = 1e-9
WHOLE_STRENGTH, FASTER = 0, 1


class Band(NamedTuple):
    """Each end is a pair: the strength, and the response of the faster services."""

    low: Floats
    high: Floats


class Strength:
    """In units of the largest loss. Only faults that lean on the same totals take part."""

    def __init__(self, faults: RampFaults, lone_unit: Ints, ends: Floats, time: float) -> None:
        """For the faults of one node. `ends` are the least and most of every column."""
        every, slopes = np.arange(len(faults)), faults.slopes
        instant = np.maximum(time, faults.guard + 1e-3)
        since = instant - faults.delay[:, -1]
        columns, values, lower = faults.instant_rows(every, instant)
        values = values / since[:, None] - slopes[:, CREDIT]
        faster = slopes[:, RAMPS][:, :-1].sum(axis=1)
        shared = (slopes[:, ENERGY] > 0) | (slopes[:, RAMPS] > 0).any(axis=1)
        self.columns = np.unique(columns[shared])
        totals = np.zeros((len(faults), 2, len(self.columns)))
        fault, entry = np.nonzero(shared)
        place = np.searchsorted(self.columns, columns[fault, entry])
        totals[fault, :, place] = np.column_stack([values[shared], faster[shared]])

        sums = totals.sum(axis=(1, 2))
        largest = np.where(sums > 0, sums, np.inf).argmin()
        self._totals, scale = totals[largest], sums / max(sums[largest], ALIKE)
        unlike = abs(totals - scale[:, None, None] * self._totals).sum(axis=(1, 2))
        bounded = np.isfinite(_most(-values * ~shared, ends[:, columns]))
        at = np.flatnonzero((unlike <= ALIKE * sums) & (sums > 0) & bounded)

        self._scale, self._unit, self._own = scale[at], lone_unit[at], columns[at]
        self._shed, self._sheds = faults.shed[at], faults.shed_columns[at]
        self._taken, self._constant = -(values * ~shared)[at], (lower / since)[at]
        share = ((slopes[:, LOSS] - faster) * ~shared)[at]
        fixed = faults.constants[at, LOSS] - faults.constants[at, RAMPS][:, :-1].sum(axis=1)
        own_ends, shared_ends = ends[:, self._own], ends[:, self.columns]
        self._beside = _most(self._taken - share, own_ends) + self._constant - fixed
        self._enough = (_most(self._taken, own_ends) + self._constant) / self._scale
        self.widest = Band(np.zeros(2), _most(self._totals, shared_ends))
        self.enough = float(self._enough.max(initial=0.0))  # no fault asks for more

    def at(self, x: Floats) -> Floats:
        both: Floats = self._totals @ x[self.columns]
        return both

    def rows(self, band: Band) -> list[Rows]:
        """They keep to the band, and hold for every secure solution within it."""
        (low, _), (high, fast) = band
        at = np.flatnonzero(self._enough > low)
        high = np.minimum(high, self._enough[at])
        scale, constant, lone = self._scale[at], self._constant[at], self._unit[at] >= 0
        # N ≤ W − (1 − u)·low + s, and N ≤ u·high + s.
        idle, full = (scale * low - constant) * lone, scale * high - constant
        totals = np.outer(scale, self._totals[WHOLE_STRENGTH])
        first = [totals, -self._taken[at], idle, self._credit(low - fast, at)]
        second = [0 * totals, -self._taken[at], full * lone, self._credit(high - fast, at)]
        named = [np.tile(self.columns, (len(at), 1)), self._own[at], self._unit[at]]
        limits = _merged(
            np.tile(np.column_stack([*named, self._sheds[at]]), (2, 1)),
            np.vstack([np.column_stack(first), np.column_stack(second)]),
            np.append(constant + idle, -full * ~lone),
        )
        sides = np.vstack([self._totals, -self._totals]), np.append(band.low, -band.high)
        return [limits, Rows(np.tile(self.columns, (4, 1)), *sides)]

    def overstated(self, x: Floats, fast: float) -> float:
        """What the faults take in `x` beyond its own strength, given so much faster response."""
        strength, at = self.at(x)[WHOLE_STRENGTH], np.arange(len(self._scale))
        online = np.where(self._unit >= 0, x[self._unit], 1.0)
        credit = (self._credit(strength - fast, at) * x[self._sheds]).sum(axis=1)
        allowed = online * (self._scale * strength - self._constant) + credit
        taken = (self._taken * x[self._own]).sum(axis=1)
        return float((np.maximum(taken - allowed, 0) / self._scale).sum())

    def _credit(self, slow: Floats | float, at: Ints) -> Floats:
        """[fault, level − 1]: the most that shedding adds, given W less the faster services."""
        left = np.maximum(self._scale[at] * slow - self._beside[at], 0)[:, None]
        credit: Floats = (np.hypot(left, self._shed[at]) - left) * (self._sheds[at] >= 0)
        return credit


def column_ends(program: Program) -> Floats:
    """[least or most, column]. A free total gets the ends of the sum that it stands for."""
    ends = np.array([program.lower, program.upper])
    free = np.isinf(ends).all(axis=0)
    equal = np.flatnonzero(program.row_lower == program.row_upper)
    rows = program.matrix.tocsr()[equal]
    for row in np.flatnonzero(abs(rows) @ free).tolist():
        span = slice(*rows.indptr[row : row + 2])
        columns, values = rows.indices[span], rows.data[span]
        if (own := free[columns] & (values != 0)).sum() == 1:
            slopes, others = -values[~own] / values[own], ends[:, columns[~own]]
            side = program.row_lower[equal[row]] / values[own]
            ends[:, columns[own]] = side - _most(-slopes, others), side + _most(slopes, others)
    return ends


def _most(slopes: Floats, ends: Floats) -> Floats:
    chosen = np.where(abs(slopes) < 1e-12, 0.0, np.where(slopes > 0, ends[1], ends[0]))
    most: Floats = (slopes * chosen).sum(axis=-1)
    return most


def _merged(columns: Ints, values: Floats, lower: Floats) -> Rows:
    """With each column named once in a row."""
    first = (columns[:, :, None] == columns[:, None]).argmax(axis=2)
    merged = np.zeros_like(values)
    np.add.at(merged, (np.arange(len(lower))[:, None], first), values)
    return Rows(columns, merged * (columns >= 0), lower)
