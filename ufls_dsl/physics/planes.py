"""A linear limit on the loss, in the quantities of one fault."""

from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats

# A fault's quantities begin with these. Then come each holding's size, and each one's capacity.
LOSS, INERTIA, ROCOF_INERTIA, DEMAND, HOLDINGS = range(5)

INSIDE = 2e-4  # planes touch this share inside a limit, so that a few cuts end a search
FIRM = 2e-3  # of the loss: a cut no deeper than this is not loosened
LOOSENING, LOCAL_LOOSENING = 2 / 3, 0.15  # the share of any further depth that a cut gives up


class Plane(NamedTuple):
    """loss ≤ slopes·quantities + height. The loss has a slope too where a larger one may help."""

    slopes: Floats
    height: float

    def max_loss(self, quantities: Floats) -> float:
        return float(self.slopes @ quantities) + self.height

    def loosened(
        self, quantities: Floats, may_harm: slice | list[int], local: bool = False
    ) -> "Plane":
        """A plane that still cuts off these quantities, and is less likely to cut off secure ones.

        A negative slope holds only nearby, so it is dropped, except for quantities that `may_harm`.
        The cone is not quite convex, so a deep cut is also made shallower. A `local` cut serves
        only heuristics, and is loosened less.
        """
        slopes, max_loss = np.maximum(self.slopes, 0.0), self.max_loss(quantities)
        slopes[may_harm] = self.slopes[may_harm]
        depth = max(quantities[LOSS] * (1 - FIRM) - max_loss, 0.0)
        max_loss += depth * (LOCAL_LOOSENING if local else LOOSENING)
        return Plane(slopes, max_loss - float(slopes @ quantities))
