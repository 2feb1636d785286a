"""Matches the snapshots across files, though a spreadsheet may have reformatted the dates."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from ufls_dsl.diagnostics import InputError
from ufls_dsl.importers.pypsa.sheets import Sheet
from ufls_dsl.series.cells import Field
from ufls_dsl.series.dates import as_iso, read_times
from ufls_dsl.series.options import ReadOptions

Readings = list[pd.DatetimeIndex]  # in UTC; two if either the day or the month could be first
_HINT = "give it a row for each snapshot, in the same order"


def consistent_times(snapshots: Sheet, names: list[str], all_series: Iterable[Sheet]) -> Readings:
    """Each way to read the snapshots' `names` as times that agrees with every series.

    PyPSA takes the rows by position. If their labels say otherwise, one of the two is wrong.
    """
    readings = [] if all(map(str.isdecimal, names)) else _readings(names)
    agreed = [names, _counted(snapshots.labels)]
    for series in all_series:
        if not series.columns:
            continue
        if len(series.labels) != len(names):
            rows = f"{len(series.labels):,} rows for {len(names):,} snapshots"
            raise InputError.of(f"{series.title} has {rows}", _HINT)
        if series.labels not in agreed and _counted(series.labels) not in agreed:
            own = _readings(series.labels)
            shared = [times for times in readings if any(map(times.equals, own))]
            if not shared:
                raise _misplaced(series, snapshots, names, own, readings)
            readings = shared
            agreed.append(series.labels)
    # The wrong order makes a jump of a month at each midnight.
    even = [times for times in readings if (times[1:] - times[:-1]).nunique() <= 1]
    return even or readings


def _readings(labels: list[str]) -> Readings:
    if all(label[:4].isdecimal() and label[4:5] == "-" for label in labels):  # the quick way
        times = pd.to_datetime(labels, format="ISO8601", utc=True, errors="coerce")
        if not times.hasnans:
            return [times.as_unit("us")]
    field = Field("", "", np.arange(len(labels)), np.array(labels, dtype=object))
    field, readings = as_iso(field) or field, list[pd.DatetimeIndex]()
    for dayfirst in (True, False):
        with suppress(InputError):
            written = read_times(field, ReadOptions(dayfirst=dayfirst))[0]
            seconds = written.wall - np.nan_to_num(written.offset_s)
            times = pd.to_datetime(seconds, unit="s", utc=True).as_unit("us")
            if not np.isnan(written.midnight).any() and not any(map(times.equals, readings)):
                readings.append(times)
    return readings


def _counted(labels: list[str]) -> list[str]:
    return [label.removesuffix(".0") for label in labels]


def _misplaced(
    series: Sheet, snapshots: Sheet, names: list[str], own: Readings, readings: Readings
) -> InputError:
    """An error for the first row that matches its snapshot under no reading of the dates."""
    rows = zip(series.labels, snapshots.labels, names, strict=True)
    differences = [
        np.array([label not in expected for label, *expected in rows]),
        *(ours != theirs for ours in own for theirs in readings),
    ]
    at = max(int(np.argmax(differs)) for differs in differences)
    place = f"{series.title}, row {series.rows[at]}"
    message = f"{place}: `{series.labels[at]}` is not the snapshot of that row, `{names[at]}`"
    return InputError.of(message, _HINT)
