"""How long each row lasts, when a file gives only one time for it."""

import numpy as np
import pandas as pd

from ufls_dsl.arrays import Floats
from ufls_dsl.series.cells import Field
from ufls_dsl.series.dates import DAY

STEADY_ROWS = 12  # this many equal spacings in a row are a resolution, and not gaps


def snapped(times: Floats) -> Floats:
    """Move times that are some seconds off onto the grid, where rows are whole minutes apart."""
    steps = np.abs(np.diff(times))
    typical = np.median(steps[steps > 0]) if (steps > 0).any() else 60.0
    if typical < 50 or (typical < 600 and abs(typical - 60 * round(typical / 60)) > 20):
        return np.round(times)
    on_five_minutes = np.round(times / 300) * 300
    near = (np.abs(times - on_five_minutes) < 60) & (typical >= 280)
    return np.where(near, on_five_minutes, np.round(times / 60) * 60)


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


def month_ends(field: Field, wall: Floats, marks: str) -> Floats:
    months = wall.astype("int64").astype("datetime64[s]").astype("datetime64[M]")
    field.refuse(
        (months.astype("datetime64[s]").astype(float) != wall) | (marks == "end"),
        "is in a file of months, but does not start one",
        "date each month by its first day, or set `interval`",
    )
    return np.asarray((months + np.timedelta64(1, "M")).astype("datetime64[s]"), dtype=float)


def slack(lengths: Floats) -> Floats:
    """A shortfall that is no gap: the long day of a clock change, or a late minute."""
    return np.select([lengths >= DAY - 3600, lengths >= 300], [3600, 60], 0.0)
