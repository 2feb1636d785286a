"""When each row of a table begins and ends."""

from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.diagnostics import InputError
from ufls_dsl.series import zones
from ufls_dsl.series.cells import Field
from ufls_dsl.series.column import Clock
from ufls_dsl.series.dates import DAY, WallTimes, as_iso, read_times
from ufls_dsl.series.numbers import is_number
from ufls_dsl.series.options import ReadOptions
from ufls_dsl.series.periods import counter_spacing, period_times
from ufls_dsl.series.spacing import month_ends, row_lengths, snapped, usual_spacing
from ufls_dsl.series.table import Table, words
from ufls_dsl.series.time_columns import END_WORDS, TimeColumns, find_time_columns
from ufls_dsl.time_zones import find_zone


@dataclass(frozen=True, eq=False)
class Timeline:
    """Rows `order` of the table last from `starts` to `ends`: NaN if the clocks skip that time."""

    clock: Clock
    order: Ints
    starts: Floats
    ends: Floats
    zone: tzinfo = UTC
    columns: tuple[int, ...] = ()


def read_timeline(table: Table, options: ReadOptions, default_zone: str) -> Timeline:
    if options.interval is not None and not 1 <= options.interval * 3600 <= 366 * DAY:
        raise InputError.of("`interval` must be between a second and a year")
    columns = find_time_columns(table, options)
    timeline = _Reading(table, options, columns, default_zone).timeline()
    return replace(timeline, columns=tuple(columns.positions))


@dataclass(frozen=True)
class _Reading:
    table: Table
    options: ReadOptions
    columns: TimeColumns
    default_zone: str

    @property
    def interval_s(self) -> float | None:
        return None if self.options.interval is None else round(self.options.interval * 3600)

    def timeline(self) -> Timeline:
        table, columns = self.table, self.columns
        if not columns.date and columns.clock is None:
            counter = None if columns.count is None else table.field(columns.count)
            return self._by_row(counter)
        field = self._date_field()
        if is_number(field.texts[0]) and not self.options.time_format:
            rewritten = as_iso(field)
            if rewritten is None:
                return self._by_row(field)
            field = rewritten
        starts, ends = read_times(field, self.options)
        if columns.count is not None:
            return self._by_period(starts)
        if columns.date and columns.clock is not None:
            days, field = starts.midnight, table.field(columns.clock)
            starts, ends = read_times(field, ReadOptions())  # `time_format` is that of the date
            starts = replace(starts, midnight=days)
        if columns.end is not None:
            ends = read_times(table.field(columns.end), self.options)[0]
        return self._by_time(field, starts, ends)

    def _date_field(self) -> Field:
        first, *rest = map(self.table.field, self.columns.positions[: len(self.columns.date) or 1])
        for part in rest:
            first = replace(first, texts=first.texts + "-" + part.texts)
        return first

    def _zone(self, field: Field, usual: str | None = None) -> tuple[tzinfo, bool]:
        """The zone of times that have no offset, and whether anything names it."""
        name = self.options.timezone or zones.zone_in_header(field) or usual
        return find_zone(name or self.default_zone), name is not None

    def _by_row(self, counter: Field | None) -> Timeline:
        order = np.arange(len(self.table.body))
        length = self.interval_s
        if counter is not None:
            order, spacing = counter_spacing(counter)
            length = length or spacing
        starts = np.arange(len(order), dtype=np.float64) * (length or 1)
        return Timeline("elapsed" if length else "steps", order, starts, starts + (length or 1))

    def _by_period(self, days: WallTimes) -> Timeline:
        assert self.columns.count is not None
        count = self.table.field(self.columns.count)
        minute = None if self.columns.minute is None else self.table.field(self.columns.minute)
        settlement = words(count.name).replace(" ", "") in ("settlementperiod", "sp")
        length = self.interval_s or (1800 if settlement else None)
        seconds, length = period_times(
            count, minute, self.columns.counts_hours, length, self.options
        )
        if length is None:
            return self._by_time(count, replace(days, seconds=seconds), None, marks="start")
        # Periods count from local midnight, so a day with a clock change has more or fewer.
        zone, _ = self._zone(count, "Europe/London" if settlement else None)
        starts = zones.to_utc(days.wall, zone, earlier=True) + seconds
        count.refuse(
            ~(starts < zones.to_utc(days.wall + DAY, zone, earlier=True)),
            f"is past the end of its day in {zone}",
            zones.ZONE_HINT,
        )
        return Timeline("calendar", np.arange(len(starts)), starts, starts + length, zone)

    def _by_time(
        self, field: Field, times: WallTimes, ends: WallTimes | None, marks: str | None = None
    ) -> Timeline:
        dated = ~np.isnan(times.midnight)
        field.refuse(dated != dated[0], "is not written like the first time", "use one form")
        offsets = times.offset_s
        zone, named = self._zone(field) if np.isnan(offsets).any() else (UTC, True)
        field.refuse(
            np.isnan(offsets) & ~np.isnan(offsets).all() & (not named),
            "has no offset from UTC, though other times have",
            zones.ZONE_HINT,
        )
        order, wall = np.arange(len(dated)), times.wall
        if np.sign(np.diff(wall)).sum() < 0:
            order = order[::-1]
        field, wall, offsets = field.take(order), wall[order], offsets[order]
        if not dated[0]:  # times of day alone, which may run on past midnight
            wall = wall + DAY * np.cumsum(np.diff(wall, prepend=wall[0]) < -DAY / 2)
        wall = snapped(wall)

        def in_utc(wall: Floats) -> Floats:
            local = zones.to_utc(wall, zone) if dated[0] else wall
            return np.where(np.isnan(offsets), local, wall - offsets)

        starts = in_utc(wall)
        if not named and dated[0]:
            zones.refuse_unnamed_clock_change(field, wall, starts)
        clock: Clock = "calendar" if dated[0] else "daily"
        if ends is not None:
            lengths = _range_lengths(times, ends, zone)[order]
            field.refuse(lengths <= 0, "ends before it starts", "mend the cell")
            lengths += 60 * (lengths % 300 == 240)  # 00:00 - 00:59 is a whole hour
            return Timeline(clock, order, starts, starts + lengths, zone)

        usual = self.interval_s or usual_spacing(starts)
        if usual is None:
            raise field.error(0, "is the only time", "say how long it lasts: `interval = 1 h`")
        marks = marks or self.options.marks or _detect_marks(field, times, wall, usual)
        if 28 * DAY - 3600 <= usual <= 31 * DAY + 3600 and not self.interval_s:
            return Timeline(clock, order, starts, in_utc(month_ends(field, wall, marks)), zone)
        if marks == "start":
            lengths = np.full(len(starts), usual) if self.interval_s else row_lengths(starts, usual)
            return Timeline(clock, order, starts, starts + lengths, zone)
        # At a clock change, files write an interval's end by either the old clock or the new.
        finish = min(starts, in_utc(wall - usual) + usual, key=zones.irregularities)
        lengths = np.full(len(starts), usual) if self.interval_s else row_lengths(-finish, usual)
        return Timeline(clock, order, finish - lengths, finish, zone)


def _detect_marks(field: Field, times: WallTimes, wall: Floats, usual: float) -> str:
    ends_days = (times.seconds == DAY).any() and not (times.seconds == 0).any()
    if ends_days or END_WORDS.search(words(field.name)):
        return "end"
    if usual < DAY and wall.min() % DAY == usual and wall.max() % DAY == 0:
        raise field.error(
            int(wall.argmin()),
            "opens a file that closes at midnight, so each time may be the end of its interval",
            'set `marks = "end"` or `marks = "start"`',
        )
    return "start"


def _range_lengths(starts: WallTimes, ends: WallTimes, zone: tzinfo) -> Floats:
    """A range across a clock change is as long as its shortest possible reading."""
    undated = np.isnan(ends.midnight)
    finish = np.where(undated, np.nan_to_num(starts.midnight), 0) + ends.wall
    finish = snapped(finish + DAY * (undated & (finish < starts.wall)))
    begin = snapped(starts.wall)
    by_wall = finish - begin
    readings = [np.where(by_wall < DAY, by_wall, np.nan)]
    readings += [
        zones.to_utc(finish, zone, last) - zones.to_utc(begin, zone, first)
        for first, last in ((True, True), (True, False))
    ]
    shortest = np.fmin.reduce([np.where(reading > 0, reading, np.nan) for reading in readings])
    by_offsets = by_wall - (ends.offset_s - starts.offset_s)
    return np.where(np.isnan(by_offsets), np.nan_to_num(shortest), by_offsets)
