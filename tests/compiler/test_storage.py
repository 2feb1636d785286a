"""Stores and providers, on cases small enough to work out by hand."""

import pytest
from numpy.testing import assert_allclose
from pytest import approx

import ufls_dsl

ARBITRAGE = """
    demand { power = [100, 100] MW }
    renewable wind { available = [200, 0] MW }
    generator gas { capacity = 200 MW; marginal_cost = 50 GBP/MWh }
    storage battery {
        energy = 60 MWh; power = 40 MW; initial_charge = 0 %
        charge_efficiency = 90 %; discharge_efficiency = 80 %
    }
"""
RESPONSE = """
    system grid { frequency = 50 Hz; max_deviation = 1 Hz }
    demand { power = 100 MW }
    renewable wind { available = 200 MW }
    service fast { delivery = 1 s }
    storage battery {
        energy = 100 MWh; power = 30 MW; discharge_efficiency = 80 %; provides fast up to 100 MW
    }
    provider contract { inertia = 9 GWs; provides fast up to 100 MW at 7 GBP/MW/h }
    contingency link { loss = 80 MW }
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "discharge_mw"),
    [
        ("horizon.step=30 min", 40 * 0.9 * 0.8),
        ("horizon.step=2 h", 60 * 0.8 / 2),
        ("storage.battery.final_charge=50 %", (40 * 0.9 - 30) * 0.8),
    ],
)
def test_power_energy_and_final_charge_limit_a_store(scheduled, change, discharge_mw):
    assert_allclose(scheduled(ARBITRAGE, change).discharge_mw[:, 0], [0, discharge_mw], atol=1e-4)


@pytest.mark.slow
def test_a_full_store_cannot_dump_energy(parsed, route):
    full = *route, "storage.battery.initial_charge=100 %", "horizon.length=1 h"
    paid = ufls_dsl.solve(parsed(ARBITRAGE, *full, "renewable.wind.marginal_cost=-90 GBP/MWh"))
    assert paid.schedule.total_cost == approx(-90 * 100)
    forced = ufls_dsl.solve(parsed(ARBITRAGE, *full, "renewable.wind.min_output=[103, 0] MW"))
    assert forced.status == "infeasible"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "held_mw"),
    [
        ([], 60),  # the swing from full charging to full output
        (["storage.battery.initial_charge=90 %"], 40),
        (["service.fast.sustain=2 h"], 50 * 0.8 / 2),  # the energy at the start of the step
    ],
)
def test_a_provider_makes_up_what_a_store_cannot_hold(scheduled, changes, held_mw):
    schedule = scheduled(RESPONSE, *changes)
    assert_allclose(schedule.response_mw[0], [held_mw, 80 - held_mw], atol=1e-3)
    assert schedule.total_cost == approx(7 * (80 - held_mw), rel=1e-4)


@pytest.mark.slow
def test_sustain_also_needs_the_energy_at_the_end_of_the_step(scheduled):
    schedule = scheduled(
        RESPONSE,
        "service.fast.sustain=2 h",
        "renewable.wind.available=84 MW",
        "storage.battery.final_charge=0 %",
    )
    assert schedule.response_mw[0, 0] == approx((50 - 16 / 0.8) * 0.8 / 2, rel=1e-4)
