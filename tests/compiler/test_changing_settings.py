"""Settings that change with time, planned outages and reservoirs, against answers by hand."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import ufls_dsl
from ufls_dsl.language import parse_model


def model(plant, demand, *overrides):
    text = f"""
        system s {{ frequency = 50 Hz }}
        demand {{ power = {demand} MW }}
        generator peaker {{ capacity = 1000 MW; marginal_cost = 100 EUR/MWh; must_run = true }}
        {plant}
        solve {{ gap = 0 % }}
    """
    return parse_model(text, overrides)


def solved(plant, demand, *overrides):
    result = ufls_dsl.solve(model(plant, demand, *overrides))
    assert result.secure, result.shortfalls or result.verification.violations
    return result.schedule


def rolled(plant, demand, hours=2):
    run = ufls_dsl.simulate(model(plant, demand, f"horizon.length={hours} h"))
    assert (run.status, run.secure) == ("complete", True), run.notes
    return run.steps.schedule


WARM = "initial_online = 1; initial_output = 100 MW"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "output", "cost"),
    [
        ("marginal_cost = [10, 150, 20] EUR/MWh", [100, 0, 100], 13_000),
        ("no_load_cost = [1, 20_000, 2] EUR/h", [100, 0, 100], 10_003),
        ("min_output = [10, 100, 10] MW; marginal_cost = 1 EUR/MWh", [100, 100, 100], 300),
        ("available_units = [0, 0, 1]; startup_cost = [9, 8, 7] EUR", [0, 0, 100], 20_007),
        ("initial_online = 0; ramp_up = [10, 20, 30] MW/h", [10, 30, 60], 20_000),
        (
            "initial_online = 0; min_output = [10, 30, 30] MW; ramp_up = 25 MW/h",
            [35, 60, 85],
            12_000,
        ),
        ("initial_online = 0; startup_limit = [20, 5, 5] MW", [20, 100, 100], 8_000),
        (
            "cost_curve = [[0 MW, 0 EUR/h], [50 MW, 50 EUR/h], [100 MW, [150, 9050, 250] EUR/h]]",
            [100, 50, 100],
            5_450,
        ),
        # An outage overrides every other limit.
        (
            f"{WARM}; available_units = [0, 1, 1]; min_up = 9 h; initial_up = 1 h",
            [0, 100, 100],
            1e4,
        ),
        (f"{WARM}; available_units = [1, 0, 0]; ramp_down = 1 MW/h", [100, 0, 0], 20_000),
        (f"{WARM}; available_units = [0, 0, 0]; shutdown_limit = 5 MW", [0, 0, 0], 30_000),
        (f"{WARM}; available_units = [0, 1, 1]; min_down = 2 h", [0, 0, 100], 20_000),
        (
            "must_run = true; available_units = [1, 0, 1]; min_down = 5 h; startup_time = 2 h;"
            "startup_cost = 7 EUR; min_output = 50 MW; marginal_cost = 200 EUR/MWh",
            [50, 0, 50],
            40_007,
        ),
    ],
)
def test_a_generator_follows_its_series(settings, output, cost):
    plant = f"generator g {{ capacity = 100 MW; {settings} }}"
    for schedule in (solved(plant, [100] * 3), rolled(plant, [100] * 3)):
        assert schedule.output_mw[:, 1] == pytest.approx(output, abs=1e-5)
        assert schedule.total_cost == pytest.approx(cost)


def test_a_derated_machine_keeps_its_inertia():
    plant = "generator g { capacity = [100, 40, 70] MW; inertia = 5 s }"
    assert model(plant, [100] * 3).generators[1].inertia_mws == 500
    assert rolled(plant, [100] * 3).output_mw[:, 1] == pytest.approx([100, 40, 70])


def can_be_staffed(online, available, units, up, down):
    """Whether single units, each with outages of its own, can make up these counts."""
    states = {(("off", 9),) * units}
    for count, present, before in zip(online, available, [units, *available], strict=False):
        after = set()
        for state, moves in product(states, list(product(("on", "off", "out"), repeat=units))):
            pairs = list(zip(state, moves, strict=True))
            gone = sum(was != "out" == now for (was, _), now in pairs)
            if (moves.count("on"), units - moves.count("out")) != (count, present):
                continue
            early = [
                age < (up if was == "on" else down)
                for (was, age), now in pairs
                if (was == "on") != (now == "on") and now != "out"
            ]
            if gone == max(before - present, 0) and not any(early):
                ages = [
                    (now, age + 1 if (was == "on") == (now == "on") else 1)
                    for (was, age), now in pairs
                ]
                after.add(tuple(sorted(ages)))
        states = after
    return bool(states)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_a_class_with_outages_costs_what_its_single_units_could(seed):
    rng, units = np.random.default_rng(seed), 1 + (seed > 1)
    available = (units - rng.choice([0, 0, 1], 5)).tolist()
    hourly = rng.integers(-9, 9, 5)
    plant = f"""generator g {{
        units = {units}; available_units = {available}; capacity = 0 MW; inertia = 1 MWs
        initial_online = 0; min_up = 3 h; min_down = 2 h; no_load_cost = {hourly.tolist()} EUR/h
    }}"""
    counts = sorted(product(*(range(most + 1) for most in available)), key=lambda n: hourly @ n)
    best = next(each for each in counts if can_be_staffed(each, available, units, 3, 2))
    assert solved(plant, [0] * 5).total_cost == pytest.approx(hourly @ best)
    assert rolled(plant, [0] * 5).total_cost >= hourly @ best - 1e-6


def test_the_verifier_lets_no_outage_excuse_a_later_stop():
    plant = """generator g {
        capacity = 0 MW; inertia = 1 MWs; initial_online = 0; available_units = [1, 0, 1, 1]
        no_load_cost = [-1, 0, -1, 5] EUR/h
    }"""
    schedule = solved(plant, [0] * 4)
    assert schedule.online[:, 1].tolist() == [1, 0, 1, 0]
    found = ufls_dsl.verify(model(plant, [0] * 4, "generator.g.min_up=4 h"), schedule).violations
    assert [(each.check, each.node) for each in found] == [("min_up", 3)]


DAM = "storage dam { energy = 100 MWh; power = 40 MW; charge_power = 0 MW; %s }"


@pytest.mark.parametrize(
    ("settings", "discharged", "spilt", "cost"),
    [
        ("inflow = [150, 0, 0] MW", 90, 60, 21_000),
        ("inflow = 10 MW; marginal_cost = 30 EUR/MWh", 30, 0, 27_900),
        ("final_charge = 0 %; min_charge = [0, 0, 20] %", 30, 0, 27_000),
        ("final_charge = 0 %; initial_charge = 100 %; self_discharge = 50 %/h", 45, 0, 25_500),
    ],
)
def test_a_reservoir(settings, discharged, spilt, cost):
    schedule = solved(DAM % settings, [100] * 3)
    found = schedule.discharge_mw.sum(), schedule.spill_mw.sum(), schedule.total_cost
    assert found == pytest.approx((discharged, spilt, cost), abs=1e-4)
    assert not schedule.charge_mw.any()


def test_spill_cannot_be_more_than_flows_in():
    plant = DAM % "final_charge = 0 %; marginal_cost = 500 EUR/MWh"
    kept = solved(plant, [100])
    drained = replace(kept, spill_mw=kept.spill_mw + 5, energy_mwh=kept.energy_mwh - 5)
    assert [v.check for v in ufls_dsl.verify(model(plant, [100]), drained).violations] == ["spill"]


def test_a_least_charge_that_cannot_be_kept_is_named():
    result = ufls_dsl.solve(model(DAM % "initial_charge = 10 %; min_charge = 30 %", [100]))
    assert [each.message for each in result.shortfalls] == [
        "dam ends the step at 00:00 20 MWh below its min_charge"
    ]


def test_a_scenario_has_its_own_prices_and_a_simulation_the_models():
    plant = """
        generator g { capacity = 100 MW; marginal_cost = 10 EUR/MWh }
        scenario dear { probability = 50 %; generator.g.marginal_cost = 50 EUR/MWh }
        scenario weak { probability = 50 %; generator.g.capacity = [100, 60, 60] MW }
    """
    assert solved(plant, [100] * 3).cost.sum(axis=1) == pytest.approx([1000, *[5000, 4600] * 2])
    assert rolled(plant, [100] * 3).total_cost == pytest.approx(3000)
