"""Scheduling against simulated dynamics."""

import numpy as np
import pytest
from scipy.optimize import brentq

import ufls_dsl
from tests.search.random_dynamics import faults_of, least_response_mw, one_offer_text
from ufls_dsl.physics.planes import Plane
from ufls_dsl.scenarios.state import initial_state
from ufls_dsl.simulation.planner import Planner

SYSTEM = """
system s { frequency = 50 Hz; max_deviation = 1.5 Hz; load_damping = 2 %/Hz }
demand { power = 1 GW }
renewable wind { capacity = 2 GW; available = 1.5 GW }
service primary { droop = 4 %; lag = 4 s }
generator spinner { units = 200; capacity = 0 MW; inertia = 100 MWs; no_load_cost = 10 EUR/h }
provider plant { capacity = 1 GW; provides primary up to 300 MW at 5 EUR/MW/h }
contingency trip { loss = 150 MW; rate = 1 / yr }
solve { gap = 0.01 % }
"""
RELAYS = """
ufls {
    duration = 1 h; policy = fixed; delay = 0.2 s
    tier 30 MW at 1_000 EUR/MWh below 49.4 Hz
    tier 30 MW at 2_000 EUR/MWh below 49.1 Hz
    tier 30 MW at 500_000 EUR/MWh below 48.8 Hz
    tier 30 MW at 1 EUR/MWh below 48 Hz
}
"""
DAMPED = """
system s { frequency = 50 Hz; max_deviation = 1 Hz; load_damping = 5 %/Hz
           max_rocof = 2 Hz/s; rocof_window = 0.5 s }
demand { power = 100 MW }
renewable wind { available = 100 MW }
service fast { delivery = 1 s }
provider grid { provides fast up to 5 MW }
contingency trip { loss = 4 MW }
"""
EXPORT = """
system s { frequency = 50 Hz; max_deviation = 0.8 Hz; max_rise = 0.5 Hz }
demand { power = 100 MW }
renewable wind { available = 900 MW; provides high up to 900 MW }
service high { direction = down; delivery = 2 s }
provider grid { inertia = 10 GWs }
interconnector link { import_limit = 0 MW; export_limit = 800 MW; price = 50 EUR/MWh }
contingency trip { trips = link }
"""


def solved(text, *overrides, prices=None):
    result = ufls_dsl.solve(ufls_dsl.loads(text, overrides), prices)
    assert result.secure
    return result


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3, 5, 8, 13, 17, 90])
def test_random_mixes_are_secure_and_pay_for_what_they_reach(seed):
    assert faults_of(seed)[0] == []


@pytest.mark.parametrize("seed", range(4))
def test_the_response_bought_is_what_bisection_finds(seed):
    model = ufls_dsl.loads(one_offer_text(seed))
    result = ufls_dsl.solve(model)
    assert result.secure
    least = least_response_mw(model, result.schedule)
    assert 0 <= result.schedule.response_mw[0, 0] / least - 1 < 0.003


def test_installed_relays_are_all_armed_and_a_loss_pays_for_those_it_reaches():
    result = solved(SYSTEM + RELAYS)
    assert result.schedule.armed.tolist() == [[1, 1, 1, 1]]
    assert result.verification.faults.tiers_tripped.tolist() == [[2]]
    assert 48.8 < result.verification.faults.nadir_hz[0, 0] < 48.82  # within one unit
    assert result.schedule.cost[0, 4] == pytest.approx(30 * (1000 + 2000) / 8760)


def test_a_tier_that_may_be_left_unarmed_lets_the_fall_go_further():
    result = solved(SYSTEM + RELAYS, "ufls.policy=optimal")
    assert result.schedule.armed.tolist() == [[1, 1, 0, 0]]
    assert 48.5 < result.verification.faults.nadir_hz[0, 0] < 48.52


@pytest.mark.slow
def test_a_loss_with_no_rate_stays_clear_of_the_tiers_armed_for_another():
    other = "contingency other { loss = 140 MW }"
    faults = solved(SYSTEM + RELAYS + other).verification.faults
    assert faults.tiers_tripped[0, 1] == 0
    assert faults.nadir_hz[0, 1] == pytest.approx(49.4, abs=1e-3)
    assert not solved(SYSTEM + RELAYS + other, "ufls.policy=optimal").schedule.armed.any()


@pytest.mark.slow
def test_inertia_is_given_up_where_only_a_relay_lets_the_frequency_settle():
    """Free inertia would stop the fall short of the relay, and leave it too low to settle."""
    text = """
    system s { frequency = 50 Hz; max_deviation = 1.5 Hz; load_damping = 2 %/Hz
               settled_deviation = 0.3 Hz; settle_time = 60 s }
    demand { power = 1 GW }
    renewable wind { available = 1.5 GW }
    service primary { droop = 4 %; lag = 6 s }
    generator spinner { units = 60; capacity = 0 MW; inertia = 1 GWs; no_load_cost = -1 EUR/h }
    provider plant { capacity = 600 MW; provides primary up to 300 MW }
    contingency trip { loss = 150 MW; rate = 1 / yr }
    ufls { duration = 1 h; policy = fixed; tier 70 MW at 1_000 EUR/MWh below 49.2 Hz after 0.2 s }
    """
    result = solved(text)
    assert result.verification.faults.tiers_tripped.tolist() == [[1]]
    one_more = result.schedule.online[0, 0] + 1
    forced = f"rule more {{ require generator.spinner.online >= {one_more:.0f} }}"
    assert ufls_dsl.solve(ufls_dsl.loads(text + forced)).status == "infeasible"


def test_an_export_is_held_to_what_downward_response_can_secure():
    # L²·T/(2·R) = 2·H·Δ/f0, and the wind can come down by all that it gives: R = L + 100 MW.
    most = brentq(lambda loss: loss**2 / (loss + 100) - 200, 1, 800)
    result = solved(EXPORT)
    assert result.schedule.export_mw[0, 0] == pytest.approx(most, rel=1e-3)
    assert result.verification.faults.zenith_hz[0, 0] == pytest.approx(50.5, abs=5e-4)


@pytest.mark.slow
def test_synthetic_inertia_takes_headroom_from_response():
    text = """
    system s { frequency = 50 Hz; max_deviation = 1 Hz; max_rocof = 1 Hz/s }
    demand { power = 100 MW }
    renewable wind { available = 100 MW }
    service fast { delivery = 1 s }
    storage battery { energy = 1 GWh; power = 41 MW; inertia = 20 s; provides fast up to 50 MW }
    contingency trip { loss = 20 MW }
    """
    schedule = solved(text).schedule
    inertia, response = schedule.synthetic_inertia_mws[0, 0], schedule.response_mw[0, 0]
    assert inertia >= 500 and response >= 20 and response + inertia * 2 / 50 <= 41 + 1e-6
    tight = ufls_dsl.solve(ufls_dsl.loads(text, ["storage.battery.power=39 MW"]))
    assert tight.status == "infeasible"


def test_prices_are_what_a_little_more_would_save():
    fixed = "generator.spinner.units=0", "service.primary.droop=none", "ufls.policy=never"
    costs = [
        solved(SYSTEM, *fixed, f"provider.plant.inertia={gws} GWs", prices="fixed")
        for gws in (4.9, 5.0, 5.1)
    ]
    saved = (costs[0].schedule.total_cost - costs[2].schedule.total_cost) / 200
    assert costs[1].prices.inertia_per_mws[0] == pytest.approx(saved, rel=0.03)
    assert costs[1].prices.response_per_mw[0, 0] == pytest.approx(5, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "change", "limit"),
    [
        (SYSTEM, "generator.spinner.units=5", "nadir"),
        (SYSTEM, "provider.plant.provides.primary=100 MW", "steady_state"),
        (SYSTEM, "system.max_rocof=0.1 Hz/s", "rocof"),
        (DAMPED, "provider.grid.inertia=1 MWs", "least_inertia"),
        (DAMPED, "provider.grid.inertia=0 MWs", "least_inertia"),
        (
            EXPORT + "contingency feeder { loss = -90 MW }",
            "provider.grid.inertia=100 MWs",
            "zenith",
        ),
    ],
    ids=lambda each: each if len(each) < 15 else "",
)
def test_an_infeasible_model_names_its_limit(text, change, limit):
    result = ufls_dsl.solve(ufls_dsl.loads(text, [change]))
    assert result.status == "infeasible"
    assert {shortfall.limit for shortfall in result.shortfalls} == {limit}


def test_a_direct_solve_ends_at_the_same_cost():
    costs = [solved(SYSTEM + RELAYS, f"solve.method={way}") for way in ("auto", "direct")]
    assert costs[0].schedule.total_cost == pytest.approx(costs[1].schedule.total_cost, rel=1e-3)


@pytest.mark.slow
def test_a_look_ahead_orders_slow_units_in_time_as_demand_and_its_tiers_shrink():
    changes = [
        "demand.power=[1.4, 1.2, 1, 0.7, 0.5, 0.4] GW",
        "horizon.length=4 h",
        "ufls.tier.1.size=5 % of demand",
        "generator.spinner.startup_time=2 h",
    ]
    run = ufls_dsl.simulate(ufls_dsl.loads(SYSTEM + RELAYS, changes))
    whole = solved(SYSTEM + RELAYS, *changes, "horizon.length=6 h").schedule
    assert run.secure
    steps = len(run.steps.schedule.cost)
    assert run.steps.schedule.cost.sum() == pytest.approx(whole.cost[:steps].sum(), rel=0.03)
    assert np.all(np.diff(whole.online[:, 0]) >= 0)


@pytest.mark.slow
def test_a_plane_that_is_wrong_far_away_does_not_outlast_its_window(monkeypatch):
    model = ufls_dsl.loads(SYSTEM, ["demand.power=[1.4, 1.4, 0.5, 0.5] GW", "horizon.length=2 h"])
    planner, opening = Planner(model), initial_state(model)
    with monkeypatch.context() as patch:
        patch.setattr(Plane, "loosened", lambda plane, *_, **__: plane._replace(height=-0.5))
        strict = planner.plan(0, 2, opening).schedule.total_cost
    assert strict > 1.1 * Planner(model).plan(0, 2, opening).schedule.total_cost
    later, fresh = (each.plan(2, 2, opening).schedule for each in (planner, Planner(model)))
    assert later.total_cost == pytest.approx(fresh.total_cost, rel=1e-3)
