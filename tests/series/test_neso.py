"""NESO's files, as downloaded."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

from ufls_dsl.series import ReadOptions, SeriesReader

LONDON = ZoneInfo("Europe/London")


@pytest.mark.parametrize("spelling", ["%d-%b-%y", "%d-%b-%Y", '"%Y-%m-%d"'])
@pytest.mark.parametrize(
    "day, periods, start",
    [
        (datetime(2030, 3, 31), 46, "2030-03-31 00:00:00"),
        (datetime(2030, 10, 27), 50, "2030-10-26 23:00:00"),
    ],
)
def test_settlement_periods_count_from_local_midnight(hourly, spelling, day, periods, start):
    rows = [(day, period) for period in range(1, periods + 1)]
    rows += [(day + timedelta(days=1), period) for period in (1, 2)]
    lines = (f"{date:{spelling}},{period},{at}\n" for at, (date, period) in enumerate(rows))
    content = "SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND\n" + "".join(lines)
    assert hourly(content) == (start, [2 * hour + 0.5 for hour in range(periods // 2 + 1)])


@pytest.mark.slow
@pytest.mark.parametrize(
    "name, day_lengths",
    [
        ("2019_partial", {24}),
        ("2022", {23, 24, 25}),
        ("2023", {23, 24, 25}),
        ("2025", {23, 24, 25}),
    ],
)
def test_downloaded_file_has_the_right_energy_on_every_day(shared_data, name, day_lengths):
    path = shared_data / "neso" / f"demanddata_{name}.csv"
    column = SeriesReader().read(path, ReadOptions(column="ND"))
    series = column.on_grid(None, 1)
    assert series.faults == ()
    assert column.start == datetime(int(name[:4]), 1, 1, tzinfo=LONDON)

    hours = pd.date_range(column.start, periods=len(series.values), freq="h").tz_convert(LONDON)
    days = pd.Series(series.values).groupby(hours.date)
    in_file = pd.read_csv(path).groupby("SETTLEMENT_DATE", sort=False)["ND"].sum() / 2
    assert days.sum().tolist() == in_file.tolist()
    assert set(days.size()) == day_lengths
