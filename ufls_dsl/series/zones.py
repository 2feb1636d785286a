"""Local times to UTC, across clock changes."""

import re
from datetime import tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.diagnostics import InputError
from ufls_dsl.series.cells import Field
from ufls_dsl.series.table import words

ZONE_HINT = 'set `timezone` to that of the file, such as "Europe/London" or "UTC"'
_ZONES_IN_HEADERS = {
    "cet|cest|mez|mesz": "Europe/Berlin",
    "eet|eest": "Europe/Helsinki",
    "wet": "Europe/Lisbon",
    "bst": "Europe/London",
    "utc|gmt": "UTC",
}
# One zone for each common rule of clock changes.
_RULES = (
    "Europe/London",
    "Europe/Berlin",
    "Europe/Helsinki",
    "America/New_York",
    "Australia/Sydney",
)


def zone_in_header(field: Field) -> str | None:
    name = words(field.name)
    if offset := re.search(r"\b(?:utc|gmt) ?[+-]\d\d?(?::?\d\d)?", name):
        return offset[0]
    for pattern, zone in _ZONES_IN_HEADERS.items():
        if re.search(rf"\b({pattern})\b", name):
            return zone
    if re.search(r"\b([ecmp][sdp]t|ae[sd]t|ist|jst)\b", name):
        raise InputError.of(
            f"{field.file}: the zone in the header `{field.name}` has more than one meaning",
            ZONE_HINT,
        )
    return None


def to_utc(wall: Floats, zone: tzinfo, earlier: Bools | bool | None = None) -> Floats:
    """NaN where the clocks skip a time. Of a time that comes twice, the first is the earlier."""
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


def refuse_unnamed_clock_change(field: Field, wall: Floats, utc: Floats) -> None:
    """Read in the wrong zone, a local file would be an hour out for a whole summer."""
    if not (as_read := irregularities(utc)):
        return
    for rule in _RULES:
        local = to_utc(wall, ZoneInfo(rule))
        if not np.isnan(local).any() and irregularities(local) < as_read:
            changes = np.diff(local - utc, prepend=local[0] - utc[0]) != 0
            field.refuse(changes, "follows a clock change, so these are local times", ZONE_HINT)
