"""The limit on the mean rate of change of frequency over the measuring window W.

2·H·max_rocof/f0 ≥ L − Σ R_i·φ_i/W, where R_i·φ_i is the energy that service i has delivered by W.
If the fall can be arrested within W, further rows hold its deepest point to the same limit.
"""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, scaled, side_by_side
from ufls_dsl.compiler.security.fault_range import FaultRange, delivered
from ufls_dsl.compiler.security.losses import Losses, by_ramp, sum_over_ramps
from ufls_dsl.compiler.slack_weights import INERTIA
from ufls_dsl.physics.exact import energy_given

PARTS = 8  # of a window within which the fall can be arrested


def limits_rocof(limits: FaultRange) -> bool:
    return limits.system.max_rocof_hz_per_s is not None


def add_rocof_slack(f: Formulation, limits: FaultRange) -> Affine:
    return f.slack("rocof", limits.contingency.name, 1 / limits.energy_per_mws, INERTIA)


def add_rocof(f: Formulation, losses: Losses, slacks: dict[int, Affine]) -> None:
    """For the contingencies, by position, that have one of `slacks`."""
    if not slacks:
        return
    _add_rows(f, losses, slacks, 1.0, [_mean_shares(losses.ranges[at]) for at in slacks])
    # Inertia enough for a loss that is still falling at W nearly always serves a smaller one too.
    if not _may_turn_in_window(max((losses.ranges[at] for at in slacks), key=lambda r: r.scale_mw)):
        return
    quick = {at: slack for at, slack in slacks.items() if _may_turn_in_window(losses.ranges[at])}
    # The energy lost is concave, so in each part it is below its tangent at the start. That tangent
    # is followed halfway, to where it meets the next.
    for part in range(PARTS):
        shares = [_tangent_shares(losses.ranges[at], part) for at in quick]
        _add_rows(f, losses, quick, (part + 0.5) / PARTS, shares)


def _add_rows(
    f: Formulation, losses: Losses, slacks: dict[int, Affine], of_loss: float, shares: list[Floats]
) -> None:
    fault, ranges = losses.fault(list(slacks)), [losses.ranges[at] for at in slacks]
    deficit = of_loss * fault.loss - sum_over_ramps(fault.response, by_ramp(shares))
    short = side_by_side(list(slacks.values()), f.tree.size)
    seconds = np.array([*map(_seconds_to_limit, ranges)])
    f.at_most("rocof", scaled(deficit, seconds), fault.energy + short)


def _may_turn_in_window(limits: FaultRange) -> bool:
    """Whether its largest loss can be arrested by then, at a depth that only this limit forbids."""
    window_s = limits.system.rocof_window_s
    arrived = delivered(limits.ramps, np.array(window_s)) @ limits.most_response
    return bool(arrived > 1 and _seconds_to_limit(limits) > window_s)


def _tangent_shares(limits: FaultRange, part: int) -> Floats:
    """By ramp: no more than the energy on which the tangents at the ends of a part rely, over W.

    The two meet halfway unless a ramp starts or ends between them, so the lesser is taken.
    """
    window_s = limits.system.rocof_window_s
    ends_s = np.array([part, part + 1]) * window_s / PARTS
    given = energy_given(ends_s, *np.array(limits.ramps).T)
    halfway = delivered(limits.ramps, ends_s) * np.array([[0.5], [-0.5]]) * window_s / PARTS
    shares: Floats = (given + halfway).min(axis=0) / window_s
    return shares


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
