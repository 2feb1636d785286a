"""How long each row lasts, when a file gives only one time for it."""

from datetime import tzinfo

import numpy as np
import pandas as pd

from ufls_dsl.arrays import Floats
from ufls_dsl.series import zones
from ufls_dsl.series.cells import Field
from ufls_dsl.series.dates import DAY, WallTimes

STEADY_ROWS = 12  # this many equal spacings in a row mean a new resolution, and not gaps
LATE_SHARE = 0.4  # a time is moved onto the grid by at most this share of the spacing
_COMMON_SPACINGS = 60.0 * np.array([1, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440])


def rounded_times(times: Floats) -> Floats:
    """Round to whole minutes, or to five, if the rows are that far apart. Else to seconds."""
    steps = np.abs(np.diff(times))
    typical = np.median(steps[steps > 0]) if (steps > 0).any() else 60.0
    if typical < 50 or (typical < 600 and abs(typical - 60 * round(typical / 60)) > 20):
        return np.round(times)
    on_five_minutes = np.round(times / 300) * 300
    near = (np.abs(times - on_five_minutes) < 60) & (typical >= 280)
    return np.where(near, on_five_minutes, np.round(times / 60) * 60)


def aligned_to_grid(times: Floats) -> Floats:
    """Move a time that is late or early onto the grid, if no other row is near that place."""
    distinct, position = np.unique(times, return_inverse=True)
    steps = np.diff(distinct)
    if len(steps) < 2 or not 60 <= np.median(steps) <= 1.5 * DAY:
        return times
    nearest = _COMMON_SPACINGS[np.abs(np.log(_COMMON_SPACINGS / np.median(steps))).argmin()]
    spacing = _majority(steps, nearest)
    phase = _majority(distinct % spacing, 0.0)
    late = (distinct - phase + spacing / 2) % spacing - spacing / 2
    if not late.any():
        return times
    room = np.minimum(np.append(steps, np.inf), np.append(np.inf, steps))
    moves = (np.abs(late) <= LATE_SHARE * spacing) & (room > spacing / 2)
    # A lasting shift is a new grid, and a whole hour is a change of the clocks.
    moves &= (_run_lengths(pd.Series(late)).to_numpy() < STEADY_ROWS) & (np.abs(late) != 3600)
    return np.asarray(times - np.where(moves, late, 0)[position])


def _majority(values: Floats, otherwise: float) -> float:
    distinct, counts = np.unique(values, return_counts=True)
    return float(distinct[counts.argmax()] if counts.max() * 2 > len(values) else otherwise)


def _run_lengths(values: "pd.Series[float]") -> "pd.Series[float]":
    return values.groupby(values.ne(values.shift()).cumsum()).transform("size")


def usual_spacing(times: Floats) -> float | None:
    """The shortest spacing that is common. None with fewer than two different times."""
    steps, counts = np.unique(np.diff(np.unique(times[~np.isnan(times)])), return_counts=True)
    return float(steps[counts >= counts.max() / 4][0]) if len(steps) else None


def row_lengths(times: Floats, usual: float) -> Floats:
    """The resolution in force at each time, which may change partway through a file."""
    distinct, position = np.unique(times, return_inverse=True)
    steps = pd.Series(np.append(np.diff(distinct), np.nan))
    steady = steps.where(_run_lengths(steps) >= STEADY_ROWS).ffill().bfill().fillna(usual)
    return np.asarray(steady.to_numpy()[position], dtype=float)


def month_ends(field: Field, wall: Floats, marks: str) -> Floats:
    months = wall.astype("int64").astype("datetime64[s]").astype("datetime64[M]")
    field.refuse(
        (months.astype("datetime64[s]").astype(float) != wall) | (marks == "end"),
        "is in a file of months, but does not start one",
        "date each month by its first day, or set `interval`",
    )
    return np.asarray((months + np.timedelta64(1, "M")).astype("datetime64[s]"), dtype=float)


def gap_tolerance(lengths: Floats) -> Floats:
    """How late the next row may start with no gap: a minute, or an hour after a whole day."""
    return np.select([lengths >= DAY - 3600, lengths >= 300], [3600, 60], 0.0)


def range_lengths(starts: WallTimes, ends: WallTimes, zone: tzinfo) -> Floats:
    """The length of each range. One that is ambiguous at a clock change gets the shortest."""
    undated = np.isnan(ends.midnight)
    finish = np.where(undated, np.nan_to_num(starts.midnight), 0) + ends.wall
    finish = rounded_times(finish + DAY * (undated & (finish < starts.wall)))
    begin = rounded_times(starts.wall)
    by_wall = finish - begin
    lengths = [np.where(by_wall < DAY, by_wall, np.nan)]
    lengths += [
        zones.to_utc(finish, zone, last) - zones.to_utc(begin, zone, first)
        for first, last in ((True, True), (True, False))
    ]
    shortest = np.fmin.reduce([np.where(each > 0, each, np.nan) for each in lengths])
    by_offsets = by_wall - (ends.offset_s - starts.offset_s)
    return np.where(np.isnan(by_offsets), np.nan_to_num(shortest), by_offsets)
