"""Faults that the compiler has stated as rotated cones, as it does for the paper's own form.

Each cone a·b ≥ r² is cut by its tangents a ≥ 2·θ·r − θ²·b. So the bounds are true of the cones
themselves, which chords inside them would not give.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.search.nadir.faults import NO_ROWS, Faults, Rows

SIZE, SQUARE, ROOT = range(3)  # b, a and r
STEEPEST = 1e3
NOISE = 2e-7


@dataclass(frozen=True, eq=False)
class ConeFaults(Faults):
    """The three sides of each are `slopes`·x[`columns`] + `constants`."""

    name = "nadirs by the paper's cones"

    slopes: Floats  # [cone, side, entry]
    constants: Floats
    steady: bool  # whether they are the same in every window

    @property
    def rows_last(self) -> bool:
        return self.steady

    def at(self, x: Floats) -> "ConePoint":
        sides = (self.slopes @ x[self.columns][:, :, None])[:, :, 0] + self.constants
        return ConePoint(self, sides)

    def tangents(self, which: Ints, ratio: Floats) -> Rows:
        weights = np.column_stack([ratio**2, np.ones(len(ratio)), -2 * ratio])
        values = (weights[:, None] @ self.slopes[which])[:, 0]
        return Rows(self.columns[which], values, -(weights * self.constants[which]).sum(axis=1))


class ConePoint(NamedTuple):
    faults: ConeFaults
    sides: Floats

    def excess(self, tolerance: float, shed: Floats | None = None) -> Floats:
        size, square, root = self.sides.T
        ratio = self._ratio
        excess: Floats = ratio * (2 * root - ratio * size) - square * (1 + tolerance / 10) - NOISE
        return excess

    def cuts(self, tolerance: float, shed: Floats | None = None) -> Rows:
        which = np.flatnonzero(self.excess(tolerance) > 0)
        return self.faults.tangents(which, self._ratio[which]) if len(which) else NO_ROWS

    @property
    def _ratio(self) -> Floats:
        size, root = self.sides[:, SIZE], self.sides[:, ROOT]
        return np.clip(root / np.maximum(size, 1e-9), 0.0, STEEPEST)
