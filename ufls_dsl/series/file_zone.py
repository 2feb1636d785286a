"""Chooses the zone in which a file's times are read."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, tzinfo
from typing import NamedTuple

import numpy as np

from ufls_dsl.series import zones
from ufls_dsl.series.cells import Field
from ufls_dsl.series.column import DataWarning
from ufls_dsl.series.dates import WallTimes
from ufls_dsl.series.stamps import REPEAT_FLAG
from ufls_dsl.series.stated_zone import (
    StatedZone,
    named_offsets,
    resolve_zone,
    stated_zone,
    with_zone_column,
)
from ufls_dsl.series.table import Table
from ufls_dsl.series.zone_names import zones_in
from ufls_dsl.time_zones import find_zone


class ZonedTimes(NamedTuple):
    times: WallTimes  # with the offsets that the file gives
    zone: tzinfo  # of the times that have none
    certain: bool  # if not, the rows are searched for another zone's clock changes
    warnings: tuple[DataWarning, ...] = ()


class FileZone(NamedTuple):
    """`given` is the `timezone` option, and `default` the horizon's zone."""

    table: Table
    columns: Sequence[int]
    given: str | None
    default: str

    def of(self, field: Field, times: WallTimes, ends: WallTimes | None) -> ZonedTimes:
        times = with_zone_column(self.table, self.columns[0], times)
        times = replace(times, offset_s=named_offsets(field, times, self.given, self.default))
        if np.isnan(times.offset_s).any():
            return self._of_times_without_offset(field, times, ends)
        return ZonedTimes(times, UTC, True, self._unused_option(field, times))

    def _of_times_without_offset(
        self, field: Field, times: WallTimes, ends: WallTimes | None, usual: str | None = None
    ) -> ZonedTimes:
        """For times with no offset. `usual` is the default zone of this kind of file."""
        bare = np.isnan(times.offset_s)
        stated = stated_zone(self.table, self.columns)
        labels = set(times.labels[bare])
        if ends is not None and bare.all() and ends.labels.all():  # one zone after a whole range
            labels |= set(ends.labels)
        in_cells = [zone for text in sorted(labels) for zone in zones_in(text, about_time=True)]
        if in_cells:
            stated = StatedZone(list(dict.fromkeys(in_cells)), f"column `{field.name}`")
        if stated and not (usual and stated.in_notes):
            zone = resolve_zone(field.file, stated, times.wall, self.given, self.default)
            return ZonedTimes(times, zone, bool(self.given) or not stated.in_notes)

        zone = find_zone(self.given or usual or self.default)
        if not self.given and not usual:
            is_local = zones.changes_its_clocks(zone, times.wall)
            fits = is_local and zones.has_offsets(zone, times)[~bare].all()
            problem = "has no offset from UTC, though other times have"
            field.refuse(bare & (not bare.all() and not fits), problem, zones.ZONE_HINT)
            problem = f"marks summer time or a repeated hour, which {zone} does not have"
            field.refuse((times.labels == REPEAT_FLAG) & (not is_local), problem, zones.ZONE_HINT)
        return ZonedTimes(times, zone, bool(self.given or usual))

    def of_days(self, field: Field, days: WallTimes, usual: str | None) -> tzinfo:
        """The zone in which periods count from midnight. An offset on a date is not enough."""
        joined = with_zone_column(self.table, self.columns[0], days)
        labels = np.full(len(days.labels), "", dtype=object) if joined is days else joined.labels
        bare = replace(days, offset_s=np.full(len(labels), np.nan), labels=labels)
        return self._of_times_without_offset(field, bare, None, usual).zone

    def _unused_option(self, field: Field, times: WallTimes) -> tuple[DataWarning, ...]:
        if not self.given or zones.has_offsets(find_zone(self.given), times).all():
            return ()
        message = f"the times in {field.file} have their own offsets, so {self.given} is not used"
        return (DataWarning(message, "remove `timezone` from `csv(...)`"),)
