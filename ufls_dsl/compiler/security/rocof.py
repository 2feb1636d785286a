"""The limit on the mean rate of change of frequency over the measuring window W.

2·H·max_rocof/f0 ≥ L − Σ R_i·φ_i/W, where R_i·φ_i is the energy that service i has delivered by W.
"""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, scaled, side_by_side
from ufls_dsl.compiler.security.fault_range import FaultRange
from ufls_dsl.compiler.security.losses import Losses, by_ramp, sum_over_ramps
from ufls_dsl.compiler.slack_weights import INERTIA
from ufls_dsl.physics.exact import energy_given


def limits_rocof(limits: FaultRange) -> bool:
    return limits.system.max_rocof_hz_per_s is not None


def add_rocof_slack(f: Formulation, limits: FaultRange) -> Affine:
    return f.slack("rocof", limits.contingency.name, 1 / limits.energy_per_mws, INERTIA)


def add_rocof(f: Formulation, losses: Losses, slacks: dict[int, Affine]) -> None:
    """For the contingencies, by position, that have one of `slacks`."""
    if not slacks:
        return
    fault, ranges = losses.fault(list(slacks)), [losses.ranges[at] for at in slacks]
    shares = by_ramp([*map(_mean_shares, ranges)])
    deficit = fault.loss - sum_over_ramps(fault.response, shares)
    short = side_by_side(list(slacks.values()), f.tree.size)
    seconds = np.array([*map(_seconds_to_limit, ranges)])
    f.at_most("rocof", scaled(deficit, seconds), fault.energy + short)


def rocof_energy(limits: FaultRange, loss: Floats, response: Floats) -> Floats:
    """The least B = 2·H·Δ/f0 that any limit allows. The last axis of `response` is the ramp."""
    if not limits_rocof(limits):
        return np.zeros_like(loss)
    return (loss - response @ _mean_shares(limits)) * _seconds_to_limit(limits)


def _mean_shares(limits: FaultRange) -> Floats:
    system = limits.system
    given = energy_given(np.array(system.rocof_window_s), *np.array(limits.ramps).T)
    return given / (system.rocof_window_s or 1.0)


def _seconds_to_limit(limits: FaultRange) -> float:
    system = limits.system
    assert system.max_deviation_hz is not None and system.max_rocof_hz_per_s is not None
    return system.max_deviation_hz / system.max_rocof_hz_per_s
