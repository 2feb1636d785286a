"""Columns that number the rows: settlement periods, hours of the day and plain counters."""

from datetime import tzinfo

import numpy as np
import pandas as pd

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.series import names, zones
from ufls_dsl.series.cells import Field
from ufls_dsl.series.counters import counter_unit
from ufls_dsl.series.dates import DAY
from ufls_dsl.series.numbered_times import COUNT, PERIODS_IN_A_DAY, periods_in_a_day
from ufls_dsl.series.options import ReadOptions
from ufls_dsl.series.spacing import rounded_times


def period_times(
    count: Field, minute: Field | None, hours: bool, length: float | None, options: ReadOptions
) -> tuple[Floats, float | None]:
    """When each row starts, in seconds from midnight, and the length of a period in seconds.

    If the length is None, the starts are wall-clock times. Otherwise they are elapsed times.
    """
    numbers = _numbers(count)
    count.refuse((numbers < 0) | (numbers % 1 != 0), "is not a whole number", "correct the cell")
    if hours and not _counts_from_one(count, numbers, options.marks):
        count.refuse(
            numbers > 23, "is not an hour from 0 to 23", "correct the cell, or set `marks`"
        )
        return numbers * 3600 + (0 if minute is None else _numbers(minute) * 60), None
    if minute is not None:
        raise count.error(0, "ends an hour, so minutes cannot be added", "use one column of times")
    length = 3600 if hours else length or _period_length(count, numbers)
    count.refuse(numbers == 0, "cannot be a period, since periods count from 1", "add 1 to each")
    return (numbers - 1) * length, length


def part_times(hour: Field, part: Field, options: ReadOptions) -> Floats:
    """Seconds on the clock, where one column numbers the hours and another the parts of each."""
    parts = _numbers(part)
    length = round(options.interval * 3600) if options.interval else 3600 / max(parts.max(), 1)
    part.refuse(
        (parts < 1) | (parts * length > 3600) | (length % 300 != 0) | (length == 1200),
        "does not show which part of the hour it is",
        "number the parts from 1, and say how long one is, as in `interval = 15 min`",
    )
    return period_times(hour, None, True, None, options)[0] + (parts - 1) * length


def period_starts(
    count: Field, days: Floats, seconds: Floats, length: float, zone: tzinfo
) -> Floats:
    """When each period starts, in UTC.

    Periods count from local midnight, so a day with a clock change has more or fewer of them. Some
    files number them by the clock instead, and then skip or repeat a number.
    """
    midnights = zones.to_utc(days, zone, earlier=True)
    starts, wall = midnights + seconds, days + seconds
    order = slice(None, None, 1 if wall[0] <= wall[-1] else -1)
    for shift in (0, length) if zones.irregularities(starts[order]) else ():
        by_clock = zones.to_utc(wall[order] + shift, zone) - shift
        is_better = zones.irregularities(by_clock) < zones.irregularities(starts[order])
        if is_better and not np.isnan(by_clock).any() and seconds.max() < DAY:
            return by_clock[order]
    count.refuse(
        ~(starts < zones.to_utc(days + DAY, zone, earlier=True)),
        f"is past the end of its day in {zone}",
        zones.ZONE_HINT,
    )
    return starts


def counter_spacing(counter: Field) -> tuple[Ints, float | None]:
    """For a counter with no date: the order of the rows, and their spacing in s if known."""
    numbers = _numbers(counter)
    order = np.arange(len(numbers))
    if np.sign(np.diff(numbers)).sum() < 0:
        order = order[::-1]
    steps = np.diff(numbers[order]).round(6)
    if not len(steps):
        return order, None
    usual = pd.Series(steps).mode().iloc[0]
    ordered = numbers[order]
    wraps = (ordered[:-1] == numbers.max()) & (ordered[1:] == numbers.min())
    counter.take(order[1:]).refuse(
        ((np.abs(steps - usual) > 0.02 * usual) | (steps <= 0)) & ~wraps,
        "does not follow from the row before",
        "correct the rows, or set `time = false` to take one row for each step",
    )
    unit_s = counter_unit(counter.name)
    if unit_s is None:
        periods = None if names.mentions(counter.name, names.ROW) else periods_in_a_day(numbers)
        return order, DAY / periods if periods else None
    return order, float(rounded_times(np.array([0, usual * unit_s]))[1]) or None


def _numbers(field: Field) -> Floats:
    texts = pd.Series(field.texts, dtype=str).str.replace(",", ".")
    numbers = pd.to_numeric(texts, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if np.isnan(numbers).any():
        labelled = texts.str.extract(f"^{COUNT.pattern}$")[0].astype(float)
        numbers = np.where(np.isnan(numbers), labelled, numbers)
    field.refuse(
        ~np.isfinite(numbers),
        "is not a number",
        "correct the cell, or name other columns in `time`",
    )
    field.refuse(np.abs(numbers) > 1e8, "is too large to number a row", "correct the cell")
    return numbers


def _counts_from_one(count: Field, hours: Floats, marks: str | None) -> bool:
    if marks is not None:
        return marks == "end"
    if hours.min() == 0:
        return False
    if hours.max() >= 24 or names.mentions(count.name, names.END):
        return True
    raise count.error(
        0,
        "could be the start or the end of an hour, since the file has neither hour 0 nor hour 24",
        'set `marks = "start"` or `marks = "end"`',
    )


def _period_length(count: Field, numbers: Floats) -> float:
    for periods in PERIODS_IN_A_DAY:
        if numbers.max() in (periods, periods + periods // 24):
            return DAY / periods
    raise count.error(
        int(numbers.argmax()),
        "is the highest period, which does not show how long a period is",
        "say how long, as in `interval = 30 min`",
    )
