"""The options of `csv(...)`. Each decides something that a file may leave ambiguous."""

from typing import Literal

from ufls_dsl.ir.base import Frozen

ColumnKey = str | int  # a name, or a position from 1
Fill = Literal["interpolate", "previous", "zero"]


class ReadOptions(Frozen):
    """None means that the reader infers it from the file, or raises an error that says why not."""

    column: ColumnKey | None = None
    sum: ColumnKey | tuple[ColumnKey, ...] | None = None  # columns to add up, or "all"
    time: ColumnKey | tuple[ColumnKey, ...] | Literal[False] | None = None  # False: no times
    timezone: str | None = None
    dayfirst: bool | None = None
    time_format: str | None = None
    marks: Literal["start", "end"] | None = None  # which end of its interval a time names
    interval: float | None = None  # hours that one row covers
    fill: Fill | None = None
    decimal: Literal[".", ","] | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    member: str | None = None  # the file to take from a zip archive
    header: int | Literal[False] | None = None  # the row that names the columns; False: none
    where: tuple[int, ...] | None = None  # the only rows to read, as the file numbers them


def as_keys(option: ColumnKey | tuple[ColumnKey, ...] | None) -> tuple[ColumnKey, ...]:
    """For an option that names one column or several."""
    return () if option is None else option if isinstance(option, tuple) else (option,)
