"""The period of a table, and the step of each row. No step may be missing."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.diagnostics import InputError
from ufls_dsl.dispatches.readings import Period
from ufls_dsl.ir import Horizon
from ufls_dsl.series import ReadOptions
from ufls_dsl.series.cells import Field
from ufls_dsl.series.spacing import usual_spacing
from ufls_dsl.series.table import Table
from ufls_dsl.series.time_columns import TimeColumns
from ufls_dsl.series.timeline import Timeline, read_timeline
from ufls_dsl.series.zones import ZONE_HINT

ELAPSED = "time (s)"  # heads the times since the model's start, as a frame gives them
SKIPPED = -1  # the step of a row at a time that the clocks skip


@dataclass(frozen=True, eq=False)
class RowTimes:
    period: Period
    step: Ints  # by row
    field: Field  # the cells that give the times
    is_doubled: Bools  # by step: its local time comes twice, and only the rows' order tells which
    notes: list[str]

    def label(self, step: int) -> str:
        return self.field.quote(int(np.argmax(self.step == step)))


def read_row_times(
    table: Table, columns: TimeColumns, group: Ints, options: ReadOptions, horizon: Horizon
) -> RowTimes:
    """`group` numbers the series that each row belongs to. Each may have a time only once."""
    rows = np.arange(len(group))
    field = _joined(table, columns)
    text = pd.factorize(field.texts)[0]
    turn = pd.Series(rows).groupby([group, text]).cumcount().to_numpy()
    moment = pd.factorize(text * (turn.max() + 1) + turn)[0]
    if group.any() and columns.counter and not columns.date and not turn.any():
        counts = pd.to_numeric(pd.Series(field.texts), errors="coerce")
        if not counts.hasnans:  # one plant's rows need not have every number
            moment = np.unique(counts, return_inverse=True)[1]
    first_rows = np.unique(moment, return_index=True)[1]
    distinct = replace(table, body=table.body.iloc[first_rows])

    notes = []
    if len(set(text)) == 1 and columns.positions and options.interval is None:
        options = options.model_copy(update={"interval": horizon.step_h})
        notes.append(f"{table.file} has only one time, which is taken to last one step")
    timeline = _timeline(distinct, columns, options, horizon, notes)
    starts = np.empty(len(first_rows))
    starts[timeline.order] = timeline.starts
    starts, length = starts[moment], float(np.fmin.reduce(timeline.ends - timeline.starts))
    # Units may be polled a few seconds apart, though each is read only once in some minutes.
    if (
        length < 60
        and group.any()
        and (usual_spacing(starts[group == np.bincount(group).argmax()]) or 0) > 280
    ):
        starts = np.round(starts / 60) * 60
        length = usual_spacing(starts) or length
        starts -= length * timeline.marks_ends
    real = ~np.isnan(starts)
    field.refuse(~real & ~real.any(), f"is skipped by the clocks in {timeline.zone}", ZONE_HINT)

    _refuse_repeats(field.take(real), group[real], starts[real])
    times, where, position = np.unique(starts[real], return_index=True, return_inverse=True)
    _refuse_gaps(field.take(rows[real][where]), times, length, timeline)
    step = np.full(len(rows), SKIPPED)
    step[real] = position
    doubled = pd.Series(text[real][where]).duplicated(keep=False).to_numpy()
    period = _period(timeline, int(times[0]), int(length), len(times), horizon)
    if timeline.clock == "elapsed" and field.name == ELAPSED:
        period = period._replace(offset_s=round(float(field.texts[first_rows[timeline.order[0]]])))
    elif timeline.clock != "calendar":
        first = "the model's first day" if period.offset_s else "the model's start"
        each = ", with one step to a row" * (timeline.clock == "steps")
        notes.append(f"{table.file} has no dates, so it is read from {first}{each}")
    if timeline.marks_ends:
        notes.append(f"each time in {table.file} is read as the end of its step")
    notes += [warning.message for warning in timeline.warnings]
    return RowTimes(period, step, field, doubled, notes)


def _joined(table: Table, columns: TimeColumns) -> Field:
    fields = [table.field(at) for at in columns.positions]
    if not fields:
        rows = table.body.index.to_numpy()
        return Field(table.file, table.label(0), rows, np.full(len(rows), "", dtype=object))
    joined = fields[0]
    for field in fields[1:]:
        joined = replace(joined, texts=joined.texts + " " + field.texts)
    return joined


def _timeline(
    table: Table, columns: TimeColumns, options: ReadOptions, horizon: Horizon, notes: list[str]
) -> Timeline:
    """A dispatch has no gaps, and that can show whether the day or the month comes first."""
    try:
        return read_timeline(table, options, columns, horizon.timezone)
    except InputError as error:
        if options.dayfirst is not None or "dayfirst" not in error.diagnostics[0].hint:
            raise
        unbroken = {}
        for first, dayfirst in (("day", True), ("month", False)):
            with suppress(InputError):
                chosen = options.model_copy(update={"dayfirst": dayfirst})
                timeline = read_timeline(table, chosen, columns, horizon.timezone)
                if np.diff(np.sort(timeline.starts)).max(initial=0) < 27 * 86_400:
                    unbroken[first] = timeline
        if len(unbroken) != 1:
            raise
        first, timeline = unbroken.popitem()
        notes.append(f"the dates in {table.file} are read with the {first} first, to leave no gap")
        return timeline


def _refuse_repeats(field: Field, group: Ints, starts: Floats) -> None:
    repeated = pd.MultiIndex.from_arrays([group, starts]).duplicated()
    if repeated.any():
        at = int(repeated.argmax())
        first = field.rows[np.argmax((group == group[at]) & (starts == starts[at]))]
        hint = "a dispatch gives each plant once at each time; delete one row, or correct its time"
        raise field.error(at, f"repeats the time of row {first}", hint)


def _refuse_gaps(field: Field, times: Floats, length: float, timeline: Timeline) -> None:
    """`field` has a cell for each of the `times`, which are in order."""
    spacing = np.diff(times)
    if not (wrong := spacing != length).any():
        return
    at = int(wrong.argmax())
    before = f"{field.quote(at)} in row {field.rows[at]}"
    if spacing[at] % length:
        problem = f"is {duration(spacing[at])} after {before}, but a step is {duration(length)}"
        raise field.error(at + 1, problem, "give the dispatch steps of one length")
    count, missing = int(spacing[at] // length) - 1, int(times[at] + length)
    missing += int(length) * timeline.marks_ends
    when = f"{missing // 3600 % 24:02d}:{missing // 60 % 60:02d}"
    if timeline.clock == "calendar":
        when = f"{datetime.fromtimestamp(missing, timeline.zone):%Y-%m-%d %H:%M}"
    lost = f"{when} is" if count == 1 else f"{count:,} steps of {duration(length)} from {when} are"
    hint = "add the missing rows, or check the periods on either side one at a time"
    raise field.error(at + 1, f"follows {before}, so {lost} missing", hint)


def _period(timeline: Timeline, first: int, length: int, steps: int, horizon: Horizon) -> Period:
    if timeline.clock == "calendar":
        return Period(steps, length, datetime.fromtimestamp(first, UTC))
    if timeline.clock == "steps":
        return Period(steps, round(horizon.step_h * 3600))
    if timeline.clock == "daily" and horizon.start is not None:
        local = horizon.start.astimezone(timeline.zone)
        since_midnight = local.hour * 3600 + local.minute * 60 + local.second
        return Period(steps, length, offset_s=first - since_midnight)
    return Period(steps, length)


def duration(seconds: float) -> str:
    size, unit = next(((s, u) for s, u in ((3600, "h"), (60, "min")) if not seconds % s), (1, "s"))
    return f"{seconds / size:,.0f} {unit}"
