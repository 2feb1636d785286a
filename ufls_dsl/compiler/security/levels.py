"""UFLS levels. Level k arms the first k tiers."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, row_sums
from ufls_dsl.compiler.security.fault_range import FaultRange
from ufls_dsl.ir import Contingency, Model


def always_armed(model: Model) -> bool:
    return bool(model.tiers) and model.ufls is not None and model.ufls.policy == "always"


def may_reach_relays(model: Model, contingency: Contingency) -> bool:
    if not model.tiers or contingency.rate_per_h is None:
        return False
    own = contingency.max_deviation_hz
    return own in (None, model.system.max_deviation_hz) or model.needs_simulated_cuts


def usable_levels(model: Model) -> list[int]:
    top = len(model.tiers)
    return [top] if always_armed(model) else list(range(1, top + 1))


def tracks_demand(model: Model) -> bool:
    return any(tier.demand_share for tier in model.tiers)


def shed_mw(model: Model, demand_mw: Floats) -> Floats:
    """[node, level − 1]."""
    return np.cumsum(_tier_sizes_mw(model, demand_mw), axis=1)


def relief_mw(model: Model, demand_mw: Floats) -> Floats:
    """[node, level − 1]: how much of the load shed the nadir of plain ramps counts on."""
    return shed_mw(model, demand_mw) * (1 - model.margins.relief)


def steady_relief(f: Formulation, nodes: slice, sheds: Affine | None, limits: FaultRange) -> Affine:
    """The shed load that counts towards the steady state, per unit of the largest loss."""
    if sheds is None or limits.contingency.credible:
        return 0.0
    shed = f.data(
        lambda window: relief_mw(f.model, window.demand_mw[nodes]) / limits.scale_mw,
        varies=tracks_demand(f.model),
    )
    return row_sums(sheds, shed)


def event_cost(model: Model, demand_mw: Floats, prices: Floats) -> Floats:
    """[node, level − 1]: the cost of shedding once, at the tiers' prices."""
    assert model.ufls is not None
    hourly: Floats = np.cumsum(_tier_sizes_mw(model, demand_mw) * prices, axis=1)
    return hourly * model.ufls.duration_h


def _tier_sizes_mw(model: Model, demand_mw: Floats) -> Floats:
    fixed = np.array([tier.size_mw for tier in model.tiers])
    shares = np.array([tier.demand_share for tier in model.tiers])
    sizes: Floats = fixed + np.outer(np.maximum(demand_mw, 0), shares)
    return sizes
