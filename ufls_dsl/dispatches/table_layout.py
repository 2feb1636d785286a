"""Which cells of a table hold which figure.

A wide table names the plant in its headings, and a long one in a column. Either may have a column
that names the property. The rows with the same name and property form a group.
"""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ufls_dsl.arrays import Ints
from ufls_dsl.diagnostics import InputError
from ufls_dsl.dispatches.headings import QUANTITIES, Headings, Match, without_unit
from ufls_dsl.dispatches.unmatched import listing
from ufls_dsl.series import ReadOptions
from ufls_dsl.series.names import normalised, spaced
from ufls_dsl.series.table import Table
from ufls_dsl.series.time_columns import TimeColumns, find_time_columns

_NAME = re.compile(
    r"((child|object|unit|generator|plant|resource|asset|station|tag|bm ?unit) ?(name|id)?"
    r"|name|duid|gen|id)"
)
_PROPERTY = re.compile(r"(property|attribute|variable|quantity|measurement)( name)?")
_UNIT = re.compile(r"units?( of measure(ment)?)?|uom")


class Entry(NamedTuple):
    """The cells of one figure of one plant."""

    heading: str
    match: Match
    column: int
    rows: Ints  # positions in the table's body


@dataclass(frozen=True, eq=False)
class Layout:
    times: TimeColumns
    group: Ints  # by row
    name_column: int | None
    entries: list[Entry]
    unmatched: list[str]
    notes: list[str]


def find_layout(table: Table, headings: Headings, options: ReadOptions) -> Layout:
    wide = [at for at, name in enumerate(table.names) if name and headings.match(name)]
    names = _name_column(table, headings, wide)
    named = [at for at, name in enumerate(table.names) if _PROPERTY.fullmatch(normalised(name))]
    properties = next((at for at in named if at != names and table.kinds[at] == "text"), None)
    if names is None and not wide:
        raise InputError.of(
            f"{table.file} names no plant of the model: "
            + (f"its columns are {listing(filter(None, table.names))}" * any(table.names))
            + "it has no header" * (not any(table.names)),
            f"head a column of MW with each plant's name ({listing(headings.assets.names)}), or "
            "give columns for time, unit and MW",
        )
    keys = [at for at in (names, properties) if at is not None]
    group, labels = _groups(table, keys)
    rows_of = np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])

    figures = [at for at, name in enumerate(table.names) if name and headings.is_figure(name)]
    values = wide if names is None else [at for at in figures if at not in keys]
    fullest = replace(table, body=table.body.iloc[max(rows_of, key=len)])
    times = find_time_columns(fullest, options, [*values, *keys])
    others = [at for at in range(len(table.names)) if at not in (*times.positions, *keys)]
    others = [at for at in others if table.names[at] or "".join(table.body[at]).strip()]
    values = [at for at in values if at in others]

    notes: list[str] = []
    endings = {at: table.names[at] for at in values}
    if names is not None:
        endings = _value_columns(table, values, others, properties is not None, notes)
    unread = [at for at in others if at not in endings and not _is_unit_column(table, at)]
    unmatched = [table.names[at] or f"column {at + 1}" for at in unread if names is None]
    entries, passed = [], [table.label(at) for at in unread if names is not None]
    for label, rows in zip(labels, rows_of, strict=True):
        for column, ending in endings.items():
            parts = (*label, ending) if names is not None else _wide_parts(ending, label)
            heading = ".".join(filter(None, parts))
            if match := headings.match(heading):
                entries.append(Entry(heading, match, column, rows))
            elif names is not None and not any(headings.splits(label[0])):
                unmatched.append(label[0])
            elif label and (len(label) > 1 or names is None) and not headings.is_figure(label[-1]):
                passed.append(label[-1])
            elif any(text.strip(" 0.") for text in table.body[column].to_numpy()[rows]):
                unmatched.append(heading)
    if passed:
        notes.append(f"not read from {table.file}: {listing(passed)}")
    return Layout(times, group, names, entries, unmatched, notes)


def _wide_parts(heading: str, label: tuple[str, ...]) -> tuple[str, ...]:
    name, unit = without_unit(heading) if label else (heading, "")
    return name, *label, unit


def _name_column(table: Table, headings: Headings, wide: list[int]) -> int | None:
    """The column that names the most plant, if that is more than the headings name."""
    counts = {}
    for at, name in enumerate(table.names):
        is_named = bool(_NAME.fullmatch(normalised(spaced(name))))
        if at not in wide and (table.kinds[at] == "text" or (is_named and not wide)):
            texts = pd.unique(table.body[at].to_numpy())[:5_000]
            counts[at] = sum(headings.match(text.strip()) is not None for text in texts), is_named
    best = max(counts, key=lambda at: counts[at], default=None)
    if best is None or counts[best] <= (len(wide), bool(wide)):
        return None
    return best


def _groups(table: Table, keys: list[int]) -> tuple[Ints, list[tuple[str, ...]]]:
    """The group of each row, and the cells that name each group."""
    group = np.zeros(len(table.body), dtype=np.int64)
    fields = [table.field(at) for at in keys]
    for field in fields:
        field.refuse(field.texts == "", "stands where a name should", "fill it in on every row")
        codes, texts = pd.factorize(field.texts)
        group = pd.factorize(group * len(texts) + codes)[0]
    firsts = np.unique(group, return_index=True)[1]
    return group, [tuple(field.texts[at] for field in fields) for at in firsts]


def _value_columns(
    table: Table, known: list[int], others: list[int], has_properties: bool, notes: list[str]
) -> dict[int, str]:
    """Of a long table: each column of values, with what it adds to the plant's name."""

    def is_power(at: int) -> bool:
        return QUANTITIES.get(normalised(without_unit(table.names[at])[0])) in ("power", "net")

    # A column such as `Status` often holds the quality of a reading, which the reader refuses.
    endings = {at: table.names[at] for at in known}
    power = [at for at in known if is_power(at)]
    if not power:
        numbers = [at for at in others if table.kinds[at] == "number"]
        power = [at for at in numbers if at not in known] or numbers
        if len(power) != 1:
            raise InputError.of(
                f"{table.file} does not show which column holds the power"
                + f": it could be {table.listing(power)}" * bool(power),
                "head that column `MW`",
            )
        endings[power[0]] = without_unit(table.names[power[0]])[1]
        notes.append(f"the column `{table.label(power[0])}` of {table.file} is read as the power")
    return {at: without_unit(endings[at])[1] for at in power} if has_properties else endings


def _is_unit_column(table: Table, column: int) -> bool:
    return table.kinds[column] == "text" and bool(_UNIT.fullmatch(normalised(table.names[column])))
