"""Forms of time that only traces use: a count in any unit, `mm:ss`, or a column for each part."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.diagnostics import InputError
from ufls_dsl.series import names
from ufls_dsl.series.column import DataWarning
from ufls_dsl.series.dates import DAY
from ufls_dsl.series.options import ColumnKey
from ufls_dsl.series.stamps import read_stamps
from ufls_dsl.series.table import Table
from ufls_dsl.series.time_columns import calendar_parts, dates_and_clocks, has_dates
from ufls_dsl.series.unit_spellings import read_unit

HOUR, MINUTE = 3600.0, 60.0
_SECONDS = {"ms": 1e-3, "s": 1.0, "min": MINUTE, "h": HOUR, "d": float(DAY)}
_PARTS = (HOUR, MINUTE, 1.0, 1e-3)
_PART_NAMES = {"hh": HOUR, "mi": MINUTE, "ss": 1.0}
_OTHER_UNIT = re.compile(r"[\[(]\s*((?i:cycles?|m|ns|yr))\s*[\])]")
_ROW_COUNT = re.compile(r"(?i)[\[(]\s*(samples?|frames?|ticks?|steps?|periods?)\s*[\])]")
_NOT_ITS_UNIT = re.compile(r"(hz|mw)\s*(/|per)\s*\w+|\b(of|in) (day|hour)\b|\d ?h\b")
_MULTIPLE = re.compile(r"[\[(]\s*[x×*]?\s*(?:(1)/)?(\d+(?:\.\d+)?) ?([^\W\d]+)\s*[\])]")
# The comma of `1,500 ms` could be either mark, so that is no amount.
_AMOUNT = re.compile(r"([-+]?\d+(?:\.\d+|(?<=\b0),\d+|,(?!\d{3}\b)\d+)?) ?([^\W\d]+)")
_TWO_PARTS = re.compile(r"([-+]?)(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")
_HOURS_AND_MINUTES = re.compile(r"([01]?\d|2[0-3]):[0-5]\d|24:00")


class Parts(NamedTuple):
    """The columns that together give each time, such as a date, an hour and a second."""

    date: tuple[int, ...]  # a year, a month and a day; one column, perhaps with the time; or none
    clock: int | None = None
    counts: tuple[tuple[int, float], ...] = ()  # each column, and the seconds in its unit

    @property
    def positions(self) -> list[int]:
        clock = [] if self.clock is None else [self.clock]
        return [*self.date, *clock, *(column for column, _ in self.counts)]


def seconds_in_unit(table: Table, column: int) -> float | None:
    """The unit of time that the heading gives, in seconds. One in brackets comes first."""
    heading = _heading(table, column)
    bracketed = [part.strip() for part in re.findall(r"[\[(]([^\])]*)", heading)]
    if size := next(filter(None, map(_seconds, bracketed)), None):
        return size
    scaled = _MULTIPLE.search(heading)
    if scaled and (size := _seconds(scaled[3])) and float(scaled[2]):
        return size / float(scaled[2]) if scaled[1] else size * float(scaled[2])
    for text in (" ".join(bracketed), heading):
        if sizes := [size for word in _words(text) if word != "d" and (size := _seconds(word))]:
            return next((size for size in sizes if size <= MINUTE), sizes[0])  # `day_seconds`
    return None


def check_unitless_times(table: Table, column: int) -> tuple[DataWarning, ...]:
    """For a column that is about to be read as seconds, since it states no unit of time."""
    heading = _heading(table, column)
    found = _OTHER_UNIT.search(heading) or _ROW_COUNT.search(heading)
    if found is None or seconds_in_unit(table, column):
        return ()
    message = f"{table.file} gives column `{table.label(column)}` in `{found[1]}`"
    hint = "give the times in `ms`, `s`, `min` or `h`; or set `time = false` and an `interval`"
    if found.re is _OTHER_UNIT:
        raise InputError.of(f"{message}, which is no unit of a trace's times", hint)
    return (DataWarning(f"{message}, and each is read as one second", hint),)


def heading_words(table: Table, column: int) -> set[str]:
    return set(_words(_heading(table, column)))


def part_unit(table: Table, column: int) -> float | None:
    """The seconds in a column that is called nothing but `Hour`, `Minute`, `Second` or the like."""
    said = _words(table.names[column])
    sizes = {_PART_NAMES.get(word) or _seconds(word) for word in said}
    size = sizes.pop() if len(sizes) == 1 else None
    return size if size in _PARTS and table.kinds[column] == "number" else None


def find_parts(table: Table, free: list[int]) -> Parts | None:
    """Look among `free` for a time of day in several columns. None if there is no such thing."""
    counts = {at: size for at in free if (size := part_unit(table, at))}
    dates, clocks = dates_and_clocks(table)
    if not counts or len(set(counts.values())) < len(counts) or len(dates) > 1 or len(clocks) > 1:
        return None
    date = tuple(dates) or calendar_parts(table)
    if timed := clocks or [at for at in dates if _has_time(table, at)]:
        counts = {at: size for at, size in counts.items() if _completes(table, timed[0], at, size)}
        if not counts:
            return None
    elif not _are_parts_of_one_time(table, counts):
        return None
    return Parts(date, clocks[0] if clocks else None, tuple(counts.items()))


def named_parts(table: Table, keys: tuple[ColumnKey, ...]) -> Parts | None:
    """For `time = [...]`. A column that is not named for a part is the next smaller one."""
    columns = [table.find(key) for key in keys]
    if len(columns) < 2:
        return None
    first = columns[0]
    if table.kinds[first] == "time":
        date = columns[: has_dates(table, first)]
    elif part_unit(table, first):
        date = []
    else:
        date = columns[: 3 if len(columns) > 2 and len(table.body[first].iloc[0]) < 8 else 1]
    rest = columns[len(date) :]
    clock = rest.pop(0) if rest and table.kinds[rest[0]] == "time" else None
    if not rest or (len(rest) == 1 and date and clock is None and not part_unit(table, rest[0])):
        return None
    counts, size = {}, MINUTE if clock is not None else float(DAY)
    for at in rest:
        size = part_unit(table, at) or next((part for part in _PARTS if part < size), 0.0)
        counts[at] = size
    if not all(counts.values()) or len(set(counts.values())) < len(counts):
        raise InputError.of(
            f"`time` names {len(columns)} columns, which are not the parts of one time",
            "name a year, month, day, hour, minute, second and millisecond, or fewer",
        )
    return Parts(tuple(date), clock, tuple(counts.items()))


def is_stopwatch(table: Table, column: int) -> bool:
    first = table.first_cell(column)
    return bool(_TWO_PARTS.fullmatch(first)) or not np.isnan(_amount_of_time(first))


def stopwatch_seconds(table: Table, column: int, time_format: str | None) -> Floats | None:
    """Times such as `67.5 s` or `01:07.5`. None if they are something else."""
    if not is_stopwatch(table, column):
        return None
    field = table.field(column)
    if ":" not in field.texts[0]:
        amounts = np.array([_amount_of_time(text) for text in field.texts])
        field.refuse(np.isnan(amounts), "is not a number with a unit of time", "correct the cell")
        return amounts
    if _two_part_form(table, column, time_format) != "mm:ss":
        return None
    matches = [_TWO_PARTS.fullmatch(text) for text in field.texts]
    found = [match for match in matches if match]
    field.refuse(
        np.array([not m for m in matches]), "is not minutes and seconds", "correct the cell"
    )
    return np.array(
        [(int(m[2]) * MINUTE + float(m[3].replace(",", "."))) * int(f"{m[1]}1") for m in found]
    )


def doubt_of_two_parts(
    table: Table, column: int, time_format: str | None
) -> tuple[str, str] | None:
    """The message and the hint for times such as `00:02`, which are read as hours and minutes."""
    first = table.first_cell(column)
    if not _TWO_PARTS.fullmatch(first) or _two_part_form(table, column, time_format):
        return None
    field = table.field(column)
    return (
        f"{field.place(0)}: {field.quote(0)} could be minutes and seconds, or hours and minutes",
        'say which: `time_format = "%M:%S"` or `time_format = "%H:%M"`',
    )


def _two_part_form(table: Table, column: int, time_format: str | None) -> str | None:
    """Either "mm:ss" or "hh:mm". None if neither the model nor the file says which."""
    if time_format:
        return "mm:ss" if time_format.startswith("%M") else "hh:mm"
    heading, texts = _heading(table, column).casefold(), table.field(column).texts
    others = [text for text in texts if not _HOURS_AND_MINUTES.fullmatch(text)]
    if any(map(_TWO_PARTS.fullmatch, others)):  # such as 25:00 or 01:07.5
        return "hh:mm" if re.search(r"\bh+\W?m+(in)?\b(?!\W?s)", heading) else "mm:ss"
    if re.search(r"\bh+\W?m+(in)?\b", heading):
        return "hh:mm"
    if re.search(r"\bm+(in)?\W?s+(ec)?\b", heading):
        return "mm:ss"
    return "hh:mm" if others else None


def _amount_of_time(text: str) -> float:
    match = _AMOUNT.fullmatch(text)
    size = _seconds(match[2]) if match else None
    return float(match[1].replace(",", ".")) * size if match and size else np.nan


def _are_parts_of_one_time(table: Table, counts: dict[int, float]) -> bool:
    """False for the same time in two units, or for seconds beside an inertia constant `H`."""
    for larger, smaller in pairwise(sorted(counts, key=counts.__getitem__, reverse=True)):
        is_next = _PARTS[_PARTS.index(counts[larger]) + 1] == counts[smaller]
        has_fractions = table.body[larger].str.contains(r"[.,]\d*[1-9]").any()
        if not is_next or has_fractions or _overflows(table, smaller, counts[smaller]):
            return False
    return len(counts) > 1


def _overflows(table: Table, part: int, size: float) -> bool:
    """Whether it counts past 60 minutes, 60 seconds or 999 milliseconds."""
    too_large = r"\s*0*[1-9]\d{3}" if size < 1 else r"\s*0*(?:6[1-9]|[7-9]\d|[1-9]\d\d)"
    return bool(table.body[part].str.match(too_large).any())


def _completes(table: Table, time: int, part: int, size: float) -> bool:
    """Whether `part` holds the seconds or milliseconds that the column `time` lacks."""
    has_part = {1.0: r":\d\d:(?!00)\d\d", 1e-3: r":\d\d[.,]0*[1-9]"}.get(size)
    if has_part is None or table.body[time].str.contains(has_part).any():
        return False
    return not _overflows(table, part, size)


def _has_time(table: Table, column: int) -> bool:
    """Whether the dates have a time of day. Workbooks add 00:00 to a plain date."""
    ends = (read_stamps(text.strip()) for text in table.body[column].iloc[[0, -1]])
    return any(stamps and stamps[0].seconds for stamps in ends)


def _heading(table: Table, column: int) -> str:
    unit = table.unit_under(column)
    return f"{table.names[column]} ({unit})" if unit else table.names[column]


def _words(heading: str) -> list[str]:
    """The words that may be its unit of time. The `s` of `Hz/s` and `of day` are left out."""
    text = names.spaced(heading).replace("US", "").casefold()  # a country, where `us` is a unit
    return re.findall(r"[^\W\d]+", _NOT_ITS_UNIT.sub("", text))


def _seconds(word: str) -> float | None:
    unit = read_unit(word)
    return _SECONDS[unit.text] * unit.multiple if unit and unit.text in _SECONDS else None
