"""A model that opens in the state that a dispatch leaves."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ufls_dsl
from ufls_dsl.cli import main
from ufls_dsl.results.folder import open_folder
from ufls_dsl.scenarios.state import initial_state
from ufls_dsl.simulation.carry import state_after

MODEL = """
system s { frequency = 50 Hz; lost_load_cost = 9000 EUR/MWh }
demand { power = [30, 30, 30, 30] MW }
generator steam {
    capacity = 40 MW; min_output = 10 MW; marginal_cost = 10 EUR/MWh
    startup_time = 3 h; min_down = 2 h
}
generator gas {
    units = 4; capacity = 10 MW; min_output = 2 MW; marginal_cost = 90 EUR/MWh
    min_up = 3 h; min_down = 2 h; no_load_cost = 5 EUR/h
}
storage b { energy = 20 MWh; power = 5 MW }
interconnector link { import_limit = 5 MW; export_limit = 5 MW; price = 50 EUR/MWh }
solve { gap = 0 % }
"""
DAY = pd.DataFrame(
    {
        "time": pd.date_range("2030-01-01 18:00", periods=6, freq="h"),
        "steam": [20, 0, 0, 0, 0, 15],
        "gas": [8, 16, 24, 24, 32, 18],
        "gas.online": [1, 2, 3, 3, 4, 3],
        "b": [0, 0, 1, 1, 2, 2],
        "b.energy": [12, 12, 11, 10, 8, 6],
        "link": [1, 1, 2, 2, 3, -4],
    }
)


def after(*overrides, dispatch=DAY, text=MODEL, **options):
    return ufls_dsl.loads(text, overrides, after=dispatch, **options)


def state(generator):
    names = ("online", "output_mw", "up_h", "down_h", "starts_h")
    return tuple(getattr(generator, f"initial_{name}") for name in names)


def warnings(model):
    return " | ".join(warning.message for warning in model.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("own", [(), ("horizon.start=2030-01-02 00:00",)])
def test_the_state_at_the_end(own):
    model = after(*own)
    assert model.horizon.start == datetime(2030, 1, 2, tzinfo=UTC)
    assert state(model.generators[0]) == (1, 15, 1, None, ())
    assert state(model.generators[1]) == (3, 6, (2, 4, 5), 1, ())
    assert (model.storage[0].initial_mwh, model.storage[0].final_mwh) == (6, 6)
    assert model.interconnectors[0].initial_flow_mw == -4
    assert warnings(model) == ""


def test_the_schedule_keeps_the_minimum_times_that_are_left():
    result = ufls_dsl.solve(after())
    assert result.secure
    assert result.schedule.online[:, 1].round().tolist() == [1, 0, 0, 0]


def test_a_dispatch_that_runs_past_the_start_shows_a_start_under_way():
    model = after("horizon.start=2030-01-01 22:00")
    assert state(model.generators[0]) == (0, None, None, None, (1,))
    assert state(model.generators[1])[:3] == (3, 8, (2, 3))
    assert model.storage[0].initial_mwh == 10
    assert "its state at 2030-01-01 22:00" in warnings(model)
    assert ufls_dsl.solve(model).schedule.online[:, 0].round().tolist() == [0, 1, 1, 1]


def test_a_start_within_a_step_of_the_dispatch():
    model = after("horizon.start=2030-01-01 23:30", "horizon.step=30 min")
    assert state(model.generators[0])[:3] == (1, 15, 0.5)
    assert model.storage[0].initial_mwh == 7


def test_a_gap_is_named_and_serves_no_minimum_time():
    model = after("horizon.start=2030-01-02 06:00")
    assert "a gap of 6 h" in warnings(model)
    assert state(model.generators[1]) == (3, 6, (2, 4, 5), 1, ())


def test_a_dispatch_that_is_not_earlier_is_refused():
    with pytest.raises(ufls_dsl.InputError, match="cannot give the state before 2030-01-01 18:00"):
        after("horizon.start=2030-01-01 18:00")


def test_a_dispatch_with_no_dates_ends_at_the_start():
    model = after("horizon.start=2030-05-05 00:00", dispatch=DAY.drop(columns="time"))
    assert state(model.generators[1]) == (3, 6, (2, 4, 5), 1, ())
    assert "taken to end at 2030-05-05 00:00" in warnings(model)


def test_a_short_table_holds_units_for_the_longer_time():
    model = after(dispatch=DAY[2:4])
    assert state(model.generators[1])[:3] == (3, 8, 2)
    assert "when `gas` started" in warnings(model)
    assert "a start of `steam` is under way" in warnings(model)


def dated_demand(first, hours):
    times = pd.date_range(first, periods=hours, freq="h", tz="UTC")
    data = {"load": pd.Series(np.arange(hours) + 10.0, times)}
    text = MODEL.replace("[30, 30, 30, 30] MW", 'csv("load", unit = MW)')
    return {"text": text + "horizon { length = 4 h }", "data": data}


def test_dated_data_is_read_from_where_the_dispatch_ends():
    assert after(**dated_demand("2030-01-01", 48)).demand_mw.at(0, 2).tolist() == [34, 35]
    assert "a gap of 2 h" in warnings(after(**dated_demand("2030-01-02 02:00", 4)))
    with pytest.raises(ufls_dsl.InputError, match="cannot begin at 2030-01-02 00:00, where"):
        after(**dated_demand("2030-01-01", 24))


def test_a_simulation_opens_before_its_warm_up():
    own = ("simulation.start=2030-01-01 23:00", "simulation.warm_up=1 h")
    model = after(*own, **dated_demand("2030-01-01", 48))
    assert model.storage[0].initial_mwh == 10


def test_tomorrows_limits_need_not_cover_the_dispatch():
    model = after("horizon.start=2030-01-02 00:00", "generator.gas.capacity=[10, 9, 9, 9] MW")
    assert state(model.generators[1]) == (3, 6, (2, 4, 5), 1, ())


def test_what_the_user_sets_stands():
    model = after("generator.steam.initial_online=0", "storage.b.final_charge=50 %")
    assert state(model.generators[0]) == (0, None, None, None, ())
    assert (model.storage[0].initial_mwh, model.storage[0].final_mwh) == (6, 10)
    assert "`steam` was set by hand" in warnings(model)


def test_untidy_data_is_brought_within_limits_and_named():
    model = after("storage.b.cyclic=true", dispatch=DAY.assign(steam=41.0, gass=1.0))
    assert model.generators[0].initial_output_mw == 40
    assert not model.storage[0].cyclic
    for words in ("last output of `steam`", "`cyclic` does not apply", "gass"):
        assert words in warnings(model)


@pytest.mark.slow
@pytest.mark.parametrize("hours", [1, 2, 4])
def test_a_run_hands_over_the_state_that_it_would_have_carried_itself(hours):
    opening = ["steam.initial_online=0", "gas.initial_online=3", "gas.initial_up=[1] h"]
    given = [*(f"generator.{each}" for each in opening), f"simulation.length={hours} h"]
    text = MODEL.replace("[30, 30, 30, 30]", "30") + "horizon { length = 8 h }"
    run = ufls_dsl.simulate(ufls_dsl.loads(text, given))
    carried = state_after(run.model, run.steps.schedule)
    handed = initial_state(after(dispatch=run, text=text))
    assert carried.under_way.sum() == (hours < 4)
    for name in ("online", "output_mw", "started", "stopped", "under_way", "energy_mwh", "flow_mw"):
        assert getattr(handed, name) == pytest.approx(getattr(carried, name), abs=1e-5), name


@pytest.mark.slow
def test_days_follow_one_another_from_the_command_line(tmp_path, monkeypatch, capfd):
    for name in ("write_solve_report", "write_run_report"):
        monkeypatch.setattr(f"ufls_dsl.reports.html.{name}", lambda *_: None)
    monkeypatch.chdir(tmp_path)
    Path("m.ufls").write_text(MODEL)
    DAY.to_csv("day.csv", index=False)
    assert main(["compile", "m.ufls", "--after", "day.csv", "--out", "one"]) == 0
    simulate = ["simulate", "m.ufls", "--after", "one", "--out", "two"]
    assert main(simulate) == 0
    one, two = open_folder("one"), open_folder("two")
    assert two.model.horizon.label(0) == "2030-01-02 04:00"
    assert two.model.storage[0].initial_mwh == pytest.approx(one.schedule.energy_mwh[-1, 0])
    assert ufls_dsl.verify(two.model, two.steps.schedule).secure
    Path("two/outcome.json").unlink()
    assert main([*simulate, "--resume"]) == 0
    assert main(["compile", "m.ufls", "--after", "absent.csv"]) == 2
    assert main(["compile", "m.ufls", "--after", "one/schedule.xlsx"]) == 2
    assert "give its folder, one" in capfd.readouterr().err
