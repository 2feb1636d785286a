"""The steepest rise of the frequency after load is shed, as a mean over a sliding window."""

from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.physics.history import RATE
from ufls_dsl.physics.simulator import Trajectory

_FINE = np.linspace(0.0, 1.0, 65)


class Rebound(NamedTuple):
    hz_per_s: float
    end_s: float  # of its window


def steepest_rebound(run: Trajectory, window_s: float) -> Rebound:
    """With no window, it is the steepest rate at any instant."""
    time_s = run.time_s
    if not window_s:
        at = int(run.history[:, RATE].argmin())
        return Rebound(max(-float(run.history[at, RATE]), 0.0), float(time_s[at]))
    # Windows that start or end at each row are tried, and then those around the best.
    starts = np.unique(np.maximum(np.append(time_s, time_s - window_s), 0.0))
    at = int(_rises_hz(run, starts, window_s).argmax())
    early, late = starts[max(at - 1, 0)], starts[min(at + 1, len(starts) - 1)]
    starts = np.append(early + (late - early) * _FINE, starts[at])
    rises = _rises_hz(run, starts, window_s)
    return Rebound(max(float(rises.max()), 0.0) / window_s, starts[rises.argmax()] + window_s)


def _rises_hz(run: Trajectory, starts: Floats, window_s: float) -> Floats:
    """On the cubics that join the rows. After its last row the frequency stands still."""
    times = np.minimum([starts, starts + window_s], run.time_s[-1])
    after = np.clip(run.time_s.searchsorted(times), 1, len(run.history) - 1)
    (t0, x0, v0), (t1, x1, v1) = (np.moveaxis(run.history[at], -1, 0) for at in (after - 1, after))
    step, change = t1 - t0, x1 - x0
    share = (times - t0) / np.maximum(step, 1e-300)
    bulge = (1 - share) * (step * v0 - change) - share * (step * v1 - change)
    falls: Floats = x0 + share * (change + (1 - share) * bulge)
    return falls[0, :] - falls[1, :]
