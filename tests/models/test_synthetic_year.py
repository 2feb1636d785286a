"""The synthetic year has the statistics that docs/models.md states, and its script makes it."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.special import logit

from ufls_dsl.series import ReadOptions, SeriesReader


@pytest.fixture(scope="module")
def year(models):
    return pd.read_csv(models / "data" / "gb2030.csv", comment="#", index_col=0, parse_dates=True)


@pytest.mark.slow
def test_script_reproduces_the_file(models, tmp_path):
    script = models.parent / "scripts" / "synthetic_year.py"
    subprocess.run([sys.executable, script, tmp_path / "year.csv"], check=True)
    shipped = (models / "data" / "gb2030.csv").read_text()
    assert shipped.startswith("# SYNTHETIC")
    assert (tmp_path / "year.csv").read_text().splitlines() == shipped.splitlines()


def test_demand_has_its_range_energy_and_shapes(year):
    demand = year.demand
    assert (len(demand), demand.min(), demand.max()) == (8760, 20_000, 60_000)
    assert demand.sum() == pytest.approx(327e6, rel=1e-4)
    by_hour = demand.groupby(year.index.hour).mean()
    assert by_hour.idxmax() == 17 and by_hour.idxmin() in (3, 4)
    weekend = year.index.day_of_week >= 5
    assert demand[weekend].mean() < 0.95 * demand[~weekend].mean()
    assert demand["2030-01"].mean() > 1.2 * demand["2030-07"].mean()


@pytest.mark.parametrize("name, mean", [("wind", 0.35), ("wind_27", 0.27), ("wind_42", 0.42)])
def test_wind_columns_are_the_same_weather(year, name, mean):
    assert year[name].between(0, 1, inclusive="neither").all()
    assert year[name].mean() == pytest.approx(mean, abs=1e-4)
    assert (logit(year[name]) - logit(year.wind)).std() < 0.002


def neso_2023(shared_data):
    reader, path = SeriesReader(), shared_data / "neso" / "demanddata_2023.csv"
    demand, generation, capacity = (
        reader.read(path, ReadOptions(column=name)).on_grid(None, 1).values
        for name in ("ND", "EMBEDDED_WIND_GENERATION", "EMBEDDED_WIND_CAPACITY")
    )
    hours = pd.date_range("2023", periods=8760, freq="h", tz="UTC")
    return pd.DataFrame({"demand": demand, "wind": generation / capacity}, index=hours)


def test_wind_is_about_as_persistent_as_neso(year, shared_data):
    real = neso_2023(shared_data).wind
    for lag in (1, 6, 24, 48):
        assert year.wind.autocorr(lag) == pytest.approx(real.autocorr(lag), abs=0.1)
    assert np.std(logit(year.wind)) == pytest.approx(np.std(logit(real)), rel=0.1)
