"""Tangents to w = √(p² − P²), where p is a share of the loss and P the load shed.

The curve is concave, so every tangent lies above it and is safe. In the coordinate
ξ = ½·ln((p − P)/(p + P)) the tangent at ξ̂ is w = p·cosh ξ̂ + P·sinh ξ̂, and it overstates w² by
the factor 1 + sinh²(ξ − ξ̂). Tangents of equal error are therefore evenly spaced in ξ.
Powers are per unit of the largest loss.
"""

from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats

_FAR = 1 - 1e-12  # keeps ξ finite at p = P


class Pieces(NamedTuple):
    """w = slope·p + intercept for p from `low` to `high`. The last axis is the piece."""

    low: Floats
    high: Floats
    slope: Floats
    intercept: Floats


def exact_root(share: Floats, shed: Floats) -> Floats:
    return np.sqrt(np.maximum(share**2 - shed**2, 0))


def place_tangents(
    shed: Floats, least_share: float, error: float, energy_floor: float, count: int | None = None
) -> Pieces:
    """Cover p from 1 down to `least_share`, for each amount shed. Below p = P the piece is w = 0.

    Each tangent overstates w² by at most `error × max(w², energy_floor·p²)`. The floor stands for
    the inertia that is there in any case; without it the tangents would never reach p = P.
    With `count`, there are exactly so many pieces: the last is repeated or stretched.
    """
    relative, absolute = np.sqrt(error), np.sqrt(error * energy_floor)
    lowest = _coordinate(np.full_like(shed, least_share), shed)
    high = np.ones_like(shed)
    pieces: list[Pieces] = []
    while True:
        top = _coordinate(high, shed)
        touch = top - np.arcsinh(np.maximum(relative, absolute * np.cosh(top)))
        touch = np.maximum(touch, (top + lowest) / 2)
        # P/p where each of the two error bounds runs out.
        ratio = np.maximum(
            np.tanh(np.arcsinh(relative) - touch), (absolute - np.sinh(touch)) / np.cosh(touch)
        )
        flat = high <= shed
        low = np.where(flat, least_share, np.maximum(shed / np.minimum(ratio, 1), least_share))
        finished = low <= least_share
        last = len(pieces) + 1 == count if count else finished.all()
        pieces.append(
            Pieces(
                np.full_like(low, least_share) if last else low,
                high,
                np.where(flat, 0.0, np.cosh(touch)),
                np.where(flat, 0.0, shed * np.sinh(touch)),
            )
        )
        if last:
            return Pieces(*(np.stack(part, axis=-1) for part in zip(*pieces, strict=True)))
        high = np.where(finished, high, low)


def _coordinate(share: Floats, shed: Floats) -> Floats:
    return -np.arctanh(np.minimum(shed / np.maximum(share, 1e-12), _FAR))
