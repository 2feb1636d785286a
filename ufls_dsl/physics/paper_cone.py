"""The tangent cone of O'Malley, Badesa, Teng and Strbac (2021).

The exact condition is Z² ≥ ρ² − u², with ρ = √(X² + Y²). Its boundary ρ = √(Z² + u²) is convex in
Z, so a tangent Z ≥ g·ρ + c is safe. The area between a convex curve and its tangent over a range
is least when the tangent touches at the middle of the range.
"""

from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats


class TangentCone(NamedTuple):
    point: float
    g: Floats
    c: Floats

    @classmethod
    def least_conservative(cls, u: Floats, z_range: tuple[float, float]) -> "TangentCone":
        point = sum(z_range) / 2
        return cls(point, np.hypot(point, u) / point, -(u**2) / point)

    def credit(self, z: Floats | float) -> Floats:
        """How far ρ may exceed Z. With nothing armed it may not."""
        return (z - self.c) / self.g - z
