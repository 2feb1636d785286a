"""Which cells of a table hold which figure.

A wide table names the plant in its headings, and a long one in a column. Either may have a column
that names the property. The rows with the same name and property form a group.
"""

import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ufls_dsl.arrays import Ints
from ufls_dsl.diagnostics import InputError
from ufls_dsl.dispatches.headings import QUANTITIES, SWITCHES, Headings, Match, without_unit
from ufls_dsl.dispatches.unmatched import listing
from ufls_dsl.series import ReadOptions
from ufls_dsl.series.counters import Counter
from ufls_dsl.series.names import normalised, spaced
from ufls_dsl.series.stamps import is_time
from ufls_dsl.series.table import Table
from ufls_dsl.series.time_columns import TimeColumns, find_time_columns

Groups = dict[tuple[str, ...], Ints]  # the rows of each, by its name and its property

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
    entries: list[Entry] = field(default_factory=list)
    unmatched: dict[str, str] = field(default_factory=dict)  # each with the place of its cell
    strangers: dict[str, Ints] = field(default_factory=dict)  # the rows of each unmatched plant
    passed: list[str] = field(default_factory=list)  # columns and properties that are not read
    notes: list[str] = field(default_factory=list)


def find_layout(table: Table, headings: Headings, options: ReadOptions) -> Layout:
    wide = [at for at, name in enumerate(table.names) if name and headings.match(name)]
    names = _name_column(table, headings, wide)
    if names is None and not wide:
        found = listing(filter(None, table.names))
        raise InputError.of(
            f"{table.file} names no plant of the model: "
            + (f"its columns are {found}" if found else "it has no header"),
            f"head a column of MW with each plant's name ({listing(headings.assets.names)}), or "
            "give columns for time, unit and MW",
        )
    named = [at for at, name in enumerate(table.names) if _PROPERTY.fullmatch(normalised(name))]
    properties = next((at for at in named if at != names and table.kinds[at] == "text"), None)
    keys = [at for at in (names, properties) if at is not None]
    group, groups = _groups(table, keys)

    figures = [at for at, name in enumerate(table.names) if name and headings.is_figure(name)]
    values = wide if names is None else [at for at in figures if at not in keys]
    fullest = replace(table, body=table.body.iloc[max(groups.values(), key=len)])
    times = find_time_columns(fullest, options, [*values, *keys])
    is_numbered = not keys and not table.names[0] and table.kinds[0] == "number"
    if is_numbered and not times.positions and options.time is None:  # as pandas saves its index
        times = TimeColumns(counter=Counter(0))
    layout = Layout(times, group, names)
    others = [
        at
        for at, name in enumerate(table.names)
        if at not in (*layout.times.positions, *keys)
        and not (table.kinds[at] == "text" and _UNIT.fullmatch(normalised(name)))
        and (name or "".join(table.body[at]).strip())
    ]
    if names is None:
        _add_wide(layout, table, headings, groups, others)
    else:
        endings = _value_columns(table, values, others, layout.notes)
        if properties is not None:
            endings = {at: ending for at, ending in endings.items() if not ending}
        layout.passed.extend(table.label(at) for at in others if at not in endings)
        for column, ending in endings.items():
            _add_long(layout, table, headings, groups, column, ending)
    return layout


def _add_wide(
    layout: Layout, table: Table, headings: Headings, groups: Groups, columns: list[int]
) -> None:
    for at in columns:
        heading = table.names[at] or f"column {at + 1}"
        if not headings.match(heading):
            row = f"row {table.header_row}, " if table.header_row else ""
            layout.unmatched[heading] = f"{table.file}, {row}column {at + 1}"
            continue
        for label, rows in groups.items():
            name, unit = without_unit(heading) if label else (heading, "")
            full = ".".join((name, *label))
            if (match := headings.match(full)) and _says(table, match, at, rows):
                layout.entries.append(Entry(full, match.in_unit(unit), at, rows))
            elif not label or not headings.is_figure(label[0]):
                layout.passed.append(label[0] if label else heading)


def _add_long(
    layout: Layout, table: Table, headings: Headings, groups: Groups, column: int, ending: str
) -> None:
    """The entries in one column of values. `ending` is blank for the column of power."""
    unit, entries, is_for_all = without_unit(table.names[column])[1], [], False
    for (name, *asked), rows in groups.items():
        heading = ".".join(filter(None, (name, *asked, ending)))
        has_values = any(text.strip(" 0.") for text in table.body[column].to_numpy()[rows])
        if match := headings.match(heading):
            if _says(table, match, column, rows):
                entries.append(Entry(heading, match.in_unit(unit), column, rows))
        elif not any(headings.splits(name)) or not (asked or ending):
            row, label = table.body.index[rows[0]], table.label(layout.name_column or 0)
            layout.unmatched.setdefault(name, f"{table.file}, row {row}, column `{label}`")
            layout.strangers.setdefault(name, rows)
        elif has_values:
            layout.passed.append(asked[0] if asked else heading)
            is_for_all = bool(ending)
    # If other plant has them too, `load` and `energy` are not a store's charging and its charge.
    if is_for_all and any(entry.match.slot.quantity in ("charging", "energy") for entry in entries):
        layout.passed.extend(entry.heading for entry in entries)
    else:
        layout.entries.extend(entries)


def _says(table: Table, match: Match, column: int, rows: Ints) -> bool:
    """Any figure but the power may be left blank throughout."""
    texts = table.body[column].to_numpy()[rows]
    return match.slot.quantity == "power" or any(text.strip() for text in texts)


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


def _groups(table: Table, keys: list[int]) -> tuple[Ints, Groups]:
    """The group of each row, and the rows of each group."""
    group = np.zeros(len(table.body), dtype=np.int64)
    columns = [table.field(at) for at in keys]
    for cells in columns:
        cells.refuse(cells.texts == "", "stands where a name should", "fill it in on every row")
        codes, texts = pd.factorize(cells.texts)
        group = pd.factorize(group * len(texts) + codes)[0]
    parts = np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])
    return group, {tuple(cells.texts[rows[0]] for cells in columns): rows for rows in parts}


def _value_columns(
    table: Table, figures: list[int], others: list[int], notes: list[str]
) -> dict[int, str]:
    """Of a long table: each column of values, with what it adds to the plant's name."""
    quantity = {at: QUANTITIES.get(normalised(without_unit(table.names[at])[0])) for at in others}
    endings = {
        at: "" if quantity[at] == "power" else table.names[at]
        for at in others
        # A `Status` in other words is the quality of the reading.
        if at in figures and (table.kinds[at] != "text" or table.first_cell(at).lower() in SWITCHES)
    }
    power = [at for at, ending in endings.items() if not ending]
    per_step = [at for at in power if without_unit(table.names[at])[1].lower().endswith("h")]
    if len(per_step) < len(power):
        endings = {at: ending for at, ending in endings.items() if at not in per_step}
    if {"power", "net"} & {quantity[at] for at in endings}:
        return endings
    numbers = [at for at in others if table.kinds[at] == "number"]
    unknown = [at for at in numbers if quantity[at] != "online"]
    if sum(is_time(table.names[at]) for at in unknown) > 1:
        message = f"{table.file} has a column for each time"
        raise InputError.of(message, "transpose it, so that it has a row for each time")
    if len(unknown) != 1:
        raise InputError.of(
            f"{table.file} does not show which column holds the power"
            + f": it could be {table.listing(unknown)}" * bool(unknown),
            "head that column `MW`",
        )
    notes.append(f"the column `{table.label(unknown[0])}` of {table.file} is read as the power")
    return endings | {unknown[0]: ""}
