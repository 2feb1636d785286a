"""Which relays and triggers each swing reaches, where that decides how it recovers.

More of them help it to settle and make it overshoot, so its limits differ with each. Mostly a loss
pays for just the tiers that it reaches. With margins, or if all are always paid for, it may not.
Where overshoot is limited, a swing that comes within the `relay` margin of a tier may reach it.
"""

from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Bools
from ufls_dsl.compiler.dynamics.stages import Stages, useful_tiers
from ufls_dsl.compiler.dynamics.swings import Swing
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine
from ufls_dsl.compiler.roles import Role
from ufls_dsl.compiler.security.levels import always_armed


class Latches(NamedTuple):
    """By [node, tier or trigger], the shallowest first: ones, and then zeros."""

    tiers: Affine | None  # None: those that it pays for
    triggers: Affine | None  # None: it makes no difference


def add_latches(f: Formulation, swing: Swing, stages: Stages, triggers: int) -> Latches:
    if not swing.limits_recovery:
        return Latches(None, None)
    model, count, tiers = f.model, len(f.model.tiers), None
    if swing.may_pay and (model.margins or always_armed(model)):
        useful = useful_tiers(model, swing.limit_hz, model.margins.relay_hz)
        tiers = _in_order(f, swing, np.arange(count) < useful)
        first = stages.positions.index(swing.position) * count
        f.at_most("reached_in_order", tiers, stages.paid[:, first : first + count])
    return Latches(tiers, _in_order(f, swing, np.ones(triggers, bool)) if triggers else None)


def _in_order(f: Formulation, swing: Swing, possible: Bools) -> Affine:
    count, size = len(possible), swing.scale_mw
    reaches = f.variable("reaches", count, upper=possible, whole=True, role=Role.OPTION, size=size)
    if count > 1:
        f.at_most("reached_in_order", reaches[:, 1:], reaches[:, :-1])
    return reaches
