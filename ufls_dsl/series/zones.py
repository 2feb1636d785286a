"""Converts local times to UTC, across clock changes."""

from collections.abc import Iterable
from datetime import tzinfo
from itertools import product
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.series.cells import Field
from ufls_dsl.series.dates import DAY, WallTimes

ZONE_HINT = 'set `timezone` to that of the file, such as "Europe/London" or "UTC"'
# One zone for each common rule of clock changes.
_RULES = (
    "Europe/London",
    "Europe/Berlin",
    "Europe/Helsinki",
    "America/New_York",
    "Australia/Sydney",
)


def to_utc(wall: Floats, zone: tzinfo, earlier: Bools | bool | None = None) -> Floats:
    """NaN where the clocks skip a time. In a repeated hour, the first row is the earlier."""
    if earlier is None:
        earlier = ~pd.Index(wall).duplicated()
    naive = pd.DatetimeIndex(wall.round().astype("int64").astype("datetime64[s]"))
    local = naive.tz_localize(zone, np.broadcast_to(earlier, wall.shape), nonexistent="NaT")
    seconds = local.tz_convert(None).to_numpy("datetime64[s]").astype("int64")
    return np.where(local.isna(), np.nan, seconds)


def irregularities(times: Floats) -> int:
    """How many rows do not follow the one before at the usual spacing."""
    steps = np.diff(times)
    return int(len(steps) - np.unique(steps, return_counts=True, equal_nan=False)[1].max(initial=0))


def has_offsets(zone: tzinfo, times: WallTimes) -> Bools:
    """Which times have the offset that the zone has then."""
    wall, utc = times.wall.round(), (times.wall - times.offset_s).round()
    return np.asarray((to_utc(wall, zone, True) == utc) | (to_utc(wall, zone, False) == utc))


def offsets_at_noon(zone: tzinfo, days: Floats) -> Floats:
    """The zone's seconds ahead of UTC on each day."""
    noons = days + DAY / 2
    return noons - to_utc(noons, zone)


def changes_its_clocks(zone: tzinfo, wall: Floats) -> bool:
    """Whether the zone has summer time in the year that follows the first time."""
    days = (wall[0] // DAY + np.arange(0, 365, 30)) * DAY
    return bool(np.ptp(offsets_at_noon(zone, days)) > 0)


def follows_changes_of(zone: tzinfo, wall: Floats) -> bool:
    """Whether the rows skip or repeat an hour where the zone's clocks do."""
    wall = wall if wall[0] <= wall[-1] else wall[::-1]
    local = to_utc(wall, zone)
    return not np.isnan(local).any() and irregularities(local) < irregularities(wall)


def refuse_unnamed_clock_change(field: Field, walls: Iterable[Floats], utc: Floats) -> None:
    """Read in the wrong zone, a local file would be an hour out for a whole summer.

    `walls` are the possible wall-clock times of the rows, and `utc` is how they were read.
    """
    if not (as_read := irregularities(utc)):
        return
    for wall, rule in product(walls, _RULES):
        local = to_utc(wall, ZoneInfo(rule))
        if not np.isnan(local).any() and irregularities(local) < as_read:
            changes = np.diff(local - utc, prepend=local[0] - utc[0]) != 0
            field.refuse(changes, "follows a clock change, so these are local times", ZONE_HINT)
