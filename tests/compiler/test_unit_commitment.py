"""Plain unit commitment, on cases small enough to work out by hand."""

import pytest
from numpy.testing import assert_allclose
from pytest import approx

from ufls_dsl.results.data.schedule import COST_PARTS


def fleet(demand, settings, extra=""):
    """A class of 100 MW units at 10 GBP/MWh, and a peaker at 100 GBP/MWh that can do anything."""
    return f"""
        demand {{ power = {demand} MW }}
        generator coal {{ capacity = 100 MW; marginal_cost = 10 GBP/MWh; {settings} }}
        generator peaker {{ capacity = 1000 MW; marginal_cost = 100 GBP/MWh; must_run = true }}
        {extra}
    """


# Demand, the settings of the class, its output by step, and the cost.
CASES = {
    "start-up time": (
        [100, 100, 100],
        "initial_online = 0; startup_time = 2 h; startup_cost = 500 GBP",
        [0, 0, 100],
        21_500,
    ),
    "start-up time beyond the horizon": (
        [100, 100],
        "initial_online = 0; startup_time = 5 h",
        [0, 0],
        20_000,
    ),
    "minimum up time": (
        [100, 20, 60, 60],
        "initial_online = 0; min_output = 50 MW; min_up = 2 h",
        [0, 0, 60, 60],
        13_200,
    ),
    "minimum down time": (
        [100, 20, 60, 60],
        "initial_online = 1; min_output = 50 MW; min_down = 2 h",
        [100, 0, 0, 60],
        9_600,
    ),
    "minimum down time beyond the horizon": (
        [20, 100, 100],
        "initial_online = 1; min_output = 50 MW; min_down = 9 h",
        [0, 0, 0],
        22_000,
    ),
    "time already down": (
        [100, 100, 100],
        "initial_online = 0; initial_down = 1 h; min_down = 3 h",
        [0, 0, 100],
        21_000,
    ),
    "time already up": (
        [50, 50, 50],
        "initial_online = 1; initial_up = 1 h; min_up = 3 h; no_load_cost = 9_000 GBP/h",
        [50, 50, 0],
        24_000,
    ),
    "free opening count": (
        [200, 300],
        "units = 4; min_output = 90 MW; startup_cost = 700 GBP; startup_time = 1 h; min_up = 3 h",
        [200, 300],
        5_700,
    ),
    "ramps of a class": (
        [300, 300, 300, 120],
        "units = 3; must_run = true; initial_output = 20 MW;ramp_up = 30 MW/h; ramp_down = 40 MW/h",
        [150, 240, 240, 120],
        34_500,
    ),
    "start-up and shut-down limits of a class": (
        [200, 200, 200, 0],
        "units = 2; initial_online = 0; min_output = 20 MW; min_up = 2 h;"
        "startup_limit = 30 MW; shutdown_limit = 40 MW",
        [60, 200, 80, 0],
        29_400,
    ),
    "first step online is also the last": (
        [0, 100, 0],
        "min_output = 20 MW; startup_limit = 60 MW; shutdown_limit = 40 MW",
        [0, 40, 0],
        6_400,
    ),
    "warm start, then cold": (
        [100, 0, 100, 0, 0, 100],
        "initial_online = 1; min_output = 50 MW; startup_cost = [[1 h, 200 GBP], [2 h, 900 GBP]]",
        [100, 0, 100, 0, 0, 100],
        4_100,
    ),
    "warm start at the opening": (
        [100],
        "initial_online = 0; initial_down = 2 h; startup_cost = [[1 h, 200 GBP], [3 h, 900 GBP]]",
        [100],
        1_200,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_known_answer(scheduled, case):
    demand, settings, output, cost = CASES[case]
    schedule = scheduled(fleet(demand, settings))
    assert_allclose(schedule.output_mw[:, 0], output, atol=1e-4)
    assert schedule.total_cost == approx(cost)


@pytest.mark.slow
def test_a_start_ordered_now_arrives_in_every_branch(scheduled):
    # Demand in the second step is 100 ± 60 MW, and a second unit pays only if it is high.
    tree = "scenarios { quantiles = [0.158655254, 0.841344746]; net_demand_error = 60 MW }"
    settings = "units = 2; initial_online = 1; startup_cost = 300 GBP; no_load_cost = 50 GBP/h"
    slow = scheduled(fleet([100, 100], settings + "; startup_time = 1 h", tree))
    assert slow.started[:, 0].tolist() == [0, 1, 1]
    assert slow.total_cost == approx(1050 + 300 + (450 + 1700) / 2)
    quick = scheduled(fleet([100, 100], settings, tree))
    assert quick.started[:, 0].tolist() == [0, 0, 1]
    assert quick.total_cost == approx(1050 + (450 + 1700 + 300) / 2)


def test_the_units_of_a_class_share_its_cost_curve(scheduled):
    curve = "[[20 MW, 900 GBP/h], [60 MW, 1_300 GBP/h], [100 MW, 3_300 GBP/h]]"
    schedule = scheduled(
        fleet([110, 240], f"units = 3; min_output = 20 MW; cost_curve = {curve}"),
        "generator.coal.marginal_cost=none",
    )
    assert schedule.online[:, 0].tolist() == [2, 3]
    assert schedule.total_cost == approx(2 * 1250 + 3 * 2300)


def test_reserve_needs_headroom_online(scheduled):
    schedule = scheduled(
        fleet([180, 180], "units = 4; no_load_cost = 50 GBP/h"),
        "generator.peaker=none",
        "system.reserve=[20, 21] MW",
    )
    assert schedule.online[:, 0].tolist() == [2, 3]


def test_load_is_lost_where_that_is_cheaper(scheduled):
    schedule = scheduled(fleet([80, 130], ""), "system.lost_load_cost=60 GBP/MWh")
    assert_allclose(schedule.lost_load_mw, [0, 30], atol=1e-6)
    assert schedule.total_cost == approx(1800 + 30 * 60)


EVERY_COST = """
    system grid {{ frequency = 50 Hz; max_deviation = 1 Hz; lost_load_cost = 500 GBP/MWh }}
    horizon {{ step = {step} h }}
    demand {{ power = [100, 200, 200] MW }}
    service slow {{ delivery = 4 s }}
    renewable wind {{ available = 10 MW; marginal_cost = 2 GBP/MWh }}
    generator coal {{
        units = 2; capacity = 100 MW; no_load_cost = 40 GBP/h; marginal_cost = 10 GBP/MWh
        initial_online = 1; startup_cost = 70 GBP; startup_time = {step} h
        ramp_up = 40 MW / {step} h
    }}
    provider contract {{ inertia = 320 MWs; provides slow up to 10 MW at 3 GBP/MW/h }}
    contingency link {{ loss = 10 MW; rate = 876 / yr }}
    ufls {{ duration = 30 min; tier 8 MW at 100 GBP/MWh }}
"""


@pytest.mark.slow
@pytest.mark.parametrize("step", [0.5, 2])
def test_the_step_scales_every_cost_and_limit(scheduled, step):
    schedule = scheduled(EVERY_COST.format(step=step))
    assert_allclose(schedule.output_mw[:, 0], [100, 180, 190], atol=1e-4)
    parts = dict(zip(COST_PARTS, schedule.cost.sum(axis=0), strict=True))
    assert parts == approx(
        {
            "generation": (470 * 10 + 5 * 40 + 20 * 2) * step,
            "startup": 70,
            "services": 3 * 10 * 3 * step,
            "lost_load": 10 * 500 * step,
            "expected_ufls": 3 * 0.1 * step * 0.5 * 8 * 100,
        },
        rel=1e-5,
    )
    assert schedule.total_cost == approx(sum(parts.values()))
