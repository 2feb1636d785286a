"""Finds the time zone that a file states, and checks it against the model's."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd

from ufls_dsl.arrays import Floats
from ufls_dsl.diagnostics import InputError
from ufls_dsl.series import names, zones
from ufls_dsl.series.cells import Field
from ufls_dsl.series.dates import DAY, WallTimes
from ufls_dsl.series.notes import Clause, clauses_about
from ufls_dsl.series.table import Table
from ufls_dsl.series.zone_names import (
    AMBIGUOUS_NAMES,
    FOLLOW_SUMMER_TIME,
    as_offset,
    offset_of,
    possible_zones,
    zones_in,
)
from ufls_dsl.series.zones import offsets_at_noon
from ufls_dsl.time_zones import find_zone

CONTRADICTION_HINT = "remove `timezone` from `csv(...)`, or correct the file if it is wrong"
_ABOUT_TIME = re.compile(r"(?i)time|zeit|hour|heure|hora|date|\btz\b|(?-i:[A-Z]{3}/[A-Z]{4})")
_ABOUT_THE_EXPORT = re.compile(
    r"(?i)\b(generated|(export|creat|download|extract|updat|publish|print|modifi|retriev)ed"
    r"|as of|erstellt|stand)\b(?!.*\b(times|time ?stamps|zone)\b).*\d"
)
_STAMP = re.compile(r"(?i)(?<![+\d:-])\d\d?:\d\d(:\d\d)? ?([ap]m )?(\(?[a-z]{3,}\S*)?")
_DENIED = re.compile(r"(?i)\b(not( in)?|from|nicht|instead of|rather than) [\w/+:-]+")
_WINTER_AND_SUMMER = np.array([datetime(2030, at, 15, tzinfo=UTC).timestamp() for at in (1, 7)])


class StatedZone(NamedTuple):
    zones: list[str]
    place: str
    in_notes: bool = False


def stated_zone(table: Table, columns: Sequence[int]) -> StatedZone | None:
    """The zone that the file gives for `columns`. A header comes before a note."""
    for column in columns:
        header = f"{table.names[column]} {table.units[column] if table.units else ''}".strip()
        if found := zones_in(header, about_time=True):
            return StatedZone(found, f"the header `{header}`")
    own, general = clauses_about(table, columns, "time")
    if any(names.mentions(table.names[column], names.LOCAL) for column in columns):
        general = [one for one in general if names.mentions(one.text, names.LOCAL)] or (
            general if table.kinds.count("time") == 1 else []
        )
    general += [  # as in `Load (MW, UTC)`
        Clause(table.header_row or 1, bracket)
        for name, kind in zip(table.names, table.kinds, strict=True)
        if kind == "number" and not _ABOUT_TIME.search(name.partition("(")[0])
        for bracket in re.findall(r"[(\[](.*?Wh?\b.*?)[)\]]", name)
    ]
    on_time = [one for one in general if _ABOUT_TIME.search(one.text)]
    for clauses in (own, on_time, general):
        stated = [(one.row, zone) for one in clauses for zone in _zones_in_note(one)]
        if stated:
            found = list(dict.fromkeys(zone for _, zone in stated))
            return StatedZone(found, f"the note in row {stated[0][0]}", in_notes=True)
    return None


def is_in_utc(table: Table, column: int) -> bool:
    stated = stated_zone(table, [column])
    return stated is not None and all(offset_of(zone) == 0 for zone in stated.zones)


def _zones_in_note(clause: Clause) -> list[str]:
    if _ABOUT_THE_EXPORT.search(clause.text):
        return []
    text = _DENIED.sub("", clause.text)
    if len(_STAMP.findall(clause.text)) == 1:  # one time dates the export; two span the data
        text = _STAMP.sub("", text)
    return zones_in(text, bool(_ABOUT_TIME.search(text)), in_prose=True)


def with_zone_column(table: Table, column: int, times: WallTimes) -> WallTimes:
    """Give the times their zones from a column such as `Time Zone` or `GMT Offset`."""
    is_local = [names.mentions(name, names.LOCAL) for name in table.names]
    has_own_zone = times.labels.any() or not np.isnan(times.offset_s).all()
    if has_own_zone or zones_in(table.names[column], about_time=True):
        return times
    for at, name in enumerate(table.names):
        first = table.first_cell(at)
        holds_zones = table.kinds[at] == "text" and zones_in(first, about_time=False) == [first]
        if not (names.mentions(name, names.ZONE) or holds_zones) or table.kinds[at] == "blank":
            continue
        if table.kinds.count("time") > 1 and any(is_local) and not is_local[column]:
            break
        field = table.field(at)
        codes, texts = pd.factorize(field.texts)
        labels = np.array([as_offset(text) for text in texts], dtype=object)
        if any(zones_in(label, about_time=True) for label in labels):
            unknown = np.array([not zones_in(label, about_time=True) for label in labels])
            field.refuse(unknown[codes], "is not a known time zone", "correct the cell")
            offsets = np.array([offset_of(label) for label in labels], dtype=float)
            return replace(times, labels=labels[codes], offset_s=offsets[codes])
    return times


def resolve_zone(
    file: str, stated: StatedZone, wall: Floats, given: str | None, default: str
) -> tzinfo:
    """The zone that the file means. `given` is the option, and `default` the horizon's zone."""
    days = _days_of(wall)
    options = [possible_zones(name) for name in stated.zones]
    shared = [zone for zone in options[0] if all(zone in others for others in options)]
    if stated.zones == ["GMT"]:  # London's clocks only beside BST
        shared = shared[:1]
    possible = shared or [zone for each in options for zone in each]
    label = "/".join(stated.zones)
    if given is not None:
        zone = find_zone(given)
        if _agrees(zone, possible, days) or zones.follows_changes_of(zone, wall):
            return zone
        raise InputError.of(
            f"{file}: {stated.place} says that the times are in {label}, but `timezone` is {given}",
            CONTRADICTION_HINT,
        )
    home = find_zone(default)
    if shared:
        near = [zone for zone in shared if default != "UTC" and _is_near(zone, home)]
        if not near and not AMBIGUOUS_NAMES.issuperset(stated.zones):
            near = [zone for zone in shared if _is_near(zone, shared[0])]
        likely = near or shared
        if FOLLOW_SUMMER_TIME & {*stated.zones} or all(
            _agrees(z, likely[:1], days) for z in likely
        ):
            return likely[0]
    elif (matching := _zone_with_offsets(stated.zones, home)) is not None:
        return matching
    raise InputError.of(
        f"{file}: the zone {label} in {stated.place} has more than one meaning", zones.ZONE_HINT
    )


def _zone_with_offsets(stated: list[str], home: tzinfo) -> tzinfo | None:
    """The zone in `Europe/Berlin (UTC+1)`; or the horizon's, in `UTC+1, in summer UTC+2`."""
    offsets = {offset_of(name) for name in stated} - {None}
    places = [possible_zones(name)[0] for name in stated if "/" in name]
    zone = places[0] if places else home
    its_own = set(offsets_at_noon(zone, _WINTER_AND_SUMMER).tolist())
    if len(places) == 1 and "UTC" not in stated and offsets and offsets <= its_own:
        return zone
    return zone if not places and offsets == its_own else None


def named_offsets(field: Field, times: WallTimes, given: str | None, default: str) -> Floats:
    """The cells' offsets. NaN where a name means the model's own zone, as CST does in China."""
    offsets, zone = times.offset_s.copy(), find_zone(given or default)
    for label in set(times.labels[~np.isnan(offsets)]) - {""}:
        rows, possible = times.labels == label, possible_zones(label.upper())
        agreeing = [one for one in possible if _is_near(one, zone)]
        if agreeing and not _is_near(agreeing[0], possible[0]):
            offsets[rows] = np.nan
        elif given and label.isalpha() and not _agrees(zone, possible, _days_of(times.wall[rows])):
            problem = f"is in {label}, but `timezone` is {given}"
            field.refuse(rows & ~zones.has_offsets(zone, times), problem, CONTRADICTION_HINT)
    return offsets


def _days_of(wall: Floats) -> Floats:
    is_dated = np.abs(wall).max() > 366 * DAY
    return np.unique(wall // DAY) * DAY if is_dated else _WINTER_AND_SUMMER


def _agrees(zone: tzinfo, possible: Sequence[tzinfo], days: Floats) -> bool:
    """Whether on each day the zone's clocks show the time of one of the possible zones."""
    ours = offsets_at_noon(zone, days)
    return bool(np.any([offsets_at_noon(other, days) == ours for other in possible], axis=0).all())


def _is_near(zone: tzinfo, other: tzinfo) -> bool:
    apart = offsets_at_noon(zone, _WINTER_AND_SUMMER) - offsets_at_noon(other, _WINTER_AND_SUMMER)
    return bool(np.abs(apart).min() <= 3600)
