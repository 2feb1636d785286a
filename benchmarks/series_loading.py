"""How the time to load a series grows from one year of half-hourly rows to ten."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from ufls_dsl.series import ReadOptions, SeriesReader

ZONE = "Europe/London"
REPEATS = 3


def iso_times(times):
    return {"time": times.tz_convert("UTC").strftime("%Y-%m-%dT%H:%MZ")}


def local_times(times):
    return {"time": times.strftime("%d/%m/%Y %H:%M")}


def settlement_periods(times):
    return {
        "SETTLEMENT_DATE": times.strftime("%d-%b-%y"),
        "SETTLEMENT_PERIOD": (times - times.normalize()) // pd.Timedelta("30min") + 1,
    }


FORMS = {
    "ISO times": iso_times,
    "local, day first": local_times,
    "settlement periods": settlement_periods,
}


def write_file(path, form, years):
    times = pd.date_range("2015", str(2015 + years), freq="30min", tz=ZONE, inclusive="left")
    random = np.random.default_rng(0)
    values = {name: random.uniform(2e4, 6e4, len(times)).round(1) for name in ("demand", "wind")}
    pd.DataFrame(form(times) | values).to_csv(path, index=False)
    return len(times)


def load_seconds(path, rows):
    began = time.process_time()
    column = SeriesReader().read(path, ReadOptions(column="demand", timezone=ZONE))
    series = column.on_grid(None, 1.0)
    seconds = time.process_time() - began
    assert len(series.values) * 2 == rows and not series.faults
    return seconds


def measure() -> pd.DataFrame:
    """The least processor time of a few loads, from the file to hourly means."""
    results = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "series.csv"
        for name, form in FORMS.items():
            seconds = []
            for years in (1, 10):
                rows = write_file(path, form, years)
                seconds.append(min(load_seconds(path, rows) for _ in range(REPEATS)))
            results.append((name, *seconds, seconds[1] / seconds[0]))
    return pd.DataFrame(results, columns=["form", "one_year_s", "ten_years_s", "ratio"])
