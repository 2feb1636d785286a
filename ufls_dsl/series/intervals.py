"""Turns rows into consecutive intervals. Gaps, bad cells and conflicts are marked or filled."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir.series import DataSource
from ufls_dsl.series.cells import RECALCULATE_HINT, Field
from ufls_dsl.series.column import MAX_STEPS, Column, MissingRange
from ufls_dsl.series.dates import DAY
from ufls_dsl.series.options import Fill
from ufls_dsl.series.spacing import gap_tolerance, usual_spacing
from ufls_dsl.series.timeline import Timeline
from ufls_dsl.series.zones import ZONE_HINT

FILL_HINT = 'correct the file, or set `fill` to "interpolate", "previous" or "zero"'
EDGE_HINT = "correct the file: this `fill` has no value to start from here"
GOOD, BAD_CELL, MISALIGNED, CONFLICT, GAP, NO_RESULT = range(6)


def build_column(
    source: DataSource,
    field: Field,
    values: Floats,
    misaligned: Bools,
    timeline: Timeline,
    fill: Fill | None,
) -> Column:
    values = np.where(misaligned, np.nan, values)
    if fill is None:
        timeline = _at_own_resolution(timeline, field, values)
    skipped = np.isnan(timeline.starts)
    # Some exports keep an empty row for the hour that the clocks skip.
    with_value = timeline.order[skipped & (np.nan_to_num(values[timeline.order]) != 0)]
    if len(with_value) or skipped.all():
        at = int(with_value[0]) if len(with_value) else 0
        raise field.error(at, f"is at a time that the clocks skip in {timeline.zone}", ZONE_HINT)
    by_time = np.argsort(timeline.starts, kind="stable")[: (~skipped).sum()]
    rows, conflicts, kept = _merge_duplicates(
        timeline.order[by_time], timeline.starts[by_time], values
    )
    starts, ends = timeline.starts[by_time][kept], timeline.ends[by_time][kept]
    uncalculated = np.isin(field.rows, list(field.uncalculated))
    states = np.select(
        [uncalculated[rows], conflicts != rows, misaligned[rows], np.isnan(values[rows])],
        [NO_RESULT, CONFLICT, MISALIGNED, BAD_CELL],
        GOOD,
    )

    lengths = (ends - starts)[:-1]
    gaps = np.flatnonzero(starts[1:] - ends[:-1] > gap_tolerance(lengths))
    edges = np.insert(np.append(starts, ends[-1]), gaps + 1, ends[gaps]).astype(np.int64)
    states = np.insert(states, gaps + 1, GAP)
    conflicts = np.insert(conflicts, gaps + 1, rows[gaps + 1])
    rows = np.insert(rows, gaps + 1, rows[gaps])
    known_values = np.where(states == GOOD, values[rows], np.nan)

    if fill == "interpolate":
        edges, parents = _split_gaps(field, edges, gaps + 1 + np.arange(len(gaps)), lengths[gaps])
        known_values, states = known_values[parents], states[parents]
        rows, conflicts = rows[parents], conflicts[parents]
    # A formula does have a value, so `fill` must not put another in its place.
    repaired = np.where(states == NO_RESULT, np.nan, _filled(known_values, edges, fill))
    filled = np.isnan(known_values) & ~np.isnan(repaired)
    states[filled] = GOOD
    hint = FILL_HINT if fill is None else EDGE_HINT
    missing = []
    for first, last in _runs(states):
        state, span = states[first], edges[[first, last + 1]]
        message = _describe(field, timeline, state, rows[[first, last]], conflicts[first], span)
        missing.append(
            MissingRange(first, last, message, RECALCULATE_HINT if state == NO_RESULT else hint)
        )
    return Column(source, timeline.clock, edges, repaired, filled, tuple(missing), timeline.zone)


def _at_own_resolution(timeline: Timeline, field: Field, values: Floats) -> Timeline:
    """A column with a value on only every second row, or every few, has longer intervals."""
    has_value = ~np.isnan(values[timeline.order])
    if timeline.clock == "steps" or not 2 <= has_value.sum() <= (len(has_value) + 1) / 2:
        return timeline
    times = timeline.ends if timeline.marks_ends else timeline.starts
    span, row = usual_spacing(times[has_value]), usual_spacing(times)
    if not span or not row or span <= row or DAY % span:
        return timeline
    kept = ((times - np.nanmin(times[has_value])) % span == 0) | np.isnan(times)
    is_filler = np.isin(field.texts[timeline.order], ("", "-")) & ~kept
    enough = has_value.sum() >= (2 if span == 2 * row else 3) and is_filler.sum() >= 2
    if not enough or not (kept | is_filler).all() or has_value.sum() * 2 <= kept.sum():
        return timeline
    starts = times[kept] - span * timeline.marks_ends
    return replace(timeline, order=timeline.order[kept], starts=starts, ends=starts + span)


def _merge_duplicates(rows: Ints, starts: Floats, values: Floats) -> tuple[Ints, Ints, Bools]:
    """For each time, its first row and any row that conflicts. Also a mask of the first rows."""
    is_first = np.diff(starts, prepend=-np.inf) > 0
    group = np.cumsum(is_first) - 1
    kept = rows[is_first]
    ours, theirs = values[kept][group], values[rows]
    disagrees = (ours != theirs) & ~(np.isnan(ours) & np.isnan(theirs))
    conflicts = kept.copy()
    conflicts[group[disagrees]] = rows[disagrees]
    return kept, conflicts, is_first


def _split_gaps(field: Field, edges: Ints, gaps: Ints, lengths: Floats) -> tuple[Ints, Ints]:
    """Cut each gap into intervals of one row. Returns the edges, and each parent interval."""
    if ((edges[gaps + 1] - edges[gaps]) / lengths).sum() > MAX_STEPS:
        raise InputError.of(f"{field.file} has gaps too long to fill", "look for a mistyped year")
    cuts = (
        np.arange(edges[gap], edges[gap + 1], int(length))
        for gap, length in zip(gaps, lengths, strict=True)
    )
    finer = np.unique(np.concatenate([edges, *cuts]))
    return finer, np.searchsorted(edges, finer[:-1], side="right") - 1


def _filled(values: Floats, edges: Ints, fill: Fill | None) -> Floats:
    known = ~np.isnan(values)
    if fill == "zero":
        return np.nan_to_num(values)
    if fill == "previous":
        return values[np.maximum.accumulate(np.where(known, np.arange(len(values)), 0))]
    if fill == "interpolate" and known.any():
        middles = (edges[:-1] + edges[1:]) / 2
        between = np.interp(middles, middles[known], values[known], left=np.nan, right=np.nan)
        return np.where(known, values, between)
    return values


def _runs(states: Ints) -> list[tuple[int, int]]:
    """The first and last interval of each run with the same fault."""
    firsts = np.flatnonzero(np.diff(states, prepend=-1))
    lasts = np.append(firsts[1:], len(states)) - 1
    faulty = states[firsts] != GOOD
    return list(zip(firsts[faulty].tolist(), lasts[faulty].tolist(), strict=True))


def _describe(
    field: Field, timeline: Timeline, state: int, rows: Ints, other: int, span: Ints
) -> str:
    first, last = rows
    if state == NO_RESULT:
        return field.uncalculated[field.rows[first]].problem(field.file)
    if state == GAP:
        start, end = (_time_text(timeline, edge) for edge in span)
        return f"{field.place(first, other)}: the rows from {start} to {end} are missing"
    if state == CONFLICT:
        return (
            f"{field.place(first)}: {field.quote(first)} conflicts with {field.quote(other)} in "
            f"row {field.rows[other]}, which is also for {_time_text(timeline, span[0])}"
        )
    if state == MISALIGNED:
        return (
            f"{field.place(first, last)}: the cells do not line up with the header; "
            "look for a missing cell, or a comma in a number that is not quoted"
        )
    more = "" if first == last else ", and nor are the other cells"
    return f"{field.place(first, last)}: {field.quote(first)} is not a number{more}"


def _time_text(timeline: Timeline, seconds: int) -> str:
    if timeline.clock == "calendar":
        return f"{datetime.fromtimestamp(int(seconds), timeline.zone):%Y-%m-%d %H:%M %Z}"
    return f"{seconds // 3600 % 24:02d}:{seconds // 60 % 60:02d}"
