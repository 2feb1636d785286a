"""Lost load, and the balance of supply with demand."""

import numpy as np

from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, as_column, row_sums
from ufls_dsl.compiler.roles import Role
from ufls_dsl.compiler.slack_weights import PHYSICAL


def add_balance(f: Formulation, supply: Affine, armed: Affine) -> Affine:
    """Meet demand, and return the lost load. Load that is lost cannot also be armed."""
    price = f.model.system.lost_load_cost_per_mwh
    lost = f.variable("lost_load", upper=0.0 if price is None else np.inf, role=Role.LOST_LOAD)
    hourly = row_sums(as_column(lost), f.setting("system.lost_load_cost"))
    f.charge("lost_load", hourly * f.model.horizon.step_h)

    demand = f.data(lambda window: window.demand_mw / f.base_mw)
    short = f.slack("balance", "", f.base_mw, PHYSICAL)
    surplus = f.slack("surplus", "", f.base_mw, PHYSICAL)
    f.equal("balance", supply + lost + f.probe("energy") + short - surplus, demand)

    if f.model.tiers:
        armed = armed - f.slack("ufls", "", f.base_mw, PHYSICAL)
    if f.model.tiers or price is not None:
        load = f.data(lambda window: np.maximum(window.demand_mw, 0) / f.base_mw)
        f.at_most("connected_load", lost + armed, load)
    return lost
