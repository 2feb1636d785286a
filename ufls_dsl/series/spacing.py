"""How long each row lasts, when a file gives only one time for it."""

import numpy as np
import pandas as pd

from ufls_dsl.arrays import Floats
from ufls_dsl.series.dates import DAY

STEADY_ROWS = 12  # this many equal spacings in a row are a resolution, and not gaps


def snapped(times: Floats) -> Floats:
    """Round to the minute where rows are whole minutes apart, give or take some seconds."""
    steps = np.abs(np.diff(times))
    typical = np.median(steps[steps > 0]) if (steps > 0).any() else 60.0
    to_minutes = typical >= 50 and abs(typical - 60 * round(typical / 60)) < min(typical / 6, 29)
    grid = 60 if to_minutes else 1
    return np.round(times / grid) * grid


def usual_spacing(times: Floats) -> float | None:
    """The shortest spacing that is common. None with fewer than two different times."""
    steps, counts = np.unique(np.diff(np.unique(times[~np.isnan(times)])), return_counts=True)
    return float(steps[counts >= counts.max() / 4][0]) if len(steps) else None


def row_lengths(times: Floats, usual: float) -> Floats:
    """The resolution in force at each time, which may change partway through a file."""
    distinct, position = np.unique(times, return_inverse=True)
    steps = pd.Series(np.append(np.diff(distinct), np.nan))
    run_lengths = steps.groupby(steps.ne(steps.shift()).cumsum()).transform("size")
    steady = steps.where(run_lengths >= STEADY_ROWS).ffill().bfill().fillna(usual)
    return np.asarray(steady.to_numpy()[position], dtype=float)


def slack(lengths: Floats) -> Floats:
    """A shortfall that is no gap: long months, long days, and ranges that end at minute 59."""
    return np.select(
        [lengths >= 27 * DAY, lengths >= DAY - 3600, lengths >= 240],
        [3 * DAY + 3600, 3600, 60],
        0.0,
    )
