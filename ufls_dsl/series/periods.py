"""Columns that number the rows: settlement periods, hours of the day and plain counters."""

import numpy as np
import pandas as pd

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.series.cells import Field
from ufls_dsl.series.dates import DAY
from ufls_dsl.series.options import ReadOptions
from ufls_dsl.series.spacing import snapped
from ufls_dsl.series.table import words
from ufls_dsl.series.time_columns import END_WORDS, counter_unit

PERIODS_IN_A_DAY = (24, 48, 96, 144, 288)


def period_times(
    count: Field, minute: Field | None, hours: bool, length: float | None, options: ReadOptions
) -> tuple[Floats, float | None]:
    """When each row starts, in seconds from midnight, and the length of a period.

    With no length, the seconds are those on the clock rather than those that have passed.
    """
    numbers = _numbers(count)
    count.refuse((numbers < 0) | (numbers % 1 != 0), "is not a whole number", "mend the cell")
    if hours and not _counts_from_one(count, numbers, options.marks):
        count.refuse(numbers > 23, "is not an hour from 0 to 23", "mend the cell, or set `marks`")
        return numbers * 3600 + (0 if minute is None else _numbers(minute) * 60), None
    if minute is not None:
        raise count.error(0, "ends an hour, so minutes cannot be added", "use one column of times")
    length = 3600 if hours else length or _period_length(count, numbers)
    count.refuse(numbers == 0, "cannot be a period, since periods count from 1", "add 1 to each")
    return (numbers - 1) * length, length


def counter_spacing(counter: Field) -> tuple[Ints, float | None]:
    """The rows in order of a counter with no date, and their spacing if it has a unit."""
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
        "mend the rows, or set `time = false` to take one row for each step",
    )
    unit_s = counter_unit(counter.name)
    if unit_s is None:
        return order, None
    return order, float(snapped(np.array([0, usual * unit_s]))[1]) or None


def _numbers(field: Field) -> Floats:
    texts = pd.Series(field.texts, dtype=str).str.replace(",", ".")
    numbers = pd.to_numeric(texts, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    field.refuse(
        ~np.isfinite(numbers), "is not a number", "mend the cell, or name other columns in `time`"
    )
    field.refuse(np.abs(numbers) > 1e8, "is too large to number a row", "mend the cell")
    return numbers


def _counts_from_one(count: Field, hours: Floats, marks: str | None) -> bool:
    if marks is not None:
        return marks == "end"
    if hours.min() == 0:
        return False
    if hours.max() >= 24 or END_WORDS.search(words(count.name)):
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
