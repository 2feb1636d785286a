"""Finds the columns that number hours or periods, by their names or else by their numbers."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.series import names
from ufls_dsl.series.names import mentions, normalised
from ufls_dsl.series.numbered_times import counts_of, counts_up, periods_in_a_day, texts_of
from ufls_dsl.series.table import Table

# A column with one of these names is a counter whatever it holds, so a fault in it is reported.
_PERIOD = re.compile(r"(settlement ?|trading ?)?(period|interval)( ?id)?|sp|hh")
_HOUR = re.compile(r"hours?( ?(ending|beginning|of day))?|hr|he|h|stunde|heure|hora")
STEP = re.compile(r"step|time ?step|t|minutes?|seconds?|(time|t) \W?(h|hours|min|s)\W?")


class Counter(NamedTuple):
    column: int
    hours: bool = False
    minute: int | None = None
    part: int | None = None  # numbers the parts of each hour, from 1


def counter_unit(name: str) -> int | None:
    """The seconds in the unit that a name such as `hour` or `Time (min)` gives."""
    if mentions(name, names.HALF_HOUR):
        return 1800
    if mentions(name, names.QUARTER_HOUR):
        return 900
    if re.search(r"\d (h|min|s)", normalised(name)):  # `period 30 min` does not count minutes
        return None
    for pattern, seconds in (("hours?|hr?|he", 3600), ("minutes?|min", 60), ("seconds?|s", 1)):
        if re.search(rf"\b({pattern})\b", normalised(name)):
            return seconds
    return 3600 if mentions(name, names.HOUR) else None


def named_counter(table: Table, column: int, minute: int | None) -> Counter:
    name = table.names[column]
    hours = normalised(name) in ("time", "h") or _is_hour(name) or minute is not None
    return Counter(column, hours, minute)


def find_counter(table: Table, date: Sequence[int], free: Sequence[int]) -> Counter | None:
    """A column in `free` may be chosen for its numbers alone. Any other needs a fitting name."""
    patterns = (_HOUR, _PERIOD, re.compile("time") if date else STEP)
    certain = [
        at
        for pattern in patterns
        for at, name in enumerate(table.names)
        if pattern.fullmatch(normalised(name)) and table.kinds[at] == "number" and at not in date
    ]
    counts = {at: found for at in free if (found := counts_of(table, at)) is not None}
    if not date:
        likely = [at for at, found in counts.items() if _counts_time(table.names[at], found)]
        return Counter((certain + likely)[0]) if certain or likely else None

    days = np.array([texts_of(table, at) for at in date])
    same_day = (days[:, 1:] == days[:, :-1]).all(axis=0)
    if not same_day.any() or same_day.mean() < 0.5:
        counts = {}
    rising = [
        at
        for at, found in counts.items()
        if counts_up(found) and found.max() <= 300 and (same_day.all() or np.ptp(np.diff(found)))
    ]
    rising.sort(
        key=lambda at: (not _is_named(table.names[at]), mentions(table.names[at], names.ROW))
    )
    hours = [at for at in counts if _is_hour(table.names[at]) and counts[at].max() <= 25]
    if not (ranked := certain + hours + rising):
        return None
    minute = next((at for at, name in enumerate(table.names) if mentions(name, names.MINUTE)), None)
    hour = next((at for at in ranked if at in hours), None)
    finer = [at for at in rising if at != hour and not mentions(table.names[at], names.ROW)]
    if hour is not None and minute is None and finer and (np.diff(counts[hour]) == 0).mean() >= 0.5:
        is_part = counts[finer[0]].max() <= 12
        return Counter(hour, hours=True, part=finer[0]) if is_part else Counter(finer[0])
    counter = named_counter(table, ranked[0], minute)
    from_zero = ranked[0] not in certain and counts[ranked[0]].min() == 0
    return counter._replace(hours=True) if from_zero and counts[ranked[0]].max() < 24 else counter


def _is_hour(name: str) -> bool:
    is_other = mentions(name, names.HALF_HOUR, names.QUARTER_HOUR, names.PERIOD)
    return (mentions(name, names.HOUR) or bool(_HOUR.fullmatch(normalised(name)))) and not is_other


def _is_named(name: str) -> bool:
    return mentions(name, names.HOUR, names.PERIOD, names.HALF_HOUR, names.CLOCK)


def _counts_time(name: str, counts: Floats) -> bool:
    """True if it restarts each day, or if it counts by ones and is named like a time."""
    if periods_in_a_day(counts):
        return True
    return _is_named(name) and len(counts) > 1 and set(np.diff(counts).tolist()) in ({1}, {-1})
