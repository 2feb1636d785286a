"""Scheduling against overshoot, with services that act both ways."""

from dataclasses import replace

import pytest

import ufls_dsl
from tests.search.one_step_models import beside_brute_force
from tests.search.overshoot_models import checked, overshoot_text
from tests.search.separate_integrator import breaches
from tests.search.test_dynamics import solved

ISLAND = """
system s { frequency = 50 Hz; max_deviation = 1.5 Hz; load_damping = 1 %/Hz }
demand { power = 100 MW }
renewable wind { available = 100 MW }
service primary { droop = 4 %; lag = 3 s }
provider plant { capacity = 200 MW; provides primary up to 30 MW at 10 EUR/MW/h }
generator spinner { units = 40; capacity = 0 MW; inertia = 100 MWs; no_load_cost = 20 EUR/h }
contingency trip { loss = 10 MW; rate = 1 / yr }
ufls { duration = 1 h; policy = fixed; tier 16 MW at 100 EUR/MWh below 49.5 Hz after 0.1 s }
solve { gap = 0.01 % }
"""


def test_a_block_that_would_overshoot_is_kept_clear_of():
    free, limited = solved(ISLAND), solved(ISLAND, "system.max_rise=1 Hz")
    assert free.verification.faults.zenith_hz[0, 0] == pytest.approx(50 + 6 / 0.84, abs=1e-3)
    assert not limited.verification.faults.sheds.any()
    assert limited.schedule.total_cost > 1.2 * free.schedule.total_cost


@pytest.mark.parametrize("policy", ["fixed", "optimal", "always"])
def test_downward_response_is_bought_where_that_is_cheaper(policy):
    brake = """
    service high { direction = down; curve = [[0 Hz, 0 %], [0.2 Hz, 100 %]]; delivery = 0.1 s }
    provider brake { provides high up to 30 MW at 0.1 EUR/MW/h }
    """
    result = solved(ISLAND + brake, "system.max_rise=1 Hz", f"ufls.policy={policy}")
    faults = result.verification.faults
    assert faults.sheds.all() and faults.zenith_hz[0, 0] == pytest.approx(51, abs=2e-3)
    assert result.schedule.response_mw[0, 1] >= 6 - 0.84


def test_a_free_two_way_service_is_held_as_far_as_there_is_room_each_way():
    text = """
    system s { frequency = 50 Hz; max_deviation = 2 Hz }
    demand { power = [12, 25, 38] MW }
    service governor { droop = 4 %; lag = 1 s; direction = both }
    generator g { capacity = 40 MW; min_output = 10 MW; must_run = true; inertia = 5 s
                  marginal_cost = 50 EUR/MWh; provides governor up to 5 MW }
    contingency trip { loss = 1 MW }
    """
    result = solved(text)
    assert [service.name for service in result.model.services] == ["governor", "governor:down"]
    assert result.schedule.response_mw.round(6).tolist() == [[5, 2], [5, 5], [2, 5]]
    assert result.schedule.total_cost == pytest.approx(75 * 50)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 2, 3, 5, 8, 9, 151, 156, 416])
def test_a_separate_integrator_finds_no_limit_broken(seed):
    result, found = checked(seed)
    assert result.secure and found == []


@pytest.mark.slow
def test_margins_need_few_more_cuts_where_no_overshoot_comes_near_its_limit(models):
    def cuts(*changes):
        model = ufls_dsl.load(models / "island_dynamics.ufls", ["horizon.length=3 h", *changes])
        return sum(part.cuts for part in ufls_dsl.solve(model).search)

    assert cuts("margins.inertia=5 %", "margins.response=10 %", "margins.loss=2 %") < 1.5 * cuts()


@pytest.mark.slow
def test_that_integrator_finds_what_was_not_scheduled_for():
    loose = ["system.max_rise=20 Hz", "margins=none"]
    result = ufls_dsl.solve(ufls_dsl.loads(overshoot_text(0), loose))
    strict = ufls_dsl.loads(overshoot_text(0), ["system.max_rise=10 mHz", "margins.loss=20 %"])
    found = " ".join(breaches(replace(result, model=strict)))
    assert "max_rise" in found and "with margins" in found


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 4, 61])
def test_brute_force_finds_nothing_cheaper(seed):
    result, cheaper = beside_brute_force(seed)
    assert result.secure and cheaper is None


def test_brute_force_does_find_the_optimum():
    result, dearer = beside_brute_force(61, within=-0.03)
    assert dearer[0] == pytest.approx(result.schedule.total_cost, rel=0.035)


@pytest.mark.slow
@pytest.mark.parametrize(("brakes", "policy"), [(30, "fixed"), (3, "fixed"), (30, "always")])
def test_a_look_ahead_orders_the_slow_units_that_an_overshoot_will_need(brakes, policy):
    """Seven brakes make the block safe to shed. With fewer, spinners must keep clear of it."""
    slow = f"""
    service high {{ direction = down; curve = [[0 Hz, 0 %], [0.2 Hz, 100 %]]; delivery = 1 s }}
    generator brake {{ units = {brakes}; capacity = 1 MW; no_load_cost = 3 EUR/h; startup_time = 2 h
                      provides high up to 1 MW }}
    scenarios {{ quantiles = [0.25, 0.75]; net_demand_error = 1 MW }}
    horizon {{ length = 4 h }}
    """
    changes = [
        "system.max_rise=1 Hz",
        "contingency.trip.loss=[1, 1, 1, 1, 10, 10, 10, 10] MW",
        "generator.spinner.startup_time=2 h",
        f"ufls.policy={policy}",
        "solve.gap=0.5 %",
    ]
    run = ufls_dsl.simulate(ufls_dsl.loads(ISLAND + slow, changes))
    assert (run.status, run.secure) == ("complete", True)
    whole = solved(ISLAND + slow, *changes, "horizon.length=8 h").schedule
    assert run.steps.schedule.total_cost == pytest.approx(whole.total_cost, rel=0.05)
