"""Finds the columns that say when each row is."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from ufls_dsl.diagnostics import InputError
from ufls_dsl.series import names, numbered_times
from ufls_dsl.series.cells import Field
from ufls_dsl.series.counters import STEP, Counter, find_counter, named_counter
from ufls_dsl.series.dates import as_clock, without_point
from ufls_dsl.series.names import mentions, normalised
from ufls_dsl.series.options import ReadOptions, as_keys
from ufls_dsl.series.stamps import Stamp, read_stamps
from ufls_dsl.series.stated_zone import is_in_utc
from ufls_dsl.series.table import Table

_TIME_WORDS = re.compile(
    r"(utc |local |unix |settlement ?)?"
    r"(date ?time|time ?stamp|time|date|datum|zeit|snapshot|mtu|epoch)( \(?utc\)?| local)?"
)
_LIKE_A_TIME = re.compile(
    r"\d:\d\d|\b(19|20)\d\d([-/. ]|[^\x00-\x7f] ?)\d|\d[-/. ]+\w+\.?[-/. ](de )?(19|20)\d\d"
)


@dataclass(frozen=True)
class TimeColumns:
    """Positions of columns. With no date, the others count from the model's start."""

    date: tuple[int, ...] = ()  # one column, which may hold the time too; or year, month and day
    clock: int | None = None
    end: int | None = None
    counter: Counter | None = None

    @property
    def positions(self) -> list[int]:
        count = self.counter
        counted = (count.column, count.minute, count.part) if count else ()
        others = self.clock, self.end, *counted
        return [*self.date, *(column for column in others if column is not None)]


def find_time_columns(table: Table, options: ReadOptions, values: Collection[int]) -> TimeColumns:
    """`values` are the columns that the model reads, which are not times however they look."""
    if options.time is False:
        return TimeColumns()
    if options.time is None:
        return _detect(table, options, values)
    columns = [table.find(key) for key in as_keys(options.time)]
    if not 1 <= len(columns) <= 5:
        raise InputError.of(
            f"`time` names {len(columns)} columns",
            "name one; or a date, then a time or period; or year, month, day, hour and minute",
        )
    date = tuple(columns[: 1 if len(columns) <= 2 else 3])
    second, minute = (*columns[len(date) :], None, None)[:2]
    if second is None:
        is_clock = len(date) == 1 and numbered_times.is_packed_clock(table, date[0], named=False)
        return TimeColumns(clock=date[0]) if is_clock else TimeColumns(date)
    if table.kinds[second] != "time" and not numbered_times.is_packed_clock(table, second, True):
        return TimeColumns(date, counter=named_counter(table, second, minute))
    if has_dates(table, second) and has_clock(table, date[0]):
        return TimeColumns(date, end=second)
    return TimeColumns(date, clock=second)


def _detect(table: Table, options: ReadOptions, values: Collection[int]) -> TimeColumns:
    dates, clocks = dates_and_clocks(table)
    if full := [at for at in dates if has_clock(table, at)]:
        start, end = _choose(table, full)
        return TimeColumns((start,), end=end)

    free = [
        at
        for at, kind in enumerate(table.kinds)
        if kind != "time" and at not in values and numbered_times.varies_like_time(table, at)
    ]
    numbers = [at for at in free if table.kinds[at] == "number"]
    if not clocks:
        clocks = [at for at in numbers if _is_packed_clock(table, at)]
    date = calendar_parts(table)
    if dates and not date:
        date = (_choose(table, dates)[0],)
    elif not date:
        date = tuple(at for at in _unparsed_times(table, options) if at not in clocks)[:1]
    if date and not _is_counter(table, date[0]):
        return _with_time_of_day(table, date, clocks, free)
    guessed = _numbered_dates(table, numbers)
    # Prefer a date with a time of day or a period. A full timestamp may be that of publication.
    stamps = [one for one in guessed if _has_time_of_day(table, one)]
    days = [one for one in guessed if one not in stamps]
    if days:
        found = _with_time_of_day(table, _one_of(table, days), clocks, free)
        changes = any(table.body[at].nunique() > 1 for at in found.date)
        if len(found.positions) > len(found.date) or (changes and not stamps):
            return found
    if stamps:
        return TimeColumns(_one_of(table, stamps))
    return _with_time_of_day(table, date, clocks, free)


def _with_time_of_day(
    table: Table, date: tuple[int, ...], clocks: list[int], free: list[int]
) -> TimeColumns:
    if not clocks:
        others = [at for at in free if at not in date]
        return TimeColumns(date, counter=find_counter(table, date, others))
    if len(clocks) == 2:  # whatever their names, each end is the next row's start
        first, second = (numbered_times.texts_of(table, at)[:3] for at in clocks)
        is_utc = any(is_in_utc(table, at) for at in clocks)
        if len(first) > 1 and first[1:] == second[:-1] and not is_utc:
            return TimeColumns(date, clock=clocks[0], end=clocks[1])
    start, end = _choose(table, clocks)
    return TimeColumns(date, clock=start, end=end)


def _one_of(table: Table, dates: list[tuple[int, ...]]) -> tuple[int, ...]:
    return dates[0] if len(dates) == 1 else (_choose(table, [date[0] for date in dates])[0],)


def _is_counter(table: Table, column: int) -> bool:
    counts = numbered_times.counts_of(table, column)
    return counts is not None and counts.max() <= 300


def _is_packed_clock(table: Table, column: int) -> bool:
    named = mentions(table.names[column], names.CLOCK, names.HOUR)
    return numbered_times.is_packed_clock(table, column, named and len(table.names) > 2)


def _numbered_dates(table: Table, numbers: list[int]) -> list[tuple[int, ...]]:
    found: list[tuple[int, ...]] = [
        (at,)
        for at in numbers
        if numbered_times.is_numbered_date(table, at, mentions(table.names[at], names.DATE))
    ]
    return found or list(filter(None, [numbered_times.date_in_parts(table, numbers)]))


def _has_time_of_day(table: Table, date: tuple[int, ...]) -> bool:
    """Whether a date that is a number holds the time of day too."""
    texts = set(numbered_times.texts_of(table, date[0]))
    return len(texts) > 1 and any(
        re.fullmatch(r"\d{9,}(\.0*)?|\d+[.,]\d*[1-9]\d*", t) for t in texts
    )


def _unparsed_times(table: Table, options: ReadOptions) -> list[int]:
    """Columns that seem to hold times. They are read as such or refused, and never passed over."""
    found = _named(table, _TIME_WORDS)
    first = normalised(table.names[0])
    if re.search(r"\b(date|time|stamp)|stamp\b", first) and not STEP.fullmatch(first):
        found.append(0)
    return found + [
        at
        for at, kind in enumerate(table.kinds)
        if kind == "text" and (options.time_format or _LIKE_A_TIME.search(table.body[at].iloc[0]))
    ]


def _choose(table: Table, columns: list[int]) -> tuple[int, int | None]:
    """Choose the column of start times among several, and the column of end times if any."""
    if len(columns) == 1:
        return columns[0], None
    for prefer in (lambda at: table.body[at].nunique() > 1, lambda at: is_in_utc(table, at)):
        columns = list(filter(prefer, columns)) or columns
    ends = [at for at in columns if mentions(table.names[at], names.END)]
    others = [at for at in columns if at not in ends]
    starts = [at for at in others if mentions(table.names[at], names.START)] or others or ends
    if len(starts) > 1:
        raise InputError.of(
            f"{table.file} has several columns of times: {table.listing(starts)}",
            f'say which to go by, as in `time = "{table.label(starts[0])}"`',
        )
    return starts[0], ends[0] if len(ends) == 1 and ends != starts else None


def _named(table: Table, pattern: re.Pattern[str]) -> list[int]:
    return [at for at, name in enumerate(table.names) if pattern.fullmatch(normalised(name))]


def calendar_parts(table: Table) -> tuple[int, ...]:
    found = [_named(table, part) for part in (names.YEAR, names.MONTH, names.DAY)]
    return tuple(columns[0] for columns in found) if all(found) else ()


def _sample(table: Table, column: int) -> list[Stamp]:
    texts = table.body[column].iloc[:200]
    return [stamps[0] for text in texts if (stamps := read_stamps(text.strip()))]


def dates_and_clocks(table: Table) -> tuple[list[int], list[int]]:
    """The columns of times that have a date, and those that have only a time of day."""
    dates = [at for at in table.columns_of("time") if has_dates(table, at)]
    return dates, table.columns_of("time", without=dates)


def date_field(table: Table, columns: Sequence[int]) -> Field:
    """One column, or a year, a month and a day joined into one."""
    field = table.field(columns[0])
    for part in map(table.field, columns[1:]):
        field = replace(field, texts=without_point(field).texts + "-" + without_point(part).texts)
    return field


def clock_field(table: Table, column: int) -> Field:
    field = table.field(column)
    return as_clock(field) if table.kinds[column] == "number" else field


def has_dates(table: Table, column: int) -> bool:
    return any(stamp.date for stamp in _sample(table, column))


def has_clock(table: Table, column: int) -> bool:
    """Whether the time of day varies. Workbooks add 00:00 to a plain date."""
    return len({stamp.seconds or 0 for stamp in _sample(table, column)}) > 1
