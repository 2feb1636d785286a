"""A loss that does not pay for the armed tiers must stay the `relay` margin short of them.

Relays trip at Δ, so such a loss has only the energy B·(1 − relay/Δ) for its nadir.
"""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import scaled
from ufls_dsl.compiler.security.levels import always_armed
from ufls_dsl.compiler.security.losses import Losses
from ufls_dsl.compiler.security.ufls import Arming, Shedding
from ufls_dsl.ir import Model


def unusable_share(model: Model) -> Floats:
    """By contingency: how much of its limit lies within the margin."""
    limit_hz = model.limit_by_contingency("max_deviation_hz")
    if not (model.tiers and model.margins.relay_hz and model.system.max_deviation_hz):
        return np.zeros_like(limit_hz)
    return np.maximum(1 - (model.system.max_deviation_hz - model.margins.relay_hz) / limit_hz, 0)


def add_relay_margin(f: Formulation, losses: Losses, shedding: Shedding, arming: Arming) -> None:
    share, paying = unusable_share(f.model), shedding.positions
    if always_armed(f.model) or len(paying) == 1:  # these pay whenever a tier is armed
        share[paying] = 0.0
    which = np.flatnonzero(share).tolist()
    if not which or not (paying or always_armed(f.model)):
        return
    unpaid = arming.tiers[:, [0] * len(which)] - arming.may_shed[:, which]
    most = np.array([losses.ranges[at].most_energy for at in which])
    aside = f.variable("relay_margin", len(which))
    usable = losses.fault(which).energy - scaled(1 - unpaid, most)
    f.at_most("relay_margin", scaled(usable, share[which]), aside)
    losses.withhold(aside, which)
