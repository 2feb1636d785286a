"""The limit on the mean rate of change of frequency over the measuring window W.

2·H·max_rocof/f0 ≥ L − Σ R_i·φ_i/W, where R_i·φ_i is the energy that service i has delivered by W.
"""

from collections.abc import Iterable

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation, weighted_sum
from ufls_dsl.compiler.security.fault_range import FaultRange
from ufls_dsl.compiler.security.losses import Fault
from ufls_dsl.compiler.slack_weights import INERTIA
from ufls_dsl.ir import System
from ufls_dsl.physics.exact import energy_given


def add_rocof(f: Formulation, fault: Fault, limits: FaultRange) -> None:
    if (energy := rocof_energy(f.model.system, limits, fault.loss, fault.response)) is not None:
        short = f.slack("rocof", limits.contingency.name, 1 / limits.energy_per_mws, INERTIA)
        f.at_most("rocof", energy, fault.energy + short)


def rocof_energy(
    system: System, limits: FaultRange, loss: Floats, response: Iterable[Floats]
) -> Floats | None:
    """The least B = 2·H·Δ/f0 that the limit allows, if there is one. `response` is by ramp."""
    if system.max_rocof_hz_per_s is None or not limits.contingency.credible:
        return None
    assert system.max_deviation_hz is not None
    given = energy_given(np.array(system.rocof_window_s), *np.array(limits.ramps).T)
    mean_share = given / (system.rocof_window_s or 1.0)
    deficit: Floats = loss - weighted_sum(response, mean_share)
    return deficit * (system.max_deviation_hz / system.max_rocof_hz_per_s)
