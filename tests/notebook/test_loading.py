"""Models from text, with overrides and pandas objects from Python."""

from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest

import ufls_dsl
from ufls_dsl.language import load_studies
from ufls_dsl.results.folder import open_folder

GRID = """
system grid { frequency = 50 Hz }
horizon { length = 3 h }
generator gas { capacity = 100 MW; marginal_cost = 10 EUR/MWh }
demand { power = 50 MW }
"""
FLEET = GRID + 'for u in table("units") { generator (u.name) { capacity = u.size MW } }'
HOURS = pd.date_range("2030-01-01", periods=4, freq="h")


def with_demand(given, options="", **overrides):
    overrides = {f"horizon.{name}": value for name, value in overrides.items()}
    overrides["demand.power"] = f'csv("load", unit = MW{options})'
    return ufls_dsl.loads(GRID, overrides, data={"load": given})


def test_overrides_take_python_values():
    model = ufls_dsl.loads(
        GRID,
        {
            "generator.gas.units": np.int64(3),
            "generator.gas.capacity": "0.2 GW",
            "generator.gas.must_run": True,
            "generator.gas.marginal_cost": None,
            "horizon.start": pd.Timestamp("2030-07-01 02:00", tz="Europe/Berlin"),
            "horizon.step": pd.Timedelta("30min"),
            "horizon.timezone": "Europe/Dublin",
            "scenarios.quantiles": np.array([0.1, 0.9]),
        },
    )
    lines = [
        "generator.gas.units=3",
        "generator.gas.capacity=200 MW",
        "generator.gas.must_run=true",
        "generator.gas.marginal_cost=none",
        "horizon.start=2030-07-01 00:00Z",
        "horizon.step=30 min",
        "horizon.timezone=Europe/Dublin",
        "scenarios.quantiles=[0.1, 0.9]",
    ]
    assert model.model_dump() == ufls_dsl.loads(GRID, lines).model_dump()


@pytest.mark.parametrize(
    ("value", "message"),
    [(150, "(?s)needs a power.*overrides:1"), (pd.Series([1.0]), "put a pandas series in `data`")],
)
def test_an_override_needs_its_unit(value, message):
    with pytest.raises(ufls_dsl.InputError, match=message):
        ufls_dsl.loads(GRID, {"demand.power": value})


@pytest.mark.parametrize(
    "index",
    [
        None,
        range(1, 5),
        HOURS,
        HOURS.tz_localize("Asia/Kolkata"),
        HOURS.to_period(),
        HOURS.astype(str),
        HOURS - HOURS[0],
        pd.Index(range(4), name="hour"),
    ],
)
@pytest.mark.parametrize("dtype", ["float64", "float32", "Float64", "object"])
def test_a_series_keeps_its_values(index, dtype):
    values = [1.234, 20.0, 1e-5, 40.5]
    assert with_demand(pd.Series(values, index, dtype)).demand_mw.values.tolist() == values


def test_series_are_aligned_by_time_across_zones_and_resolutions():
    utc = pd.date_range("2030-10-26 22:00", periods=12, freq="30min", tz="UTC")
    data = {
        "a": pd.Series(np.arange(12.0), utc).sample(frac=1, random_state=1),
        "b": pd.Series([100, 200, 300, 400, 500], utc[2::2].tz_convert("Europe/Berlin")),
    }
    total = {"demand.power": 'csv("a", unit = MW) + csv("b", unit = MW)'}
    model = ufls_dsl.loads(GRID, total, data=data)
    assert model.horizon.start == datetime(2030, 10, 26, 23, tzinfo=UTC)
    assert model.demand_mw.values.tolist() == [102.5, 204.5, 306.5, 408.5, 510.5]

    data["a"] = data["a"].tz_localize(None)
    with pytest.raises(ufls_dsl.InputError, match=r'data\["a"\] have no zone.*Europe/Berlin'):
        ufls_dsl.loads(GRID, total, data=data)


def test_times_with_no_zone_are_in_the_horizons():
    model = with_demand(pd.Series(1.0, HOURS), timezone="Europe/Berlin")
    assert model.horizon.start == datetime(2029, 12, 31, 23, tzinfo=UTC)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (pd.Series([1, np.nan, 3, 4], HOURS), r'data\["load"\], row 2.*not a number'),
        (pd.Series([1, np.inf, 3, 4]), "row 2.*`inf` is not a number"),
        (pd.Series([np.nan, 2, 3, 4]), "row 1.*not a number"),
        (pd.Series([1, 3, 4], HOURS.delete(1)), "from 2030-01-01 01:00.*are missing"),
        (pd.Series([1, 2, 3, 4], HOURS[[0, 1, 1, 2]]), "conflicts with"),
        (pd.Series([1, 2, 3, 4], HOURS.insert(1, pd.NaT)[:4]), "row 2"),
        (pd.Series([1, 2, 3, 4], [0, 1, 3, 4]), "does not count its rows"),
        (pd.Series([1, 2, 3, 4], [3, 2, 1, 0]), "does not count its rows"),
        (pd.Series([1, 2, 3, 4], range(24, 28)), "does not count its rows"),
        (pd.Series([1, 2, 3, 4], list("abcd")), "does not count its rows"),
        (pd.Series([1, 2, 3, 4], pd.to_timedelta(range(5, 9), "h")), "begins at 0 days 05"),
        (pd.Series([1, 2, 3, 4], name="load_kw"), "is in kW, but this has `unit = MW`"),
        (pd.DataFrame({"a": [1, 2, 3], "b": [1, 2, 3]}), "2 columns of numbers"),
        (pd.Series([], dtype=float), "is empty"),
        (np.ones(3), "needs a pandas series or frame"),
    ],
)
def test_data_that_could_be_misread_is_refused(given, message):
    with pytest.raises(ufls_dsl.InputError, match=message):
        with_demand(given)


def test_a_frame_takes_the_options_of_a_file():
    frame = pd.DataFrame({"a": [1.125, None, 3.125], "b": ["0,5", None, "2,5"]})
    for options in ("", ', decimal = ","'):
        model = with_demand(frame, f', sum = all, fill = "interpolate"{options}')
        assert model.demand_mw.values.tolist() == [1.625, 3.625, 5.625]
    long = pd.DataFrame({"zone": list("nsnsnsns"), "mw": range(8)}, HOURS.repeat(2))
    assert with_demand(long, ', where = row.zone == "s"').demand_mw.values.tolist() == [1, 3, 5, 7]


def test_a_frame_is_a_table():
    units = pd.DataFrame({"size": [1.125, 20]}, pd.Index(["#a", "b"], name="name"))
    units.loc["Total"] = units.sum()
    for given in (units, units.reset_index()):
        model = ufls_dsl.loads(FLEET, data={"units": given})
        assert [(g.name, g.capacity_mw) for g in model.generators[1:]] == [("#a", 1.125), ("b", 20)]
    with pytest.raises(ufls_dsl.InputError, match=r'data\["units"\], row 2, column `size`'):
        ufls_dsl.loads(FLEET, data={"units": units[:2].replace(20, np.nan)})


def test_data_stands_in_for_a_file_in_includes_and_studies(tmp_path):
    (tmp_path / "load.csv").write_text("mw\n1\n1\n1\n")
    base = GRID.replace("50 MW", 'csv("load.csv", unit = MW)')
    (tmp_path / "base.ufls").write_text(base + "study s { length = 1 h }")
    text, place = 'include "base.ufls"', tmp_path / "unsaved.ufls"
    data = {"load.csv": pd.Series([7, 8, 9])}
    assert ufls_dsl.loads(text, path=place).demand_mw.values[0] == 1
    assert ufls_dsl.loads(text, data=data, path=place).demand_mw.values[0] == 7
    (study,) = load_studies(tmp_path / "base.ufls", data=data)
    assert study.cases[0].periods[0].demand_mw.values[0] == 7
    with pytest.raises(ufls_dsl.InputError, match=r'never reads data\["load"\]'):
        ufls_dsl.loads(text, data={"load": data["load.csv"]}, path=place)


@pytest.mark.slow
def test_a_stored_run_keeps_the_values(tmp_path):
    load = pd.Series([10.0, 20, 30, 40], HOURS)
    model = with_demand(load)
    load.iloc[1] = 25
    ufls_dsl.simulate(model, tmp_path / "run")
    assert open_folder(tmp_path / "run").model.demand_mw.values.tolist() == [10, 20, 30, 40]
    with pytest.raises(ufls_dsl.InputError, match=r"`demand\.power` changed, first at .*01:00"):
        ufls_dsl.simulate(with_demand(load), tmp_path / "run", resume=True)
