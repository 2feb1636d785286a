"""The sum of several columns of one file."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ufls_dsl.diagnostics import InputError
from ufls_dsl.series.column import Column, MissingRange
from ufls_dsl.series.layout import TOTAL
from ufls_dsl.series.names import ROW, mentions, normalised
from ufls_dsl.series.options import ColumnKey
from ufls_dsl.series.table import Table
from ufls_dsl.series.unused_times import is_named_for_time


def listed_columns(table: Table, keys: Sequence[ColumnKey]) -> list[int]:
    """The columns with these names or positions. In a name, `*` stands for any text."""
    found: list[int] = []
    for key in keys:
        matches = []
        if isinstance(key, str) and "*" in key and key not in table.names:
            pattern = ".*".join(map(re.escape, re.split(r"\*+", key.casefold())))
            matches = [
                at
                for at, name in enumerate(table.names)
                if name and re.fullmatch(pattern, name.casefold())
            ]
        found += matches or [table.find(key)]
    if not found:
        raise InputError.of("`sum` names no columns", 'write `sum = all`, or `sum = ["a", "b"]`')
    return list(dict.fromkeys(found))


def all_columns(table: Table, times: Collection[int]) -> list[int]:
    """Every column of numbers, unless one of them is plainly no part of the sum."""
    found = table.value_columns(times)
    if not found:
        raise InputError.of(f"{table.file} has 0 columns of numbers", "add a column")
    for at in found if table.header_row is not None and len(found) > 1 else ():
        name = table.names[at]
        is_total = any(map(TOTAL.fullmatch, normalised(name).split()))
        if is_total or mentions(name, ROW) or is_named_for_time(name):
            raise InputError.of(
                f"column `{table.label(at)}` of {table.file} seems to be a total, a time or a "
                "row's number, so `sum = all` would be wrong",
                'list the columns, as in `sum = ["a", "b"]` or `sum = "wind_*"`',
            )
    return found


def total(file: str, parts: Sequence[Column]) -> Column:
    """Add up the columns. A value that is missing in one is missing in the sum."""
    first = parts[0]
    stated = [part for part in parts if part.unit]
    for part in stated:
        if part.unit and stated[0].unit and part.unit[:2] != stated[0].unit[:2]:
            raise InputError.of(
                f"{file}: `{part.source.column}` and `{stated[0].source.column}` are in different "
                "units, so they cannot be summed",
                "read each with its own `csv(...)`, and add them with `+`",
            )
    edges = np.unique(np.concatenate([part.edges for part in parts]))
    low, high = max(part.edges[0] for part in parts), min(part.edges[-1] for part in parts)
    edges = edges[(edges >= low) & (edges <= high)]
    values, filled = np.zeros(len(edges) - 1), np.zeros(len(edges) - 1, bool)
    missing: dict[tuple[int, int], MissingRange] = {}
    for part in parts:
        interval = np.searchsorted(part.edges, edges[:-1], side="right") - 1
        values += part.values[interval]
        filled |= part.filled[interval]
        for stretch in part.missing:
            start, stop = np.searchsorted(interval, [stretch.first, stretch.last + 1]).tolist()
            if start < stop:
                missing[start, stop] = missing.get((start, stop)) or stretch._replace(
                    first=start, last=stop - 1
                )
    names = [part.source.column for part in parts]
    name = " + ".join(names if len(names) <= 3 else [names[0], f"{len(names) - 1} more"])
    return replace(
        first,
        source=first.source.model_copy(update={"column": name}),
        edges=edges,
        values=values,
        filled=filled,
        missing=tuple(missing[span] for span in sorted(missing)),
        unit=stated[0].unit if stated else None,
        is_shown_in_percent=all(part.is_shown_in_percent for part in parts),
    )
