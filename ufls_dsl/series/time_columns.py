"""Finds the columns that say when each row is."""

import re
from dataclasses import dataclass

from ufls_dsl.diagnostics import InputError
from ufls_dsl.series.options import ReadOptions
from ufls_dsl.series.stamps import Stamp, read_range
from ufls_dsl.series.table import Table, words

END_WORDS = re.compile(r"\b(end|ending|ended|to|bis|ende|he)\b|^(hour|interval|period)end|^end")
_START_WORDS = re.compile(r"\b(start|starting|from|begin|beginning|von)|start$")
_TIME_WORDS = re.compile(
    r"(utc |local |unix |settlement ?)?"
    r"(date ?time|time ?stamp|time|date|datum|zeit|snapshot|mtu|epoch)( \(?utc\)?| local)?"
)
_PERIOD_WORDS = re.compile(r"(settlement ?|trading ?)?(period|interval)( ?id)?|sp|hh")
_HOUR_WORDS = re.compile(r"hours?( ?(ending|beginning|of day))?|hr|he|h|stunde|heure|hora")
_COUNTER_WORDS = re.compile(r"step|time ?step|t|minutes?|seconds?|(time|t) \W?(h|hours|min|s)\W?")
_LIKE_A_TIME = re.compile(r"\d:\d\d|\b(19|20)\d\d[-/. ]\d|\d[-/. ]\w+[-/. ](19|20)\d\d")


@dataclass(frozen=True)
class TimeColumns:
    """Positions of columns. With no date, the others count from the model's start."""

    date: tuple[int, ...] = ()  # one column, which may hold the time too; or year, month and day
    clock: int | None = None
    end: int | None = None
    count: int | None = None  # numbers the periods, hours or steps
    counts_hours: bool = False
    minute: int | None = None

    @property
    def positions(self) -> list[int]:
        others = (self.clock, self.end, self.count, self.minute)
        return [*self.date, *(column for column in others if column is not None)]


def find_time_columns(table: Table, options: ReadOptions) -> TimeColumns:
    if options.time is False:
        return TimeColumns()
    if options.time is None:
        return _detect(table, options)
    keys = options.time if isinstance(options.time, tuple) else (options.time,)
    columns = [table.find(key) for key in keys]
    if not 1 <= len(columns) <= 5:
        raise InputError.of(
            f"`time` names {len(columns)} columns",
            "name one; or a date, then a time or period; or year, month, day, hour and minute",
        )
    date = tuple(columns[: 1 if len(columns) <= 2 else 3])
    second, minute = (*columns[len(date) :], None, None)[:2]
    if second is None:
        return TimeColumns(date)
    if table.kinds[second] != "time":
        return _counted(table, date, second, minute)
    if _has_dates(table, second) and _has_clock(table, date[0]):
        return TimeColumns(date, end=second)
    return TimeColumns(date, clock=second)


def _detect(table: Table, options: ReadOptions) -> TimeColumns:
    times = [at for at, kind in enumerate(table.kinds) if kind == "time"]
    dates = [at for at in times if _has_dates(table, at)]
    clocks = [at for at in times if at not in dates]
    if full := [at for at in dates if _has_clock(table, at)]:
        start, end = _choose(table, full)
        return TimeColumns((start,), end=end)

    date = _calendar_parts(table)
    if dates and not date:
        date = (_choose(table, dates)[0],)
    elif not date:
        date = tuple(at for at in _unread_times(table, options) if at not in clocks)[:1]
    if clocks:
        start, end = _choose(table, clocks)
        return TimeColumns(date, clock=start, end=end)
    counters = _named(table, _HOUR_WORDS) + _named(table, _PERIOD_WORDS)
    counters += _named(table, re.compile("time") if date else _COUNTER_WORDS)
    counters = [at for at in counters if table.kinds[at] == "number" and at not in date]
    if counters:
        minutes = _named(table, re.compile("minutes?|min"))
        return _counted(table, date, counters[0], minutes[0] if minutes and date else None)
    return TimeColumns(date)


def counter_unit(name: str) -> int | None:
    """The seconds in the unit that a name such as `hour` or `Time (min)` gives."""
    for pattern, seconds in (("hours?|hr?|he", 3600), ("minutes?|min", 60), ("seconds?|s", 1)):
        if re.search(rf"\b({pattern})\b", words(name)):
            return seconds
    return None


def _unread_times(table: Table, options: ReadOptions) -> list[int]:
    """Columns that seem to hold times. They are read as such or refused, and never passed over."""
    found = _named(table, _TIME_WORDS)
    first = words(table.names[0])
    if re.search(r"\b(date|time|stamp)|stamp\b", first) and not _COUNTER_WORDS.fullmatch(first):
        found.append(0)
    return found + [
        at
        for at, kind in enumerate(table.kinds)
        if kind == "text" and (options.time_format or _LIKE_A_TIME.search(table.body[at].iloc[0]))
    ]


def _counted(table: Table, date: tuple[int, ...], count: int, minute: int | None) -> TimeColumns:
    name = words(table.names[count])
    hours = bool(_HOUR_WORDS.fullmatch(name)) or name == "time" or minute is not None
    return TimeColumns(date, count=count, counts_hours=hours, minute=minute)


def _choose(table: Table, columns: list[int]) -> tuple[int, int | None]:
    """Of several columns of times, the one to go by, and the one with its ends."""
    for prefer in (
        lambda at: table.body[at].nunique() > 1,
        lambda at: bool(re.search(r"\b(utc|gmt)\b", words(table.names[at]))),
    ):
        columns = list(filter(prefer, columns)) or columns
    ends = [at for at in columns if END_WORDS.search(words(table.names[at]))]
    others = [at for at in columns if at not in ends]
    starts = [at for at in others if _START_WORDS.search(words(table.names[at]))] or others or ends
    if len(starts) > 1:
        raise InputError.of(
            f"{table.file} has several columns of times: {table.listing(starts)}",
            f'say which to go by, as in `time = "{table.label(starts[0])}"`',
        )
    return starts[0], ends[0] if len(ends) == 1 and ends != starts else None


def _named(table: Table, pattern: re.Pattern[str]) -> list[int]:
    return [at for at, name in enumerate(table.names) if pattern.fullmatch(words(name))]


def _calendar_parts(table: Table) -> tuple[int, ...]:
    found = [_named(table, re.compile(part)) for part in ("year", "month", "day")]
    return tuple(columns[0] for columns in found) if all(found) else ()


def _sample(table: Table, column: int) -> list[Stamp]:
    texts = table.body[column].iloc[:200]
    return [stamps[0] for text in texts if (stamps := read_range(text.strip()))]


def _has_dates(table: Table, column: int) -> bool:
    return any(stamp.date for stamp in _sample(table, column))


def _has_clock(table: Table, column: int) -> bool:
    """Workbooks write a plain date with 00:00, which is no time of day."""
    return len({stamp.seconds or 0 for stamp in _sample(table, column)}) > 1
