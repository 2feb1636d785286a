"""The energy lost while a ramp of size R and length T rises to cover a share w: T·w²/(2·R).

It is the rotated cone e·R ≥ w², with the energy T·e/2. A linear solver gets a mix of the cone's
rays instead, which lies inside it.
"""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, row_sums
from ufls_dsl.compiler.security.fault_range import Ramp
from ufls_dsl.physics.chords import on_chords


@dataclass(frozen=True, eq=False)
class RampEnergy:
    ramp: Ramp
    rays: Floats | None  # values of w/R; None for the cone itself

    def add(
        self, f: Formulation, nodes: slice, response: Affine, capped: bool = True
    ) -> tuple[Affine, Affine]:
        """Return the share w and its energy. If `capped`, w ≤ R; rays carry their own cap."""
        if self.rays is None:
            share = f.variable("delivery_share", nodes=nodes)
            square = f.variable("delivery_square", nodes=nodes)
            f.rotated_cone("delivery_cone", response, square, share)
            f.at_most("delivery_size", share, response, capped)
        else:
            weights = f.variable("delivery_ray", len(self.rays), nodes=nodes)
            f.at_most("delivery_size", row_sums(weights), response)
            share, square = weights @ self.rays, weights @ self.rays**2
        return share, square * (self.ramp.delivery_s / 2)

    def value(self, share: Floats, response: Floats) -> Floats:
        """The least energy that `add` allows for a share."""
        response = np.maximum(response, 1e-12)
        ratio = share / response
        square = ratio**2 if self.rays is None else on_chords(ratio, self.rays)
        return response * square * (self.ramp.delivery_s / 2)
