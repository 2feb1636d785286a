"""Output at a start and a stop, the cost of a stop, and stores that cycle, against sums by hand."""

from dataclasses import replace

import numpy as np
import pytest

import ufls_dsl

GRID = """
system s { frequency = 50 Hz }
generator peaker { capacity = 1000 MW; marginal_cost = 100 EUR/MWh; must_run = true }
solve { gap = 0 % }
"""
OFF, ON = "initial_online = 0", "initial_online = 1; initial_output = 40 MW"
SLOW = "min_output = 10 MW; ramp_up = 5 MW/h; ramp_down = 5 MW/h"


def model(plant, demand, overrides=()):
    return ufls_dsl.loads(f"{GRID} demand {{ power = {demand} MW }} \n{plant}", overrides)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "demand", "output", "cost"),
    [
        (f"{OFF}; {SLOW}", [50, 50, 50], [15, 20, 25], 9000),
        (f"{OFF}; {SLOW}; startup_min = 0 MW; startup_limit = 40 MW", [50] * 3, [40, 45, 50], 1500),
        (f"{OFF}; startup_min = 30 MW", [20, 30, 5], [0, 30, 5], 2000),
        (f"{OFF}; startup_min = [30, 40, 5] MW", [20, 30, 5], [0, 0, 5], 5000),
        (f"{ON}; {SLOW}; shutdown_min = 0 MW", [45, 45, 0], [45, 45, 0], 0),
        (f"{ON}; {SLOW}; shutdown_min = 42 MW", [45, 40, 0], [45, 0, 0], 4000),
        (f"{ON}; no_load_cost = 10 EUR/h; shutdown_cost = 25 EUR", [40, 0, 0], [40, 0, 0], 30),
        (f"{ON}; no_load_cost = 10 EUR/h; shutdown_cost = [1, 2, 3] EUR", [9, 0, 0], [9, 0, 0], 12),
    ],
)
def test_starts_and_stops(settings, demand, output, cost):
    plant = model(f"generator g {{ capacity = 100 MW; {settings} }}", demand)
    result, run = ufls_dsl.solve(plant), ufls_dsl.simulate(plant)
    assert result.secure and run.secure
    for schedule in (result.schedule, run.steps.schedule):
        assert schedule.output_mw[:, 1] == pytest.approx(output, abs=1e-6)
        assert schedule.total_cost == pytest.approx(cost, abs=1e-4)


STORE = """
renewable wind { available = [0, 0, 50] MW }
storage s { energy = 30 MWh; power = 30 MW; initial_charge = 0 %; cyclic = true }
"""


def test_a_cyclic_store_opens_with_what_it_ends_with():
    cyclic = model(STORE, [10, 15, 0])
    result = ufls_dsl.solve(cyclic)
    assert result.secure and result.schedule.total_cost == pytest.approx(0, abs=1e-4)
    plain = model(STORE, [10, 15, 0], {"storage.s.cyclic": False})
    assert not ufls_dsl.verify(plain, result.schedule).secure
    run = ufls_dsl.simulate(cyclic)
    assert run.secure and run.steps.schedule.total_cost == pytest.approx(2500)


def test_every_scenario_refills_a_cyclic_store():
    branches = """
    scenario calm { probability = 50 %; renewable.wind.available = [0, 0, 4] MW }
    scenario windy { probability = 50 % }
    """
    result = ufls_dsl.solve(model(STORE + branches, [10, 0, 0]))
    assert result.secure and result.schedule.total_cost == pytest.approx(0.5 * 6 * 100)


def test_a_cyclic_store_that_opens_full_cannot_answer_a_rise():
    plant = """
    renewable wind { available = [0, 0, 50] MW }
    service down { direction = down; delivery = 1 s; sustain = 1 h }
    storage s {
        energy = 30 MWh; power = 30 MW; initial_charge = 0 %; cyclic = true
        provides down up to 5 MW at 1 EUR/MW/h
    }
    """
    cyclic = model(plant, [30, 0, 0])
    schedule = ufls_dsl.solve(cyclic).schedule
    held = replace(schedule, response_mw=schedule.response_mw + np.array([[5], [0], [0]]))
    assert "sustain" in [each.check for each in ufls_dsl.verify(cyclic, held).violations]

    rule = "rule room { require service.down.response >= [5, 0, 0] MW }"
    result = ufls_dsl.solve(model(plant + rule, [30, 0, 0]))
    assert result.secure and result.schedule.total_cost == pytest.approx(5 + 5 * 100)


def test_only_a_simultaneous_store_can_waste_a_surplus():
    plant = """
    renewable wind { available = 10 MW; min_output = 10 MW }
    storage s { energy = 1 MWh; power = 20 MW; charge_efficiency = 50 %; simultaneous = true }
    """
    result = ufls_dsl.solve(model(plant, [5]))
    assert result.secure and result.schedule.discharge_mw[0, 0] >= 4 - 1e-6
    one_way = model(plant, [5], {"storage.s.simultaneous": False})
    assert ufls_dsl.solve(one_way).status == "infeasible"
    assert [v.check for v in ufls_dsl.verify(one_way, result.schedule).violations] == [
        "storage_mode"
    ]
