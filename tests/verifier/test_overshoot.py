"""What follows the nadir: services that act both ways, and the limits on the other side."""

import math

import numpy as np
import pytest
from scipy import signal

import ufls_dsl
from ufls_dsl.verifier import assess_point

GRID = """
system s { frequency = 50 Hz; max_deviation = 2 Hz }
demand { power = 100 MW }
service governor { droop = 4 %; lag = 6 s; direction = both }
ufls { duration = 1 h; policy = fixed; tier 16 MW at 1_000 EUR/MWh below 49.5 Hz }
"""
MASS, GAIN = 20.0, 100.0  # MW·s/Hz, and MW/Hz


def outcome(*overrides, loss=10.0, response=None, shed=None):
    model, held = ufls_dsl.loads(GRID, overrides), response or {"governor": 1000.0}
    return assess_point(model, loss, held, shed, 25 * MASS, None, {"governor": 2 * GAIN}).outcome


def test_a_block_that_is_far_larger_than_the_loss_is_not_secure(cases):
    model = ufls_dsl.load(cases / "faults" / "overshoot_secure.ufls")
    result = ufls_dsl.solve(model)
    assert result.status == "infeasible"
    assert [shortfall.limit for shortfall in result.shortfalls] == ["overshoot"]
    point = assess_point(model, 4.0, {"gov": 2.0}, inertia_mws=120.0).outcome
    assert not point.secure
    assert (point.zenith_hz, point.settled_hz) == pytest.approx((50 + 5 / 0.42,) * 2, abs=1e-4)
    assert point.trace.frequency_hz[-1] == pytest.approx(61.9, abs=0.1)


def test_without_those_limits_it_is_secure_and_its_zenith_is_true(cases):
    path = cases / "faults" / "overshoot_secure.ufls"
    unlimited = [f"system.{name}=none" for name in ("max_rise", "settled_deviation", "settle_time")]
    result = ufls_dsl.solve(ufls_dsl.load(path, [*unlimited, "contingency.c.credible=false"]))
    assert result.secure
    assert result.verification.faults.zenith_hz[0, 0] == pytest.approx(50 + 5 / 0.42, abs=1e-4)


def test_a_droop_acts_on_each_steps_own_capacity(cases):
    path = cases / "faults" / "droop_derated.ufls"
    result = ufls_dsl.solve(ufls_dsl.load(path))
    assert {shortfall.step for shortfall in result.shortfalls} == {1}
    whole = ufls_dsl.solve(ufls_dsl.load(path, ["generator.g.capacity=100 MW"]))
    found = ufls_dsl.verify(ufls_dsl.load(path), whole.schedule).violations
    assert whole.secure and [(each.check, each.node) for each in found] == [("nadir", 1)]


@pytest.mark.slow
@pytest.mark.parametrize(
    "plant",
    [
        "storage p { energy = 1 GWh; power = SIZE; provides gov up to 15 MW at 1 EUR/MW/h }",
        "provider p { provides gov up to SIZE at 1 EUR/MW/h }",
        "interconnector p { import_limit = SIZE; export_limit = 0 MW; price = 90 EUR/MWh"
        "; provides gov up to 15 MW at 1 EUR/MW/h }",
        "generator p { units = 3; capacity = SIZE / 2; marginal_cost = 90 EUR/MWh"
        "; no_load_cost = 5 EUR/h; provides gov up to 15 MW at 1 EUR/MW/h }",
    ],
    ids=lambda plant: plant.split()[0],
)
def test_a_derated_step_is_scheduled_as_if_the_plant_were_that_small(plant):
    text = """
    system s { frequency = 50 Hz; max_deviation = 0.7 Hz }
    demand { power = [15, 15] MW }; renewable wind { available = 20 MW }
    service gov { droop = 5 %; lag = 3 s }
    provider grid { inertia = 200 MWs }
    contingency c { loss = 5 MW }
    solve { gap = 0.01 % }
    """
    sizes = ("[150, 60] MW", "150 MW", "60 MW")
    models = [ufls_dsl.loads(text + plant.replace("SIZE", size)) for size in sizes]
    both, large, small = (ufls_dsl.solve(model).schedule.cost.sum(axis=1) for model in models)
    assert small[1] > 1.02 * large[1]
    assert both == pytest.approx([large[0], small[1]], rel=3e-3)
    rolled = ufls_dsl.simulate(models[0])
    assert rolled.secure


def test_a_two_way_governor_is_one_linear_loop():
    found = outcome(loss=5.0, shed=0.0)
    _, falls = signal.lti([6, 1], [6 * MASS, MASS, GAIN]).step(T=np.linspace(0, 20, 20_001))
    assert 50 - found.nadir_hz == pytest.approx(5 * falls.max(), abs=1e-4)
    assert found.zenith_hz - 50 == pytest.approx(-5 * falls.min(), abs=1e-4)


def test_a_governor_that_acts_one_way_lets_a_surplus_rise_without_end():
    assert outcome("service.governor.direction=up", loss=14.0).zenith_hz == math.inf
    assert outcome(loss=14.0).zenith_hz < 51


def test_each_way_holds_its_own_amount():
    held = {"governor": 1000.0, "governor:down": 1.9}
    assert outcome(loss=14.0, response=held).zenith_hz == math.inf


def test_a_rate_limit_holds_across_both_ways():
    """The upward output must be given up before any downward begins."""
    limited = "service.governor.lag=none", "service.governor.delivery=8 s"
    model = ufls_dsl.loads(GRID, limited)
    apart = [service.model_copy(update={"other_way": None}) for service in model.services]
    held, capacity = (dict.fromkeys(("governor", "governor:down"), mw) for mw in (10.0, 200.0))
    joined, separate = (
        assess_point(one, 10.0, held, None, 25 * MASS, None, capacity).outcome
        for one in (model, model.model_copy(update={"services": tuple(apart)}))
    )
    assert joined.nadir_hz == separate.nadir_hz
    assert joined.zenith_hz > separate.zenith_hz + 0.01


def test_max_rise_and_settling_hold_after_a_fall():
    zenith = outcome(loss=14.0).zenith_hz - 50
    assert outcome(f"system.max_rise={zenith + 0.001} Hz", loss=14.0).secure
    (failure,) = outcome(f"system.max_rise={zenith - 0.001} Hz", loss=14.0).failures
    assert failure == f"the trip swings back to {50 + zenith:.4f} Hz, beyond `max_rise`"
    late = outcome("system.settled_deviation=0.01 Hz", "system.settle_time=200 s", loss=14.0)
    assert not late.secure and late.settled_hz == pytest.approx(50 + 2 / GAIN, abs=1e-4)


def test_a_rise_must_not_swing_back_to_the_relays():
    limit = "system.max_rise=2 Hz"
    assert outcome(limit, loss=-15.0, shed=0.0).nadir_hz < 49.8
    (failure,) = outcome(limit, "ufls.tier.1.below=49.8 Hz", loss=-15.0).failures
    assert "too near the first tier" in failure


def test_with_plain_ramps_only_a_surplus_passes_nominal():
    model = ufls_dsl.loads(
        "system s { frequency = 50 Hz; max_deviation = 0.5 Hz }; demand { power = 100 MW }\n"
        "service slow { delivery = 10 s }"
    )
    for shed, zenith in ((9.0, 50), (12.0, math.inf)):
        found = assess_point(model, 10.0, {"slow": 20.0}, shed, 500.0).outcome
        trace = found.trace
        assert found.secure and found.zenith_hz == zenith
        slope = np.diff(trace.frequency_hz[-2:]) / np.diff(trace.time_s[-2:])
        assert trace.frequency_hz[-1] >= 50 and slope == pytest.approx(max(shed - 10, 0) / MASS)
