"""`convexification = tight`.

With p the slowest service's share of the loss and P the load shed, the exact condition is that
the energy z left for that service covers a ramp to w = √(p² − P²). The ramp's cone is shared by all
levels, and each level offers tangents to the concave w(p).
"""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine
from ufls_dsl.compiler.security.fault_range import FaultRange
from ufls_dsl.compiler.security.level_choice import Segments, add_choice
from ufls_dsl.compiler.security.levels import relief_mw
from ufls_dsl.compiler.security.losses import Fault
from ufls_dsl.compiler.security.ramp_energy import RampEnergy
from ufls_dsl.compiler.security.shedding import SlowPart
from ufls_dsl.ir import Model
from ufls_dsl.physics.tangents import Pieces, exact_root, place_tangents
from ufls_dsl.results.data.structure import Tangent

# The range of p reaches a little below what the offers allow, or its end would set prices.
RANGE_MARGIN = 0.002
# How far along that range a single tangent touches. The curve bends most at the low end.
CAUTIOUS_POINT = 1 / 3


class Tight:
    def __init__(self, model: Model, limits: FaultRange, error: float, quickest_s: float) -> None:
        self._limits, self._error = limits, error
        self._least_unarmed = max(limits.least_slow_share - RANGE_MARGIN, 0.0)
        self._least = max(limits.least_shedding_share - RANGE_MARGIN, 0.0)
        # The guard and the inertia that is always there give B ≥ p·t, and R ≥ p/ratio.
        least_s = max(quickest_s, limits.guard_s)
        self._floor = 2 * least_s / limits.slowest.delivery_s / limits.most_armed_ratio
        # A level has the same number of pieces in every window, so take the most it may need.
        series = model.named_series().items()
        demand = np.concatenate(
            [one.values for path, one in series if path.endswith("demand.power")]
        )
        reach = 3 * max(model.scenarios.net_demand_error_mw, default=0.0)
        demands = np.linspace(np.nanmin(demand) - reach, np.nanmax(demand) + reach, 64)
        shed = relief_mw(model, demands) / limits.scale_mw
        self._counts = [self._place(column, None).low.shape[-1] for column in shed.T]
        self._may_cover = shed.max(axis=0) > self._least
        self.least_ramp_share = float(exact_root(np.array(self._least_unarmed), shed.max()))

    def add(
        self, f: Formulation, nodes: slice, ramp: RampEnergy, fault: Fault, energy: Affine
    ) -> SlowPart:
        look_ahead = self._one_tangent if f.form.rolling else self._hull
        segments = self._tangents if f.tree.whole_units[nodes].all() else look_ahead
        ends = np.array([self._least_unarmed, 1.0])
        choice = add_choice(f, nodes, fault.sheds, Segments(ends, ends), segments)
        root, spent = ramp.add(f, nodes, fault.response[-1], capped=False)
        f.at_most("nadir_tangent", choice.y, root)
        return SlowPart(choice.x, spent, choice.x - choice.unarmed_x)

    def least_energy(
        self, level: int, shed: Floats, share: Floats, response: Floats, ramp: RampEnergy
    ) -> Floats:
        pieces = self._place(shed, self._counts[level - 1])
        p = np.maximum(share, self._least)[:, None]
        lines = np.where(p <= pieces.high + 1e-9, pieces.slope * p + pieces.intercept, np.inf)
        root = np.where(p >= pieces.low - 1e-9, lines, np.inf).min(axis=1)
        return ramp.value(np.maximum(root, 0), response)

    def describe(self, level: int, shed: float) -> tuple[tuple[Tangent, ...], None]:
        pieces = self._place(np.array(shed), self._counts[level - 1])
        scale = self._limits.scale_mw
        lines = dict.fromkeys(zip(pieces.slope.tolist(), pieces.intercept.tolist(), strict=True))
        # The tangent at p̂ has g = p̂/ŵ and c = −P²/ŵ.
        tangents = [Tangent(-g * shed**2 / c * scale, g, c * scale) for g, c in lines if c]
        return tuple(reversed(tangents)), None

    def _place(self, shed: Floats, count: int | None) -> Pieces:
        return place_tangents(shed, self._least, self._error, self._floor, count)

    def _tangents(self, level: int, shed_mw: Floats) -> Segments:
        pieces = self._place(shed_mw / self._limits.scale_mw, self._counts[level - 1])
        share = np.stack([pieces.low, pieces.high], axis=-1)
        root = pieces.slope[..., None] * share + pieces.intercept[..., None]
        return Segments(share, np.maximum(root, 0))

    def _hull(self, level: int, shed_mw: Floats) -> Segments:
        """A relaxed node can mix the pieces, so only the corners of their hull matter."""
        shed = shed_mw / self._limits.scale_mw
        share = self._either_side(level, shed)
        return Segments(share, exact_root(share, shed[:, None, None]))

    def _one_tangent(self, level: int, shed_mw: Floats) -> Segments:
        """The hull lies below w(p), so a look-ahead on it orders too few units. This lies above."""
        shed = np.minimum(shed_mw / self._limits.scale_mw, 1 - 1e-9)
        touch = np.maximum(shed, self._least) * (1 - CAUTIOUS_POINT) + CAUTIOUS_POINT
        # From here on, the tangent stays below w = p, so no mix with level 0 falls below it.
        touch = np.maximum(touch, (1 + shed**2) / 2)
        share = self._either_side(level, shed**2 / touch)
        touch, shed = touch[:, None, None], shed[:, None, None]
        return Segments(share, np.maximum(touch * share - shed**2, 0) / exact_root(touch, shed))

    def _either_side(self, level: int, knee: Floats) -> Floats:
        """[node, segment, end]: the range of p, split where w leaves zero."""
        knee = np.clip(knee, self._least, 1.0)
        corners = [(knee, np.ones_like(knee))]
        if self._may_cover[level - 1]:
            corners.append((np.full_like(knee, self._least), knee))
        return np.array(corners).transpose(2, 0, 1)
