"""Reads a wide or a long table, from a file or a frame."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ufls_dsl.arrays import Floats
from ufls_dsl.diagnostics import InputError
from ufls_dsl.dispatches.headings import Headings
from ufls_dsl.dispatches.own_tables import is_own, plant_part
from ufls_dsl.dispatches.readings import Readings, Slot
from ufls_dsl.dispatches.table_layout import Entry, Layout, find_layout
from ufls_dsl.dispatches.table_times import SKIPPED, RowTimes, read_row_times
from ufls_dsl.dispatches.table_values import read_values
from ufls_dsl.dispatches.unmatched import is_extra, listing, misspelt, nearest
from ufls_dsl.ir import Model
from ufls_dsl.series import Frame, ReadOptions
from ufls_dsl.series.cells import Field, check_shape
from ufls_dsl.series.formats import read_file
from ufls_dsl.series.hidden_cells import hidden_warnings
from ufls_dsl.series.layout import TOTAL, find_table
from ufls_dsl.series.numbers import is_number
from ufls_dsl.series.table import Table
from ufls_dsl.series.unused_times import is_named_for_time
from ufls_dsl.series.zones import ZONE_HINT

_FILL_HINT = "give its value; or, if every such gap means that a plant is off, set `fill = zero`"


def read_table_file(model: Model, path: Path, options: ReadOptions) -> Readings:
    cells, _ = read_file(path, options, as_shown=True)
    table = find_table(cells, options.header)
    if options.header is None and (row := _header_above(table, Headings(model))):
        table = find_table(cells, row)
    return _read_table(model, table, options)


def _header_above(table: Table, headings: Headings) -> int | None:
    """A row that names more plant than the one that was taken for the header, if there is one."""
    frame, taken = table.cells.frame, table.header_row or 0
    counts = {
        row: sum(headings.match(text.strip()) is not None for text in frame.loc[row] if text)
        for row in frame.index[frame.index <= taken][:-20:-1].tolist()
    }
    best = max(counts, key=lambda row: counts[row], default=taken)
    return best if best != taken and counts[best] > 1 else None


def read_frame(model: Model, given: pd.DataFrame, title: str) -> Readings:
    if given.empty:
        raise InputError.of(f"{title} is empty", "check how its rows and columns were chosen")
    check_shape(title, *given.shape)
    frame = Frame(title, given, {})
    table = frame.table(None)
    return _read_table(model, table, frame.with_defaults(ReadOptions()), given.index)


def _read_table(
    model: Model, table: Table, options: ReadOptions, index: pd.Index | None = None
) -> Readings:
    headings = Headings(model)
    table.field(0).refuse(
        table.misaligned_rows,
        "begins a row whose cells do not line up with the header",
        "look for a missing cell, or a comma in a number that is not quoted",
    )
    whole, (table, notes) = table, plant_part(table) if is_own(table) else (table, [])
    layout = find_layout(table, headings, options)
    _refuse_two_entries(table, layout.entries)
    columns = sorted({entry.column for entry in layout.entries})
    _refuse_stray_rows(whole, columns)
    times = read_row_times(table, layout.times, layout.group, options, model.horizon)
    if not layout.times.positions and options.time is not False:
        _refuse_unread_times(table, layout, index)

    _refuse_misspelt_rows(layout, times)
    step_h = times.period.step_s / 3600
    read = list(read_values(table, layout, headings.assets, options, step_h))
    # A table that lists a generator at zero does not leave out those that are off.
    lists_zeros = any(
        entry.match.slot.quantity == "power" and (numbers == 0).any()
        for entry, _, numbers in read
        if headings.assets.committed[entry.match.slot.asset]
    )
    values: dict[Slot, Floats] = {}
    filled = {}
    for entry, cells, numbers in read:
        by_step = _by_step(entry, cells, numbers, times, options, lists_zeros)
        if (gaps := np.isnan(by_step)).any():
            filled[entry.heading] = np.flatnonzero(gaps)
        is_count = entry.match.slot.quantity == "online"  # which can be told from the power
        values[entry.match.slot] = by_step if is_count else np.nan_to_num(by_step)
    notes += [*times.notes, *layout.notes]
    if layout.passed:
        notes.append(f"not read from {table.file}: {listing(layout.passed)}")
    notes += [warning.message for warning in hidden_warnings(table, columns, ())]
    if filled:
        first = times.label(min(steps[0] for steps in filled.values()))
        notes.append(
            f"a plant is taken to be off where {table.file} gives it no value, as for "
            f"{listing(filled)} ({sum(map(len, filled.values())):,} in all, the first at {first})"
        )
    entry_word = "column" if layout.name_column is None else "row"
    # A unit that was off throughout then has no row, unless it goes by another name.
    omits = layout.name_column is not None and bool(
        options.fill or (filled and all(map(is_extra, layout.strangers)))
    )
    return Readings(table.file, times.period, values, layout.unmatched, notes, entry_word, omits)


def _by_step(
    entry: Entry,
    cells: Field,
    numbers: Floats,
    times: RowTimes,
    options: ReadOptions,
    lists_zeros: bool,
) -> Floats:
    """NaN where the plant may be taken to be off."""
    step = times.step[entry.rows]
    real = step != SKIPPED
    cells.refuse(~real & (np.abs(numbers) > 0), "is at a time that the clocks skip", ZONE_HINT)
    may_be_off = entry.match.slot.quantity != "energy"
    if not (options.fill and may_be_off):
        cells.refuse(real & np.isnan(numbers), "is not a number", _FILL_HINT)
    values, has_row = np.full(times.period.steps, np.nan), np.zeros(times.period.steps, dtype=bool)
    values[step[real]], has_row[step[real]] = numbers[real], True
    if has_row.all():
        return values
    if not times.field.texts[0]:
        message = (
            f"{cells.file} has no times, and `{entry.heading}` has fewer rows than other plant"
        )
        raise InputError.of(message, "add a column of times")
    if not may_be_off or ((lists_zeros or (numbers == 0).any()) and not options.fill):
        at = int(has_row.argmin())
        near = cells.rows[np.abs(step - at).argmin()]
        message = f"{cells.file} has no row for `{entry.heading}` at {times.label(at)}"
        raise InputError.of(f"{message}; its nearest is row {near}", _FILL_HINT)
    doubled = real & times.is_doubled[step]
    texts = times.field.take(entry.rows[doubled])
    texts.refuse(
        ~pd.Series(texts.texts).duplicated(keep=False).to_numpy(),
        f"comes twice, but `{entry.heading}` has only one row for it",
        "add its other row, or write each time with its date and its offset from UTC",
    )
    return values


def _refuse_two_entries(table: Table, entries: list[Entry]) -> None:
    seen: dict[Slot, Entry] = {}
    for entry in entries:
        if (first := seen.setdefault(entry.match.slot, entry)) is not entry:
            places = (
                f"`{one.heading}` (row {table.body.index[one.rows[0]]}, column {one.column + 1})"
                for one in (first, entry)
            )
            message = f"{table.file} gives the same figure as {' and as '.join(places)}"
            raise InputError.of(message, "keep one of them, or spell the name in one way")


def _refuse_misspelt_rows(layout: Layout, times: RowTimes) -> None:
    """A name is a mistake for a plant's if it fills that plant's gaps, or is in them and alike."""
    with_gaps = [each for each in layout.entries if len(each.rows) < times.period.steps]
    for name, rows in layout.strangers.items() if with_gaps else ():
        free = [e for e in with_gaps if not np.isin(times.step[rows], times.step[e.rows]).any()]
        filled = (e.heading for e in free if len(e.rows) + len(rows) == times.period.steps)
        if meant := nearest(name, [each.heading for each in free]) or next(filled, ""):
            raise InputError([misspelt(layout.unmatched[name], name, meant)])


def _refuse_stray_rows(table: Table, columns: list[int]) -> None:
    """A row of numbers that was taken for a note would shorten the dispatch, or lose a plant."""
    frame = table.cells.frame
    outside = frame[~frame.index.isin(table.body.index) & (frame.index > (table.header_row or 0))]
    for row, cells in zip(outside.index, outside.to_numpy(), strict=True):
        texts = [text.strip() for text in cells]
        numbers = sum(is_number(texts[at]) for at in columns)
        is_header = texts == table.names
        if numbers * 2 > len(columns) and not is_header and not any(map(TOTAL.match, texts)):
            at = table.kinds.index("time") if "time" in table.kinds and texts[0][:1] != "#" else 0
            cell = replace(table, body=frame.loc[[row]]).field(at)
            hint = "correct it, or delete the row if it is not a step of the dispatch"
            raise cell.error(0, "does not begin a row of data, but the row has numbers", hint)


def _refuse_unread_times(table: Table, layout: Layout, index: pd.Index | None) -> None:
    """Read from the model's start, a dispatch of another day would meet the wrong demand."""
    used = {entry.column for entry in layout.entries}
    for at, name in enumerate(table.names):
        if at not in used and is_named_for_time(name):
            hint = "write times like `2030-01-13 17:00`; or, for one step a row, set `time = false`"
            raise table.field(at).error(0, "cannot be read as a time", hint)
    counts = (pd.RangeIndex(first, first + len(table.body)) for first in (0, 1))
    if index is not None and layout.name_column is None and not any(map(index.equals, counts)):
        raise InputError.of(
            f"{table.file} has no times, and its index does not count its rows from 0 or 1",
            "give it a `DatetimeIndex`; or, for one step a row, use `reset_index(drop=True)`",
        )
