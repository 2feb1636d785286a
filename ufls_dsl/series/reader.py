"""Reads a column from a data file: bytes → cells → table → times and numbers → column."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir.series import DataSource
from ufls_dsl.series import sums
from ufls_dsl.series.cells import RECALCULATE_HINT
from ufls_dsl.series.column import Column, DataWarning
from ufls_dsl.series.formats import read_file
from ufls_dsl.series.frames import Frame
from ufls_dsl.series.hidden_cells import hidden_warnings
from ufls_dsl.series.intervals import build_column
from ufls_dsl.series.layout import find_table
from ufls_dsl.series.numbers import with_switches
from ufls_dsl.series.options import ReadOptions, as_keys
from ufls_dsl.series.samples import Samples, read_samples
from ufls_dsl.series.stated_unit import stated_unit
from ufls_dsl.series.table import Table
from ufls_dsl.series.time_columns import TimeColumns, find_time_columns
from ufls_dsl.series.timeline import Timeline, read_timeline
from ufls_dsl.series.unused_times import unused_times


@dataclass(frozen=True)
class _File:
    path: Path | Frame
    table: Table
    digest: str
    timelines: dict[TimeColumns, Timeline] = field(default_factory=dict)


class SeriesReader:
    """Parses each file once, however many of its columns are read.

    `timezone` applies if neither the file nor the options name a zone.
    """

    def __init__(self, timezone: str = "UTC") -> None:
        self._timezone = timezone
        self._files: dict[tuple[Path | Frame, ReadOptions], _File] = {}

    def read(self, path: Path | str | Frame, options: ReadOptions) -> Column:
        if not isinstance(path, Frame):
            return self._read(self._open(Path(path), options), options)[0]
        column, timeline = self._read(self._open(path, options), path.with_defaults(options))
        path.check_times(timeline, options, self._timezone)
        return column

    def read_samples(self, path: Path | Frame, options: ReadOptions) -> Samples:
        table = self._open(path, options).table
        options = path.with_defaults(options) if isinstance(path, Frame) else options
        return read_samples(table, options, self._timezone)

    def _read(self, file: _File, options: ReadOptions) -> tuple[Column, Timeline]:
        table = file.table
        columns = _named_columns(table, options)
        times = find_time_columns(table, options, columns)
        file, cut_short = _without_uncalculated_times(file, times)
        table = file.table
        if times not in file.timelines:
            file.timelines[times] = read_timeline(table, options, times, self._timezone)
        timeline = file.timelines[times]
        columns = _value_columns(table, timeline, options, columns)
        parts = [_read_column(file, timeline, column, options) for column in columns]
        built = parts[0] if len(parts) == 1 else sums.total(table.file, parts)
        unused = unused_times(table, timeline, columns) if options.time is None else ()
        hidden = hidden_warnings(table, columns, (*as_keys(options.sum), options.column))
        money = () if options.column else _money_left_out(table, timeline, columns, options)
        warnings = *cut_short, *timeline.warnings, *unused, *hidden, *money
        return replace(built, warnings=warnings), timeline

    def _open(self, path: Path | Frame, options: ReadOptions) -> _File:
        key = path, options.model_copy(update={"column": None, "sum": None, "fill": None})
        if key not in self._files and options.where is not None:
            whole = self._open(path, options.model_copy(update={"where": None}))
            body = whole.table.body[whole.table.body.index.isin(options.where)]
            if body.empty:
                message = f"the rows of {whole.table.file} that `where` chooses hold no numbers"
                raise InputError.of(message, "check the condition")
            self._files[key] = _File(path, replace(whole.table, body=body), whole.digest)
        elif key not in self._files and isinstance(path, Frame):
            self._files[key] = _File(path, path.table(options.decimal), path.digest)
        elif key not in self._files and isinstance(path, Path):
            cells, digest = read_file(path, options)
            self._files[key] = _File(path, find_table(cells, options.header), digest)
        return self._files[key]


def _without_uncalculated_times(file: _File, times: TimeColumns) -> tuple[_File, list[DataWarning]]:
    """Leave out the last rows of a workbook if their times are formulas with no result."""
    table, cells = file.table, file.table.cells.uncalculated.items()
    formulas = {row: one for (row, column), one in cells if column in times.positions}
    has_time = ~table.body.index.isin(list(formulas))
    if has_time.all() or (kept := int(has_time.argmin())) < 2 or has_time[kept:].any():
        return file, []
    message = f"{formulas[table.body.index[kept]].problem(table.file)}, so the data ends above it"
    shorter = replace(table, body=table.body.iloc[:kept])
    return _File(file.path, shorter, file.digest), [DataWarning(message, RECALCULATE_HINT)]


def _read_column(file: _File, timeline: Timeline, column: int, options: ReadOptions) -> Column:
    table = file.table
    if not timeline.columns and options.header is None and not isinstance(options.column, str):
        table.refuse_doubtful_header(column)
    cells = table.field(column)
    numbers = table.numbers(column, options.decimal, cells)
    unread = np.isnan(numbers.values).sum()
    if isinstance(options.column, str):
        numbers = with_switches(cells, numbers)
    source = DataSource(path=str(file.path), column=cells.name, sha256=file.digest)
    built = build_column(
        source, cells, numbers.values, table.misaligned_rows, timeline, options.fill
    )
    unit = stated_unit(table, column, numbers.unit, of_file=True)
    if (
        unit
        and unit[:2] == ("%", 1)
        and unit.basis != "explicit"
        and not np.any(numbers.values > 1)
    ):
        unit = None  # fractions are often loosely called percentages
    built = replace(built, has_switches=bool(np.isnan(numbers.values).sum() < unread))
    return replace(built, unit=unit, is_shown_in_percent=column in table.cells.percent_columns)


def _money_left_out(
    table: Table, timeline: Timeline, columns: list[int], options: ReadOptions
) -> Iterator[DataWarning]:
    others = table.columns_of("number", without=(*timeline.columns, *columns))
    if others and options.sum in (None, "all"):
        message = f"{table.file} is read without its amounts of money in {table.listing(others)}"
        yield DataWarning(message, "name what you want in `column` or `sum`")


def _named_columns(table: Table, options: ReadOptions) -> list[int]:
    """The columns of values that can be told before the columns of times are found."""
    if options.column is not None and options.sum is not None:
        raise InputError.of("`column` and `sum` both say what to read", "remove one")
    if options.column is not None:
        return [table.find(options.column)]
    if options.sum not in (None, "all"):
        return sums.listed_columns(table, as_keys(options.sum))
    numbers = table.columns_of("number")
    return numbers if len(numbers) == 1 else []


def _value_columns(
    table: Table, timeline: Timeline, options: ReadOptions, named: list[int]
) -> list[int]:
    if options.sum == "all":
        return sums.all_columns(table, timeline.columns)
    if options.column is None and options.sum is None:
        return [table.only_value_column(timeline.columns)]
    table.refuse_times_as_values(named, timeline.columns, ", or set `time = false`")
    return named
