"""A block of the model to be written."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats

# A setting that is absent is None, or NaN throughout. An array has a value for each step.
Amount = float | Floats | None


class Setting(NamedTuple):
    value: Amount
    unit: str  # with `money` for the currency; "" for a count, and "switch" for true or false

    @property
    def varies(self) -> bool:
        return isinstance(self.value, np.ndarray) and bool(np.ptp(self.value) > 0)

    @property
    def constant(self) -> float | None:
        """The value if it is the same at every step. None if it is absent or varies."""
        first = np.nan if self.value is None or self.varies else float(np.ravel(self.value)[0])
        return None if np.isnan(first) else first


@dataclass
class Plant:
    kind: str
    name: str
    carrier: str
    p_nom: float
    settings: dict[str, Setting]
    ceiling_mwh: Floats | None = None  # by step, for a store that may not always be full


def unless_zero(value: Amount, unit: str) -> Setting:
    return Setting(value if value is not None and np.any(value) else None, unit)
