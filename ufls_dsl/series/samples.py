"""Reads a measured trace: readings at instants, which may be fractions of a second apart."""

import math
import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.diagnostics import InputError
from ufls_dsl.series import zones
from ufls_dsl.series.cells import Field
from ufls_dsl.series.column import Clock, DataWarning
from ufls_dsl.series.dates import DAY, SPREADSHEET_EPOCH_DAYS, WallTimes, as_iso, read_times
from ufls_dsl.series.file_zone import FileZone
from ufls_dsl.series.hidden_cells import hidden_warnings
from ufls_dsl.series.options import ReadOptions
from ufls_dsl.series.sample_clocks import (
    HOUR,
    MINUTE,
    Parts,
    check_unitless_times,
    doubt_of_two_parts,
    find_parts,
    heading_words,
    is_stopwatch,
    named_parts,
    seconds_in_unit,
    stopwatch_seconds,
)
from ufls_dsl.series.stated_unit import StatedUnit, stated_unit
from ufls_dsl.series.table import Table
from ufls_dsl.series.time_columns import calendar_parts, clock_field, date_field, find_time_columns

_TIME_WORDS = {"t", "time", "elapsed", "timestamp", "epoch", "unix", "zeit", "temps", "tiempo"}
_LONG_FILE_ROWS = 5_000
_SECONDS_OF_A_TIME = re.compile(r":\d\d:([0-5][0-9](?:[.,][0-9]+)?)")


@dataclass(frozen=True, eq=False)
class Samples:
    """In the file's order. Times are in seconds, counted as the edges of a `Column` are."""

    cells: Field
    clock: Clock
    time_s: Floats
    values: Floats  # NaN where a cell holds no number
    zone: tzinfo = UTC
    unit: StatedUnit | None = None
    warnings: tuple[DataWarning, ...] = ()
    time_doubt: tuple[str, str] | None = None  # the error to give if the times miss the event

    def since(self, start: datetime) -> Floats:
        if self.clock != "daily":
            return self.time_s - (start.timestamp() if self.clock == "calendar" else 0.0)
        local = start.astimezone(self.zone)
        elapsed = self.time_s - (local.hour * 3600 + local.minute * 60 + local.second)
        return (elapsed + DAY / 2) % DAY - DAY / 2


def read_samples(table: Table, options: ReadOptions, default_zone: str) -> Samples:
    for name in ("sum", "fill", "marks"):
        if getattr(options, name) is not None:
            raise InputError.of(f"`{name}` does not apply to a measured trace", "remove it")
    named = [] if options.column is None else [table.find(options.column)]
    parts = _time_columns(table, options, named)
    table.refuse_times_as_values(named, parts.positions)
    column = named[0] if named else table.only_value_column(parts.positions)
    cells = table.field(column)
    values, written = table.numbers(column, options.decimal, cells)
    warnings, doubt = hidden_warnings(table, [column], [options.column]), None
    if len(parts.positions) == 1:
        warnings += check_unitless_times(table, parts.positions[0])
        if doubt := doubt_of_two_parts(table, parts.positions[0], options.time_format):
            warnings.append(DataWarning(f"{doubt[0]}; it is read as hours and minutes", doubt[1]))
    clock, time, zone = _summed_times(table, options, parts, default_zone)
    return Samples(
        cells,
        clock,
        time,
        np.where(table.misaligned_rows, np.nan, values),
        zone,
        stated_unit(table, column, written, of_file=False),
        tuple(warnings),
        doubt,
    )


def _time_columns(table: Table, options: ReadOptions, values: list[int]) -> Parts:
    """Unlike in a series, a column of numbers is never taken for periods or times like 0130."""
    numbers = table.columns_of("number", without=values)
    if options.time is None and (parts := find_parts(table, numbers)):
        return parts
    if isinstance(options.time, tuple) and (parts := named_parts(table, options.time)):
        return parts
    if options.time is None and "time" not in table.kinds:
        others = table.columns_of("text")
        watches = [at for at in others if is_stopwatch(table, at)]
        counting = [at for at in (*numbers, *watches) if heading_words(table, at) & _TIME_WORDS]
        if len(counting) != 1:
            units = {at: seconds_in_unit(table, at) or math.inf for at in counting or numbers}
            counting = [at for at, unit in units.items() if unit <= MINUTE]
            if not counting and not options.interval and not calendar_parts(table):
                # Hours come last, since a column `H` may be the inertia.
                counting = [at for at, unit in units.items() if unit <= DAY]
            counting = counting or watches
        if len(counting) == 1:
            return Parts((counting[0],))
    if options.time and not isinstance(options.time, tuple):
        return Parts((table.find(options.time),))
    found = find_time_columns(table, options, values)
    if found.counter is not None and found.date:
        message = f"{table.file} counts hours or periods, which are too long for a trace"
        raise InputError.of(message, "give each row a time with its seconds, in one column")
    return Parts(found.date, found.clock)


def _summed_times(
    table: Table, options: ReadOptions, parts: Parts, default_zone: str
) -> tuple[Clock, Floats, tzinfo]:
    counted = np.zeros(len(table.body))
    for column, seconds in parts.counts:
        counted += _counts(table, column, options) * seconds
    if parts.date or parts.clock is not None:
        return _times(table, options, parts._replace(counts=()), default_zone, counted)
    if any(seconds == HOUR for _, seconds in parts.counts):
        zone = FileZone(table, parts.positions, options.timezone, default_zone)
        field, blank = table.field(parts.positions[0]), np.full(len(counted), np.nan)
        times = WallTimes(blank, counted, blank, np.full(len(counted), "", dtype=object))
        times, found, *_ = zone.of(field, times, None)
        return "daily", counted - np.nan_to_num(times.offset_s), found
    if parts.counts:
        return "elapsed", counted, UTC
    if options.interval is None:
        hint = 'name it, as in `time = "seconds"`, or give the spacing, as in `interval = 1 s`'
        raise InputError.of(f"{table.file} has no column that says when each row is", hint)
    return "elapsed", np.arange(len(counted)) * options.interval * HOUR, UTC


def _times(
    table: Table, options: ReadOptions, columns: Parts, default_zone: str, counted: Floats
) -> tuple[Clock, Floats, tzinfo]:
    """`counted` are the seconds that other columns add."""
    first = columns.positions[0]
    is_alone = len(columns.positions) == 1 and not counted.any()
    if is_alone and (watch := stopwatch_seconds(table, first, options.time_format)) is not None:
        return "elapsed", watch, UTC
    field = date_field(table, columns.date) if columns.date else clock_field(table, first)
    fraction: Floats | float = 0.0
    if table.kinds[first] == "number" and len(columns.date) == 1 and not options.time_format:
        numbers, unit = _counts(table, first, options), seconds_in_unit(table, first)
        low, high, stamps = numbers.min(), numbers.max(), as_iso(field)
        for per_second in (1, 1e3, 1e6):
            if 3e8 <= low / per_second <= high / per_second <= 5e9:  # Unix time
                return "calendar", numbers / per_second + counted, UTC
        are_days = high < 80_000 and unit in (None, DAY) and (high - low < 1e-3 * len(numbers))
        if stamps is None or not (are_days or high > 1e7 or not is_alone):
            return "elapsed", numbers * (unit or 1) + counted, UTC
        if are_days and columns.clock is None:  # a spreadsheet's, which `as_iso` has rounded
            seconds = (numbers - SPREADSHEET_EPOCH_DAYS) * DAY
            fraction = (seconds - seconds.round()).round(3)
        field = stamps
    times = _read_times(field, options)
    if columns.date and columns.clock is not None:
        field = clock_field(table, columns.clock)
        times = replace(_read_times(field, ReadOptions()), midnight=times.midnight)
    if options.time_format and not re.search("%[djbBmyYcx]", options.time_format):
        times = replace(times, midnight=times.midnight * np.nan)  # strptime has made one up
    times = replace(times, seconds=np.nan_to_num(times.seconds) + counted)
    is_dated = times.are_dated(field)
    zone = FileZone(table, columns.positions, options.timezone, default_zone)
    times, found, *_ = zone.of(field, times, None)
    local = wall = times.wall + fraction
    if is_dated:
        # When the clocks go back, the rows after the step belong to the repeated hour.
        earlier = ~np.logical_or.accumulate(np.diff(wall, prepend=wall[0]) < -1800)
        local = zones.to_utc(np.floor(wall), found, earlier) + wall % 1
        field.refuse(np.isnan(local), f"is a time that the clocks skip in {found}", zones.ZONE_HINT)
    time = np.where(np.isnan(times.offset_s), local, wall - times.offset_s)
    return "calendar" if is_dated else "daily", time, found


def _read_times(field: Field, options: ReadOptions) -> WallTimes:
    """A month of seconds has millions of rows, so a long file has each minute parsed once."""
    if len(field.texts) < _LONG_FILE_ROWS or options.time_format:
        return read_times(field, options)[0]
    texts, seconds = field.texts.copy(), np.zeros(len(field.texts))
    for at, text in enumerate(field.texts):
        if found := _SECONDS_OF_A_TIME.search(text):
            texts[at] = f"{text[: found.start(1)]}00{text[found.end(1) :]}"
            seconds[at] = float(found[1].replace(",", "."))
    minutes = read_times(replace(field, texts=texts), options)[0]
    return replace(minutes, seconds=minutes.seconds + seconds)


def _counts(table: Table, column: int, options: ReadOptions) -> Floats:
    counts = table.numbers(column, options.decimal).values
    table.field(column).refuse(np.isnan(counts), "is not a time", "correct the cell")
    return counts
