"""Reads columns from data files."""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir.series import DataSource
from ufls_dsl.series.column import Column
from ufls_dsl.series.options import ReadOptions


class SeriesReader:
    """`timezone` is that of times for which neither the file nor the options name one."""

    def __init__(self, timezone: str = "UTC") -> None:
        self._timezone = timezone

    def read(self, path: Path | str, options: ReadOptions) -> Column:
        path = Path(path)
        if not path.is_file():
            raise InputError.of(f"cannot find the file {path}")
        frame = pd.read_csv(path, comment="#")
        name = str(options.column or frame.columns[-1])
        if name not in frame:
            raise InputError.of(f"{path.name} has no column `{name}`")
        values = frame[name].to_numpy(float)
        clock, edges = "steps", np.arange(len(values) + 1)
        if "time" in frame:
            times = pd.to_datetime(frame["time"], utc=True).dt.as_unit("s").astype("int64")
            starts = times.to_numpy()
            clock, edges = "calendar", np.append(starts, 2 * starts[-1] - starts[-2])
        digest = hashlib.sha256(path.read_bytes()).hexdigest()
        source = DataSource(path=str(path), column=name, sha256=digest)
        return Column(source, clock, edges, values, np.zeros(len(values), bool))
