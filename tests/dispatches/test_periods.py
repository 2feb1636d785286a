import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ufls_dsl
from ufls_dsl.ir import SimulationSettings
from ufls_dsl.scenarios.varying import Varying
from ufls_dsl.verifier.inputs import check_horizon


def table(start="2030-01-13", steps=3, step="h", **more):
    times = pd.date_range(start, periods=steps, freq=step, name="time")
    power = {"diesel": 10, "Steam 1": 8, "battery": -1, "wind": 2}
    return pd.DataFrame(power | more, times).to_csv()


@pytest.mark.parametrize(
    ("start", "steps", "step", "demand"),
    [
        ("2030-01-13 01:00", 2, "h", [22, 24]),
        ("2030-01-13 00:30", 3, "30min", [20, 22, 22]),
        ("2030-01-13 00:30", 2, "h", [21, 23]),
        ("2030-01-13 00:00", 2, "90min", [62 / 3, 70 / 3]),
    ],
)
def test_series_move_onto_the_dispatchs_steps(read, start, steps, step, demand):
    dispatch = read(table(start, steps, step))
    assert_allclose(dispatch.window.demand_mw, demand)
    assert dispatch.model.horizon.label(0) == start
    assert check_horizon(dispatch.model, dispatch.window, None) == ()
    is_resampled = demand != [22, 24]
    assert any("the model's series have steps of 1 h" in n for n in dispatch.notes) == is_resampled


def test_the_dispatch_stands_in_for_demand_and_wind_that_end_too_soon(read):
    dispatch = read(table(steps=4))
    assert_array_equal(dispatch.window.demand_mw, [19] * 4)
    assert_array_equal(dispatch.window.available_mw[:, 0], [3, 4, 5, 2])
    assert len(dispatch.notes) == 2


def test_a_price_is_held_but_a_capacity_is_needed(read, refused):
    dispatch = read(table(steps=4), steam="marginal_cost = [10, 20, 60] EUR/MWh")
    prices = Varying(dispatch.model, "generator.marginal_cost").at(dispatch.window)
    assert_array_equal(prices[:, 1], [10, 20, 60, 30])
    assert "`generator.Steam 1.marginal_cost`" in " ".join(dispatch.notes)
    message = refused(table(steps=4), capacity="[10, 9, 8] MW")
    assert "`generator.Steam 1.capacity` has data for 2030-01-13 00:00 to" in message


def test_a_derated_unit_keeps_its_inertia(read):
    dispatch = read(table("2030-01-13 01:00", 2), capacity="[10, 9, 8] MW")
    assert dispatch.model.generators[1].inertia_mws == 40
    capacity = Varying(dispatch.model, "generator.capacity").at(dispatch.window)
    assert_array_equal(capacity[:, 1], [9, 8])


def test_the_opening_state_belongs_to_the_models_start(read):
    steam = "initial_online = 1; initial_output = 5 MW"
    same = read(table(), steam=steam).window.opening
    assert (same.online[1], same.output_mw[1], same.energy_mwh[0]) == (1, 5, 2)
    later = read(table("2030-01-13 01:00", 2), steam=steam).window.opening
    assert np.isnan(later.online[1])
    assert later.energy_mwh[0] == 4
    metered = read(table("2030-01-13 01:00", 2, **{"battery.energy": [7, 8]}))
    assert metered.window.opening.energy_mwh[0] == 6


def test_the_model_schedules_just_that_period_with_known_data(read):
    more = """
        scenarios { quantiles = [0.1, 0.9]; net_demand_error = 1 MW }
        solve { integer_window = 1 h }
        simulation { warm_up = 1 h; length = 1 h }
    """
    dispatch = read(table(steps=4, step="30min"), more=more)
    assert dispatch.model.simulation == SimulationSettings(steps=4)
    window = ufls_dsl.solve(dispatch.model).schedule.window
    assert window.tree.is_chain
    assert window.tree.whole_units.all()
    assert_array_equal(window.demand_mw, [20, 20, 22, 22])


def test_with_no_calendar_the_two_begin_together(read):
    dated = read(table("2031-05-20 06:00"), horizon="length = 3 h")
    assert dated.model.horizon.label(0) == "2031-05-20 06:00"
    assert_array_equal(dated.window.demand_mw, [20, 22, 24])
    assert "the model has no calendar" in dated.notes[0]
    undated = read("diesel,Steam 1,battery,wind\n1,2,3,4\n1,2,3,4\n")
    assert undated.model.horizon.label(1) == "2030-01-13 01:00"
    assert "has no dates" in undated.notes[0]
    by_clock = read("time,diesel,Steam 1,battery,wind\n01:00,1,2,3,4\n02:00,1,2,3,4\n")
    assert_array_equal(by_clock.window.demand_mw, [22, 24])


def test_one_row_lasts_one_step(read):
    assert_array_equal(read(table("2030-01-13 02:00", 1)).window.demand_mw, [24])


def test_switches_and_counts_stay_whole_and_forbid_least(read):
    steam = "must_run = [true, false, true]; available_units = [1, 0, 1]"
    unit = read(table(steps=3, step="90min"), steam=steam).model.generators[1]
    assert_array_equal(unit.must_run.at(0, 3), [0, 0, 0])
    assert_array_equal(unit.available_units.at(0, 3), [1, 1, 1])
