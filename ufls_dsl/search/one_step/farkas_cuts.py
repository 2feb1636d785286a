"""Farkas cuts: proofs of infeasibility. One that is found at a leaf can prune many others."""

import numpy as np

from ufls_dsl.arrays import Floats


class FarkasCuts:
    """Rows slopes·(pattern, other integers) ≥ least, which every solution meets."""

    def __init__(self, switches: int, integers: int) -> None:
        self._switches = switches
        self._slopes, self._least = np.zeros((0, switches + 2 * integers)), np.zeros(0)

    def __len__(self) -> int:
        return len(self._least)

    def add(
        self, slopes: Floats, least: float, pattern: Floats, lower: Floats, upper: Floats
    ) -> None:
        """Keep a cut only if it excludes the bounds that it came from."""
        own, others = slopes[: self._switches], slopes[self._switches :]
        row = np.concatenate([own, np.minimum(others, 0), np.maximum(others, 0)])
        if row @ np.concatenate([pattern, lower, upper]) < least:
            self._slopes, self._least = (
                np.vstack([self._slopes, row]),
                np.append(self._least, least),
            )

    def exclude(self, pattern: Floats, lower: Floats, upper: Floats) -> bool:
        return bool((self._slopes @ np.concatenate([pattern, lower, upper]) < self._least).any())
