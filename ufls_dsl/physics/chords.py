"""A safe polyhedral form of the cone e·R ≥ w².

With θ = w/R the cone is e/R ≥ θ², a parabola. Any mix of rays (R, w, e) = (1, θ, θ²) lies inside
it, on or above the chord between neighbouring rays a and b, which overstates e/R by
(θ − a)·(b − θ).
"""

import numpy as np

from ufls_dsl.arrays import Floats


def place_rays(least: float, most: float, error: float, offset: float) -> Floats:
    """Rising values of θ whose chords overstate θ² by at most `error × (θ² + offset·θ)`.

    They cover `least` to `most`. The ray θ = 0 is left out, since response may always go unused.
    """
    rays = [most]
    while rays[-1] > least:
        # The lower end at which the chord's error just touches the bound.
        root = np.sqrt((1 + error) * rays[-1]) - np.sqrt(error * (rays[-1] + offset))
        if root <= 0:
            break
        rays.append(root**2)
    return np.array(rays[::-1])


def on_chords(ratio: Floats, rays: Floats) -> Floats:
    """The chords' value for θ², which is infinite beyond the last ray."""
    ends = np.concatenate([[0.0], rays])
    return np.where(ratio > rays[-1] * (1 + 1e-6), np.inf, np.interp(ratio, ends, ends**2))
