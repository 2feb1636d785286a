"""A pandas series or frame as a table of text, so that it is checked as a file is.

Its layout is known, so no row is taken for a title or a note, and a blank row keeps its place.
"""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ufls_dsl.argument_checks import wrong_kind
from ufls_dsl.diagnostics import InputError
from ufls_dsl.series.cells import Cells, check_shape
from ufls_dsl.series.layout import kind_of_column
from ufls_dsl.series.options import ReadOptions
from ufls_dsl.series.table import Table, sampling_step
from ufls_dsl.series.timeline import Timeline
from ufls_dsl.time_zones import find_zone

_LIKE_THOUSANDS = re.compile(r"-?\d{1,3}\.\d{3}")


@dataclass(frozen=True, eq=False)
class Frame:
    """`zones` has the time zones of all the indexes that were given together, by title."""

    title: str
    given: "pd.Series[Any] | pd.DataFrame"
    zones: Mapping[str, tzinfo]

    def __str__(self) -> str:
        return self.title

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(json.dumps(self._plain_columns).encode()).hexdigest()

    @property
    def has_labels(self) -> bool:
        """Whether the index names the rows."""
        return not pd.api.types.is_numeric_dtype(self.given.index)

    @property
    def was_read(self) -> bool:
        return "digest" in vars(self)  # every reader records it

    def table(self, decimal: str | None) -> Table:
        """The index comes last, so that positions count the frame's own columns."""
        names, columns = zip(
            *(self._columns(",") if decimal == "," else self._plain_columns), strict=True
        )
        rows = len(self.given)
        body = pd.DataFrame(dict(enumerate(columns)), range(1, rows + 1), dtype=object)
        filled = [[text for text in column if text] for column in columns]
        kinds = [kind_of_column(texts[:: sampling_step(len(texts), 40)]) for texts in filled]
        return Table(Cells(self.title, body, header_row=0), 0, list(names), [], kinds, body, [])

    def with_defaults(self, options: ReadOptions) -> ReadOptions:
        """Default `time` to an index of times, and `column` to the only column of a series."""
        known: dict[str, int] = {}
        if options.time is None and _holds_times(self.given.index):
            known["time"] = len(pd.DataFrame(self.given).columns) + 1
        if isinstance(self.given, pd.Series) and options.column is None and options.sum is None:
            known["column"] = 1
        return options.model_copy(update=known)

    def check_times(self, timeline: Timeline, options: ReadOptions, default_zone: str) -> None:
        """Refuse an index if pandas and the model would align its rows differently."""
        index = self.given.index
        if options.time is not False and not timeline.columns and not _counts_rows(index):
            raise InputError.of(
                f"the index of {self} holds no times, and does not count its rows from 0 or 1",
                "give it a `DatetimeIndex`; or, for one row a step, use `reset_index(drop=True)`",
            )
        if isinstance(index, pd.TimedeltaIndex) and options.time is None and index.min().value:
            raise InputError.of(
                f"the index of {self} begins at {index.min()}, but the model begins at zero",
                "subtract its first value, or give it a `DatetimeIndex`",
            )
        is_bare = _holds_times(index) and getattr(index, "tz", None) is None
        if is_bare and timeline.clock == "calendar" and options.timezone is None:
            wall = pd.DatetimeIndex(_as_stamps(index))[:: sampling_step(len(index), 50)]
            for title, zone in self.zones.items():
                if not _same_clocks(wall, zone, find_zone(default_zone)):
                    raise InputError.of(
                        f"the times of {self} have no zone, though those of {title} are in {zone}",
                        "give them one with `tz_localize`, or set `timezone`",
                    )

    @cached_property
    def _plain_columns(self) -> list[tuple[str, list[str]]]:
        return self._columns(".")

    def _columns(self, decimal: str) -> list[tuple[str, list[str]]]:
        is_unnamed = isinstance(self.given, pd.Series) and self.given.name is None
        columns = [
            ("value" if is_unnamed else _name(name), values)
            for name, values in pd.DataFrame(self.given).items()
        ]
        index = self.given.index
        for level in map(index.get_level_values, range(index.nlevels)):
            if isinstance(level, pd.TimedeltaIndex):
                columns.append(("time (s)", pd.Series(level.total_seconds())))
            elif level.name is not None or not pd.api.types.is_numeric_dtype(level):
                usual = "time" if _holds_times(level) else "index"
                name = usual if level.name is None else _name(level.name)
                is_taken = any(name == other for other, _ in columns)
                columns.append((f"index {name}" if is_taken else name, pd.Series(level)))
        return [(name, _texts(values, decimal)) for name, values in columns]


def frames_of(data: object) -> dict[str, Frame]:
    """The `data` argument of the functions that load a model, checked."""
    if not isinstance(data, Mapping):
        hint = 'give pandas series and frames by name, as in `{"demand": series}`'
        raise wrong_kind("data", data, "a mapping", hint)
    frames: dict[str, Frame] = {}
    zones: dict[str, tzinfo] = {}
    for name, given in data.items():
        if not isinstance(name, str):
            raise wrong_kind("data", name, "text for each name")
        title = f'data["{name}"]'
        if not isinstance(given, pd.Series | pd.DataFrame):
            hint = "wrap an array in `pandas.Series`; give a single figure in `overrides`"
            raise wrong_kind(title, given, "a pandas series or frame", hint)
        if given.empty:
            raise InputError.of(f"{title} is empty", "check how its rows and columns were chosen")
        check_shape(title, len(given), given.size // len(given))
        if isinstance(given.index, pd.DatetimeIndex) and given.index.tz is not None:
            zones[title] = given.index.tz
        frames[name] = Frame(title, given, zones)
    return frames


def _holds_times(index: pd.Index) -> bool:
    return isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex)


def _counts_rows(index: pd.Index) -> bool:
    return any(index.equals(pd.RangeIndex(first, first + len(index))) for first in (0, 1))


def _as_stamps(index: pd.Index) -> pd.Index:
    return index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index


def _same_clocks(times: pd.DatetimeIndex, one: tzinfo, other: tzinfo) -> bool:
    utc = times.tz_localize("UTC")
    return utc.tz_convert(one).tz_localize(None).equals(utc.tz_convert(other).tz_localize(None))


def _name(label: object) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(" ".join(map(str, parts)).split())


def _texts(values: "pd.Series[Any]", decimal: str) -> list[str]:
    if isinstance(values.dtype, pd.PeriodDtype):
        values = values.dt.to_timestamp()
    pairs = zip(values.array, values.isna().tolist(), strict=True)
    return ["" if is_missing else _text(value, decimal) for value, is_missing in pairs]


def _text(value: object, decimal: str) -> str:
    text = str(value)
    if not isinstance(value, float | np.floating):
        return text
    # Write 1.234 as 1.2340, so that its point cannot be taken for a thousands separator.
    text = text.removesuffix(".0") + "0" * bool(_LIKE_THOUSANDS.fullmatch(text))
    return text.replace(".", decimal)
