"""With known data, a look-ahead of fractions leads to no trouble that whole units could avoid."""

import pytest

import ufls_dsl
from ufls_dsl.language import parse_model

# Charging and discharging at once would burn the surplus of the last hour. A real store must have
# made room for it, and to do that it must discharge in place of free wind.
SURPLUS = """
system s { frequency = 50 Hz }
demand { power = [20, 20, 20, 8] MW }
renewable wind { available = 30 MW; marginal_cost = -1 EUR/MWh }
generator base { capacity = 10 MW; min_output = 10 MW; must_run = true }
storage store {
    energy = 10 MWh; power = 20 MW; round_trip_efficiency = 50 %
    initial_charge = 100 %; final_charge = 0 %
}
"""


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "direct"])
def test_a_unit_ramps_down_in_time_to_stop(cases, method):
    run = ufls_dsl.simulate(ufls_dsl.load(cases / "rolling_ramp.ufls", [f"solve.method={method}"]))
    assert (run.status, run.secure) == ("complete", True)
    assert run.steps.schedule.total_cost == pytest.approx(15_800)


def test_a_store_makes_room_in_time():
    run = ufls_dsl.simulate(parse_model(SURPLUS))
    assert (run.status, run.secure) == ("complete", True)
    assert run.steps.schedule.charge_mw[-1, 0] >= 2 - 1e-6


def test_no_load_is_lost_that_whole_units_could_serve(tmp_path):
    # A tenth of the coal unit could run through the dip. A whole one must stop, and then rest.
    model = parse_model("""
        system s { frequency = 50 Hz; lost_load_cost = 5000 EUR/MWh }
        demand { power = [60, 60, 10, 100, 100] MW }
        generator coal {
            capacity = 100 MW; min_output = 50 MW; marginal_cost = 10 EUR/MWh
            min_down = 3 h; initial_online = 1
        }
        generator gas { capacity = 90 MW; marginal_cost = 100 EUR/MWh }
    """)
    steps = []
    run = ufls_dsl.simulate(model, tmp_path / "run", progress=lambda done, _: steps.append(done))
    assert (run.status, run.secure) == ("complete", True)
    assert run.steps.schedule.lost_load_mw.sum() == pytest.approx(0, abs=1e-6)
    assert run.steps.schedule.total_cost == pytest.approx(ufls_dsl.solve(model).schedule.total_cost)
    assert steps == [1, 2, 3, 4, 5]


@pytest.mark.slow
def test_trouble_that_no_plan_avoids_is_still_reported(cases):
    model = ufls_dsl.load(cases / "rolling_ramp.ufls", ["generator.coal.ramp_down=5 MW/h"])
    run = ufls_dsl.simulate(model)
    assert run.status == "infeasible" and run.shortfalls
