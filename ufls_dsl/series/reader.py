"""Reads a column from a data file: bytes → cells → table → times and numbers → column."""

import hashlib
from dataclasses import replace
from pathlib import Path

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir.series import DataSource
from ufls_dsl.series.column import Column
from ufls_dsl.series.decoding import read_bytes
from ufls_dsl.series.formats import read_cells
from ufls_dsl.series.layout import find_table
from ufls_dsl.series.numbers import read_numbers
from ufls_dsl.series.options import ColumnKey, ReadOptions
from ufls_dsl.series.pieces import build_column
from ufls_dsl.series.table import Table
from ufls_dsl.series.timeline import Timeline, read_timeline


class SeriesReader:
    """Parses each file once, however many of its columns are read.

    `timezone` is that of times for which neither the file nor the options name one.
    """

    def __init__(self, timezone: str = "UTC") -> None:
        self._timezone = timezone
        self._files: dict[tuple[Path, ReadOptions], tuple[Table, Timeline, str]] = {}

    def read(self, path: Path | str, options: ReadOptions) -> Column:
        path = Path(path)
        table, timeline, digest = self._open(path, options)
        column = _value_column(table, timeline, options.column)
        if not timeline.columns and options.header is None and not isinstance(options.column, str):
            table.refuse_doubtful_header(column)
        field = table.field(column)
        numbers = read_numbers(
            field, options.decimal, table.sample_beside(column), table.cells.dots_are_decimal
        )
        source = DataSource(path=str(path), column=field.name, sha256=digest)
        built = build_column(
            source, field, numbers.values, table.misaligned_rows(), timeline, options.fill
        )
        return replace(built, unit_hint=numbers.unit or table.unit(column))

    def _open(self, path: Path, options: ReadOptions) -> tuple[Table, Timeline, str]:
        key = path, options.model_copy(update={"column": None, "fill": None})
        if key not in self._files:
            data = read_bytes(path)
            table = find_table(read_cells(path.name, data, options), options.header)
            timeline = read_timeline(table, options, self._timezone)
            self._files[key] = table, timeline, hashlib.sha256(data).hexdigest()
        return self._files[key]


def _value_column(table: Table, timeline: Timeline, key: ColumnKey | None) -> int:
    numbers = [
        at for at, kind in enumerate(table.kinds) if kind == "number" and at not in timeline.columns
    ]
    if key is None and len(numbers) == 1:
        return numbers[0]
    choices = f"set `column` to one of {table.listing(numbers)}" if numbers else "add a column"
    if key is None:
        raise InputError.of(f"{table.file} has {len(numbers)} columns of numbers", choices)
    column = table.find(key)
    if column in timeline.columns:
        raise InputError.of(
            f"column `{table.label(column)}` of {table.file} holds its times",
            f"{choices}, or set `time = false`",
        )
    return column
