"""Rebounds, near misses and smaller losses: secured where they can be, and otherwise stated."""

from dataclasses import replace

import numpy as np
import pytest

import ufls_dsl
from tests.search.separate_integrator import breaches, fall_hz, rebound_hz_per_s
from tests.search.test_dynamics import solved
from ufls_dsl.ir import SecurityMargins
from ufls_dsl.reports.point import describe_point
from ufls_dsl.reports.verdicts import solve_verdict
from ufls_dsl.results.figures.documents import result_document
from ufls_dsl.verifier import verify
from ufls_dsl.verifier.point import assess_point

# Without the battery's help, which is dear, the loss trips a block of three times its size.
ISLAND = """
system s { frequency = 50 Hz; max_deviation = 1.5 Hz; load_damping = 1.5 %/Hz
           max_rocof = 2.5 Hz/s; rocof_window = 0.5 s }
demand { power = 30 MW }
service governor { droop = 4 %; lag = 4 s; direction = both }
service fast { curve = [[0.1 Hz, 0 %], [0.3 Hz, 50 %], [0.5 Hz, 100 %]]; lag = 0.2 s }
generator g { capacity = 40 MW; must_run = true; inertia = 2 s; marginal_cost = 100 EUR/MWh
              provides governor up to 10 MW }
storage battery { energy = 4 MWh; power = 4 MW; provides fast up to 4 MW at 10 EUR/MW/h }
contingency cable { loss = 4 MW; rate = 1 / yr }
ufls { duration = 1 h; policy = fixed; delay = 0.15 s; tier 12 MW at 100 EUR/MWh below 49 Hz }
solve { gap = 0.01 % }
"""
RISE, RELAY = "system.max_rise=1.5 Hz", "margins.relay=30 mHz"


def course(result, margins=None, **changes):
    model, margins = result.model, margins or SecurityMargins()
    return fall_hz(model, result.schedule, 0, model.contingencies[0], margins, **changes)


def cable(result):
    return result_document(result)["nodes"][0]["contingencies"]["cable"]


@pytest.mark.slow
def test_a_rebound_beyond_max_rocof_is_measured_and_stated():
    result = solved(ISLAND)
    rebound, verdict = cable(result)["rebound_hz_per_s"], solve_verdict(result)
    assert rebound == pytest.approx(rebound_hz_per_s(course(result), 0.5), abs=3e-3)
    assert rebound > 2.6 and result_document(result)["steep_rebound_nodes"] == 1
    assert "rebound not limited" in verdict.headline and f"{rebound:.3f} Hz/s" in verdict.detail


def test_with_max_rise_the_rebound_is_secured():
    free, limited = solved(ISLAND), solved(ISLAND, "system.max_rise=20 Hz")
    assert breaches(limited) == [] and "rebound" not in solve_verdict(limited).headline
    assert "after shedding" in " ".join(breaches(replace(free, model=limited.model)))
    (violation,) = verify(limited.model, free.schedule).violations
    assert "rebounds at" in violation.message


@pytest.mark.parametrize("inertia_mws", [10.0, 18.0])
def test_a_rebound_within_the_window_does_not_lessen_the_rocof(inertia_mws):
    point = assess_point(ufls_dsl.loads(ISLAND), 4.0, {"governor": 5.0}, inertia_mws=inertia_mws)
    assert point.outcome.rocof_hz_per_s == pytest.approx((50 - point.outcome.nadir_hz) / 0.5)
    assert not point.outcome.secure and point.rocof_inertia_mws > 18


QUICK_RAMP = """
system s { frequency = 50 Hz; max_deviation = 1 Hz; max_rocof = 0.5 Hz/s; rocof_window = 0.5 s }
demand { power = 30 MW }
service fast { delivery = 0.4 s }
generator g { capacity = 40 MW; must_run = true; inertia = 1 s; marginal_cost = 100 EUR/MWh }
provider battery { provides fast up to 30 MW at 10 EUR/MW/h }
contingency cable { loss = 4 MW }
"""


def test_without_dynamics_too_the_rocof_is_that_of_the_deepest_fall():
    """The fall is L²·T/(2·R) × f0/(2·H) = 2 MW·Hz / R, which must be within 0.25 Hz."""
    result = solved(QUICK_RAMP)
    assert 8 <= (held := result.schedule.response_mw[0, 0]) * (1 + 1e-6) <= 8.5
    assert cable(result)["rocof_hz_per_s"] == pytest.approx(2 / held / 0.5)


def test_without_dynamics_the_rebound_is_measured_too():
    """It loses 4·t − t²/3 MWs, at 2.4 MWs a hertz. From nominal on, the surplus is 5 MW."""
    text = QUICK_RAMP.replace("0.4 s", "6 s").replace("0.5 Hz/s", "2 Hz/s")
    point = assess_point(ufls_dsl.loads(text), 4.0, {"fast": 4.0}, 9.0, 60.0)
    trip_s = min(np.roots([-1 / 3, 4, -2.4]))
    back_s = max(np.roots([-1 / 3, -5, 9 * trip_s]))
    rise_hz = 1 + 5 / 2.4 * (trip_s + 0.5 - back_s)
    assert point.outcome.rebound_hz_per_s == pytest.approx(rise_hz / 0.5, rel=1e-5)
    assert "rebound not limited" in describe_point(point).verdict.headline


def test_a_near_miss_is_stated_with_what_the_trip_would_do():
    result = solved(ISLAND, RISE)
    figures, verdict = cable(result), solve_verdict(result)
    assert figures["near_miss_hz"] == pytest.approx(1 - course(result).max(), abs=1e-3)
    zenith_hz = 50 - course(result, raised=[0.005]).min()
    assert figures["near_miss_zenith_hz"] == pytest.approx(zenith_hz, abs=0.01) and zenith_hz > 53
    assert "close to a harmful trip" in verdict.headline
    assert f"{figures['near_miss_zenith_hz']:.3f} Hz" in verdict.detail


@pytest.mark.parametrize("policy", ["fixed", "always"])
def test_the_relay_margin_keeps_clear_of_a_tier_that_is_not_safe_to_trip(policy):
    result = solved(ISLAND, RISE, RELAY, f"ufls.policy={policy}")
    assert course(result).max() == pytest.approx(0.97, abs=1e-3) and breaches(result) == []
    assert solve_verdict(result).headline == "Secure"


@pytest.mark.slow
def test_paying_for_such_a_tier_does_not_satisfy_the_verifier():
    near = solved(ISLAND, RISE, "margins.relay=10 mHz", "ufls.policy=always")
    model = ufls_dsl.loads(ISLAND, [RISE, RELAY, "ufls.policy=always"])
    (violation,) = verify(model, near.schedule).violations
    assert "comes within 30 mHz of tier 1, and if that trips it swings back" in violation.message
    assert "if a near tier trips" in " ".join(breaches(replace(near, model=model)))


def test_a_small_tier_does_not_hide_a_large_one_that_is_near_too():
    small = "tier 1 MW at 100 EUR/MWh below 49.01 Hz after 0 s; tier 12 MW"
    result = solved(ISLAND.replace("tier 12 MW", small), RISE, RELAY)
    assert course(result).max() <= 0.971 and breaches(result) == []


def test_the_inertia_to_spare_ends_where_a_tier_would_overshoot():
    model, held = ufls_dsl.loads(ISLAND, [RISE]), {"governor": 10.0, "fast": 3.0}
    point = assess_point(model, 4.0, held, inertia_mws=80.0)
    least = point.outcome.secure_down_to_mws
    above, below = (assess_point(model, 4.0, held, None, least * by) for by in (1.001, 0.999))
    assert above.outcome.secure and "max_rise" in below.outcome.failures[0]
    assert f"{100 * (1 - least / 80):.1f} % of its" in describe_point(point).verdict.lines[0]


def test_the_verdict_says_how_a_smaller_loss_would_overshoot():
    result = solved(ISLAND, "system.max_rise=3 Hz", "ufls.tier.1.size=6 MW", "margins.loss=5 %")
    smaller = SecurityMargins().model_copy(update={"loss": -0.05})
    zenith_hz = cable(result)["smaller_loss_zenith_hz"]
    assert zenith_hz == pytest.approx(50 - course(result, smaller).min(), abs=3e-3)
    assert zenith_hz > cable(result)["zenith_hz"]
    (line,) = [line for line in solve_verdict(result).lines if "do not cover overshoot" in line]
    assert f"5 % smaller, the frequency would rise to {zenith_hz:.3f} Hz" in line


def test_free_response_is_held_in_full():
    result = solved(ISLAND.replace(" at 10 EUR/MW/h", ""), RISE)
    assert result.schedule.response_mw[0, -1] == pytest.approx(4)
    assert solve_verdict(result).headline == "Secure" and breaches(result) == []


@pytest.mark.slow
def test_the_first_dive_gets_past_a_tier_that_would_overshoot():
    """At this demand, rounding each loss's shedding up leads only to overshoots."""
    units = [(8, 3, 4.5, 152, 110, 3), (8, 3, 4.5, 155, 110, 3), (6, 2, 3.8, 168, 85, 2.4)]
    units += [(6, 2, 3.8, 171, 85, 2.4), (5, 1.5, 3.2, 182, 60, 2), (5, 1.5, 3.2, 185, 60, 2)]
    units += [(4, 1, 2.8, 205, 45, 1.6), (7, 1.5, 6, 265, 150, 3)]
    fleet = "".join(
        f"generator g{at} {{ capacity = {most} MW; min_output = {least} MW; inertia = {h} s; "
        f"marginal_cost = {fuel} EUR/MWh; no_load_cost = {idle} EUR/h; "
        f"provides governor up to {governor} MW }}\n"
        for at, (most, least, h, fuel, idle, governor) in enumerate(units)
    )
    text = f"""{ISLAND[: ISLAND.index("demand")]}
    demand {{ power = [31, 31] MW }}
    renewable wind {{ available = [5, 6] MW }}
    service governor {{ droop = 4 %; lag = 4 s; deadband = 20 mHz; direction = both }}
    service fast {{ curve = [[0.1 Hz, 0 %], [0.5 Hz, 100 %]]; lag = 0.2 s }}
    {fleet}
    storage battery {{ energy = 4 MWh; power = 2 MW; provides fast up to 2 MW }}
    contingency trip {{ trips = each generator; rate = 3 / yr }}
    ufls {{ duration = 30 min; policy = fixed; delay = 0.15 s
           tier 5 % of demand at 3_000 EUR/MWh below 49.2 Hz
           tier 30 % of demand at 3_000 EUR/MWh below 49.0 Hz
           tier 10 % of demand at 8_000 EUR/MWh below 48.7 Hz }}
    margins {{ inertia = 5 %; response = 10 %; loss = 2 %; relief = 10 %; relay = 30 mHz }}
    solve {{ gap = 30 % }}
    """
    result = solved(text, RISE)
    assert [part.name for part in result.search if part.gave_schedule] == ["quick relax-and-fix"]
