"""The zone of a file's times: what its cells, header and notes say, held to what the model says."""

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
    MEAN_THEIR_PLACE,
    NO_USUAL_MEANING,
    as_offset,
    meanings,
    offset_of,
    zones_in,
)
from ufls_dsl.time_zones import find_zone

CONTRADICTION_HINT = "remove `timezone` from `csv(...)`, or mend the file if it is wrong"
_ABOUT_TIME = re.compile(r"(?i)time|zeit|hour|heure|hora|date|\btz\b|(?-i:[A-Z]{3}/[A-Z]{4})")
_ABOUT_THE_EXPORT = re.compile(
    r"(?i)\b(generated|(export|creat|download|extract|updat|publish|print|modifi|retriev)ed"
    r"|as of|erstellt|stand)\b(?!.*\b(times|time ?stamps|zone)\b).*\d"
)
_STAMP = re.compile(r"(?i)(?<![+\d:-])\d\d?:\d\d(:\d\d)? ?([ap]m )?(\(?[a-z]{3,}\S*)?")
_DENIED = re.compile(r"(?i)\b(not( in)?|from|nicht|instead of|rather than) [\w/+:-]+")
_WINTER_AND_SUMMER = np.array([datetime(2030, at, 15, tzinfo=UTC).timestamp() for at in (1, 7)])


class Statement(NamedTuple):
    zones: list[str]
    place: str
    in_notes: bool = False


def stated_zone(table: Table, columns: Sequence[int]) -> Statement | None:
    """What the file says of the times in `columns`. The nearest statement counts."""
    for column in columns:
        header = f"{table.names[column]} {table.units[column] if table.units else ''}".strip()
        if found := zones_in(header, about_time=True):
            return Statement(found, f"the header `{header}`")
    own, general = clauses_about(table, columns, "time")
    if any(names.says(table.names[column], names.LOCAL) for column in columns):
        general = [one for one in general if names.says(one.text, names.LOCAL)] or (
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
            return Statement(found, f"the note in row {stated[0][0]}", in_notes=True)
    return None


def is_in_utc(table: Table, column: int) -> bool:
    stated = stated_zone(table, [column])
    return stated is not None and all(offset_of(zone) == 0 for zone in stated.zones)


def _zones_in_note(clause: Clause) -> list[str]:
    if _ABOUT_THE_EXPORT.search(clause.text):
        return []
    text = _DENIED.sub("", clause.text)
    if len(_STAMP.findall(clause.text)) == 1:  # of the export, where two are the data's span
        text = _STAMP.sub("", text)
    return zones_in(text, bool(_ABOUT_TIME.search(text)), in_prose=True)


def with_zone_column(table: Table, column: int, times: WallTimes) -> WallTimes:
    """Join the times to a column such as `Time Zone` or `GMT Offset`, as if it were in them."""
    is_local = [names.says(name, names.LOCAL) for name in table.names]
    has_own_zone = times.labels.any() or not np.isnan(times.offset_s).all()
    if has_own_zone or zones_in(table.names[column], about_time=True):
        return times
    for at, name in enumerate(table.names):
        first = table.first_cell(at)
        holds_zones = table.kinds[at] == "text" and zones_in(first, about_time=False) == [first]
        if not (names.says(name, names.ZONE) or holds_zones) or table.kinds[at] == "blank":
            continue
        if table.kinds.count("time") > 1 and any(is_local) and not is_local[column]:
            break
        field = table.field(at)
        codes, texts = pd.factorize(field.texts)
        labels = np.array([as_offset(text) for text in texts], dtype=object)
        if any(zones_in(label, about_time=True) for label in labels):
            unknown = np.array([not zones_in(label, about_time=True) for label in labels])
            field.refuse(unknown[codes], "is not a known time zone", "mend the cell")
            offsets = np.array([offset_of(label) for label in labels], dtype=float)
            return replace(times, labels=labels[codes], offset_s=offsets[codes])
    return times


def settle(file: str, stated: Statement, wall: Floats, given: str | None, default: str) -> tzinfo:
    """The zone that a statement means. `given` is the option, and `default` the horizon's zone."""
    days = _days_of(wall)
    options = [meanings(name) for name in stated.zones]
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
        if not near and not NO_USUAL_MEANING.issuperset(stated.zones):
            near = [zone for zone in shared if _is_near(zone, shared[0])]
        likely = near or shared
        if MEAN_THEIR_PLACE & {*stated.zones} or all(_agrees(z, likely[:1], days) for z in likely):
            return likely[0]
    elif (behind := _behind_offsets(stated.zones, home)) is not None:
        return behind
    raise InputError.of(
        f"{file}: the zone {label} in {stated.place} has more than one meaning", zones.ZONE_HINT
    )


def _behind_offsets(stated: list[str], home: tzinfo) -> tzinfo | None:
    """The zone in `Europe/Berlin (UTC+1)`; or the horizon's, in `UTC+1, in summer UTC+2`."""
    offsets = {offset_of(name) for name in stated} - {None}
    places = [meanings(name)[0] for name in stated if "/" in name]
    zone = places[0] if places else home
    its_own = set(zones.offsets_at_noon(zone, _WINTER_AND_SUMMER).tolist())
    if len(places) == 1 and "UTC" not in stated and offsets and offsets <= its_own:
        return zone
    return zone if not places and offsets == its_own else None


def named_offsets(field: Field, times: WallTimes, given: str | None, default: str) -> Floats:
    """The cells' offsets, less any whose name means the model's zone, as CST does in China."""
    offsets, zone = times.offset_s.copy(), find_zone(given or default)
    for label in set(times.labels[~np.isnan(offsets)]) - {""}:
        rows, possible = times.labels == label, meanings(label.upper())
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
    ours = zones.offsets_at_noon(zone, days)
    return bool(
        np.any([zones.offsets_at_noon(other, days) == ours for other in possible], axis=0).all()
    )


def _is_near(zone: tzinfo, other: tzinfo) -> bool:
    apart = zones.offsets_at_noon(zone, _WINTER_AND_SUMMER) - zones.offsets_at_noon(
        other, _WINTER_AND_SUMMER
    )
    return bool(np.abs(apart).min() <= 3600)
