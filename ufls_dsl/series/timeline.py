"""When each row of a table begins and ends."""

from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.diagnostics import InputError
from ufls_dsl.series import names, zones
from ufls_dsl.series.cells import Field
from ufls_dsl.series.column import Clock, DataWarning
from ufls_dsl.series.counters import Counter
from ufls_dsl.series.dates import DAY, WallTimes, as_iso, read_times
from ufls_dsl.series.file_zone import FileZone
from ufls_dsl.series.notes import says_times_end_intervals
from ufls_dsl.series.numbers import is_number
from ufls_dsl.series.options import ReadOptions
from ufls_dsl.series.periods import counter_spacing, part_times, period_starts, period_times
from ufls_dsl.series.spacing import (
    aligned_to_grid,
    month_ends,
    range_lengths,
    rounded_times,
    row_lengths,
    usual_spacing,
)
from ufls_dsl.series.table import Table
from ufls_dsl.series.time_columns import TimeColumns, clock_field, date_field


@dataclass(frozen=True, eq=False)
class Timeline:
    """Row `order[i]` lasts from `starts[i]` to `ends[i]`. Both are NaN in a skipped hour."""

    clock: Clock
    order: Ints
    starts: Floats
    ends: Floats
    zone: tzinfo = UTC
    columns: tuple[int, ...] = ()
    marks_ends: bool = False
    warnings: tuple[DataWarning, ...] = ()


def read_timeline(
    table: Table, options: ReadOptions, columns: TimeColumns, default_zone: str
) -> Timeline:
    if options.interval is not None and not 1 <= options.interval * 3600 <= 366 * DAY:
        raise InputError.of("`interval` must be between a second and a year")
    starts = [at for at in columns.positions if at != columns.end]
    zone = FileZone(table, starts, options.timezone, default_zone)
    timeline = _TimelineReader(table, options, columns, zone).timeline()
    return replace(timeline, columns=tuple(columns.positions))


@dataclass(frozen=True)
class _TimelineReader:
    table: Table
    options: ReadOptions
    columns: TimeColumns
    zone: FileZone

    @property
    def interval_s(self) -> float | None:
        return None if self.options.interval is None else round(self.options.interval * 3600)

    def timeline(self) -> Timeline:
        table, columns = self.table, self.columns
        if not columns.date and columns.clock is None:
            return self._by_row(table.field(columns.counter.column) if columns.counter else None)
        if columns.date:
            field = date_field(table, columns.date)
        else:
            field = clock_field(table, columns.positions[0])
        if is_number(field.texts[0]) and not self.options.time_format:
            rewritten = as_iso(field)
            if rewritten is None:
                return self._by_row(field)
            field = rewritten
        starts, ends = read_times(field, self.options)
        if columns.counter is not None:
            return self._by_period(starts, columns.counter)
        if columns.date and columns.clock is not None:
            days, field = starts.midnight, clock_field(table, columns.clock)
            starts, ends = read_times(field, ReadOptions())  # `time_format` is that of the date
            starts = replace(starts, midnight=days)
        if columns.end is not None:
            ends = read_times(clock_field(table, columns.end), self.options)[0]
        return self._by_time(field, starts, ends)

    def _by_row(self, counter: Field | None) -> Timeline:
        order = np.arange(len(self.table.body))
        length = self.interval_s
        if counter is not None:
            order, spacing = counter_spacing(counter)
            length = length or spacing
        starts = np.arange(len(order), dtype=np.float64) * (length or 1)
        return Timeline("elapsed" if length else "steps", order, starts, starts + (length or 1))

    def _by_period(self, days: WallTimes, counter: Counter) -> Timeline:
        count = self.table.field(counter.column)
        if counter.part is not None:
            seconds = part_times(count, self.table.field(counter.part), self.options)
            return self._by_time(count, replace(days, seconds=seconds), None, marks="start")
        minute = None if counter.minute is None else self.table.field(counter.minute)
        length = self.interval_s or (1800 if names.mentions(count.name, names.HALF_HOUR) else None)
        seconds, length = period_times(count, minute, counter.hours, length, self.options)
        if length is None:
            return self._by_time(count, replace(days, seconds=seconds), None, marks="start")
        settlement = names.normalised(count.name).replace(" ", "") in ("settlementperiod", "sp")
        zone = self.zone.of_days(count, days, "Europe/London" if settlement else None)
        starts = period_starts(count, days.wall, seconds, length, zone)
        return Timeline("calendar", np.arange(len(starts)), starts, starts + length, zone)

    def _by_time(
        self, field: Field, times: WallTimes, ends: WallTimes | None, marks: str | None = None
    ) -> Timeline:
        is_dated = times.are_dated(field)
        times, zone, certain, warnings = self.zone.of(field, times, ends)
        offsets = times.offset_s
        order, wall = np.arange(len(offsets)), times.wall
        if np.sign(np.diff(wall)).sum() < 0:
            order = order[::-1]
        field, wall, offsets = field.take(order), wall[order], offsets[order]
        if not is_dated:  # times of day alone, which may run on past midnight
            wall = wall + DAY * np.cumsum(np.diff(wall, prepend=wall[0]) < -DAY / 2)
        wall = rounded_times(wall) if ends is not None else aligned_to_grid(rounded_times(wall))

        def in_utc(wall: Floats) -> Floats:
            local = zones.to_utc(wall, zone) if is_dated else wall
            return np.where(np.isnan(offsets), local, wall - offsets)

        starts = in_utc(wall)
        clock: Clock = "calendar" if is_dated else "daily"
        timeline = Timeline(clock, order, starts, starts, zone, warnings=warnings)

        def check_zone(utc: Floats, *walls: Floats) -> None:
            if not certain and is_dated:
                zones.refuse_unnamed_clock_change(field, walls, utc)

        if ends is not None:
            check_zone(starts, wall)
            lengths = range_lengths(times, ends, zone)[order]
            field.refuse(lengths <= 0, "ends before it starts", "correct the cell")
            lengths += 60 * (lengths % 300 == 240)  # 00:00 - 00:59 is a whole hour
            return replace(timeline, ends=starts + lengths)

        usual = self.interval_s or usual_spacing(starts)
        if usual is None:
            raise field.error(0, "is the only time", "say how long it lasts: `interval = 1 h`")
        marks = marks or self.options.marks or _detect_marks(self.table, field, times, wall, usual)
        if 28 * DAY - 3600 <= usual <= 31 * DAY + 3600 and not self.interval_s:
            return replace(timeline, ends=in_utc(month_ends(field, wall, marks)))
        if marks == "start":
            check_zone(starts, wall)
            lengths = np.full(len(starts), usual) if self.interval_s else row_lengths(starts, usual)
            return replace(timeline, ends=starts + lengths)
        # At a clock change, files write an interval's end by either the old clock or the new.
        finish = min(starts, in_utc(wall - usual) + usual, key=zones.irregularities)
        check_zone(finish, wall, wall - usual)
        lengths = np.full(len(starts), usual) if self.interval_s else row_lengths(-finish, usual)
        return replace(timeline, starts=finish - lengths, ends=finish, marks_ends=True)


def _detect_marks(table: Table, field: Field, times: WallTimes, wall: Floats, usual: float) -> str:
    ends_days = (times.seconds == DAY).any() and not (times.seconds == 0).any()
    if ends_days or names.mentions(field.name, names.END):
        return "end"
    # AEMO's files stamp each interval with its end.
    is_aemo = field.name == "SETTLEMENTDATE" and {"REGION", "REGIONID", "DUID"} & {*table.names}
    is_said = says_times_end_intervals(table) and not names.mentions(field.name, names.START)
    if usual < DAY and (is_aemo or is_said):
        return "end"
    if usual < DAY and wall.min() % DAY == usual and wall.max() % DAY == 0:
        raise field.error(
            int(wall.argmin()),
            "opens a file that closes at midnight, so each time may be the end of its interval",
            'set `marks = "end"` or `marks = "start"`',
        )
    return "start"
