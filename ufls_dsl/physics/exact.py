"""The exact nadir condition, for any services and wherever the relays trip.

The deficit D(t) = L − Σ R_i(t) never rises, and the energy lost is E(t) = ∫D. The relays trip when
E reaches B = 2HΔ/f0, and the fall stops there only if D ≤ P by then. So the least B is E(t*),
where t* is the first time at which D ≤ P. With P = 0 that is the peak of E.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Service

# A deficit below this share of the loss is rounding error.
_ROUNDING = 1e-12


def energy_given(time_s: Floats, delay_s: Floats, delivery_s: Floats) -> Floats:
    """φ(t): the energy that one MW of each ramp has given, in MW·s. The last axis is the ramp."""
    since = np.maximum(time_s[..., None] - delay_s, 0.0)
    return np.where(since <= delivery_s, since**2 / (2 * delivery_s), since - delivery_s / 2)


def shedding_credit(share: Floats, shed: Floats) -> Floats:
    """p − √(p² − P²): how much less of its share p a ramp need cover when P is shed."""
    share = np.maximum(share, shed)
    credit: Floats = share - np.sqrt((share - shed) * (share + shed))
    return credit


def energy_lost(
    time_s: ArrayLike, loss_mw: ArrayLike, response_mw: ArrayLike, services: Sequence[Service]
) -> Floats:
    """E(t) = L·t − Σ R_i·φ_i(t) in MW·s, with no shedding."""
    delay, delivery = _timing(services)
    time = np.asarray(time_s, dtype=float)
    phi = energy_given(time, delay, delivery)
    delivered = (np.asarray(response_mw, dtype=float) * phi).sum(axis=-1)
    return np.asarray(np.asarray(loss_mw, dtype=float) * time - delivered)


def least_energy(
    loss_mw: ArrayLike, response_mw: ArrayLike, shed_mw: ArrayLike, services: Sequence[Service]
) -> Floats:
    """The least B = 2HΔ/f0, in MW·s, that keeps the deviation within Δ; inf if none does.

    The last axis of `response_mw` is the service. All other axes broadcast.
    """
    delay, delivery = _timing(services)
    loss = np.asarray(loss_mw, dtype=float)
    response = np.asarray(response_mw, dtype=float)
    corners = np.sort(np.concatenate([[0.0], delay, delay + delivery]))
    share = np.clip((corners - delay[:, None]) / delivery[:, None], 0.0, 1.0)
    excess = (loss - np.asarray(shed_mw, dtype=float))[..., None] - response @ share
    excess = np.where(np.abs(excess) <= _ROUNDING * loss[..., None], 0.0, excess)
    # D − P is linear between corners, so t* sums the part of each interval in which it is positive.
    before, after = np.maximum(excess[..., :-1], 0.0), np.minimum(excess[..., 1:], 0.0)
    positive = before / np.where(before > 0, before - after, 1.0)
    energy = energy_lost(positive @ np.diff(corners), loss, response, services)
    return np.where(excess[..., -1] > 0, np.inf, energy)


def _timing(services: Sequence[Service]) -> tuple[Floats, Floats]:
    delay = np.array([service.delay_s for service in services], dtype=float)
    return delay, np.array([service.delivery_s for service in services], dtype=float)
