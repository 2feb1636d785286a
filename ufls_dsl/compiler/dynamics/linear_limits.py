"""The frequency limits that need no simulation."""

import cvxpy as cp
import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.dynamics.quantities import Quantities
from ufls_dsl.compiler.dynamics.stages import tier_sizes_mw
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.security.levels import tracks_demand
from ufls_dsl.physics.planes import HOLDINGS, INERTIA, LOSS
from ufls_dsl.scenarios.window import Window


def add_linear_limits(f: Formulation, quantities: Quantities) -> None:
    model, swings, holdings = f.model, quantities.swings, quantities.holdings
    unit, worst = np.eye(quantities.width), np.array([swing.is_worst for swing in swings])
    least_s = [dynamics.least_inertia_s for dynamics in holdings.dynamics]
    short = quantities.weighted(np.outer(least_s, unit[LOSS]) - unit[INERTIA])
    f.at_most("least_inertia", short, quantities.inertia_slack, worst)
    if not (covered := worst & [not swing.system.settle_time_s for swing in swings]).any():
        return

    own = np.equal.outer([swing.way for swing in swings], holdings.way)
    deficit = quantities.weighted(unit[LOSS] - own @ unit[HOLDINGS : HOLDINGS + len(holdings.way)])
    rare = np.array([s.may_pay * (not s.contingency.credible) / s.scale_mw for s in swings])
    rare *= model.relief(model.margins)
    for tier in range(len(model.tiers) * rare.any()):

        def relief(window: Window, tier: int = tier) -> Floats:
            return np.outer(tier_sizes_mw(model, window.demand_mw)[:, tier], rare)

        paid = quantities.weighted(np.tile(unit[holdings.quantities + tier], (len(swings), 1)))
        deficit = deficit - cp.multiply(f.data(relief, tracks_demand(model)), paid)
    f.at_most("steady_state", deficit, 0.0, covered)
