"""Schedules that must settle in time, with the help of triggers and relays."""

import pytest

import ufls_dsl
from tests.search.test_dynamics import solved

ISLAND = """
system s { frequency = 50 Hz; max_deviation = 1.5 Hz
           settled_deviation = 0.3 Hz; settle_time = 60 s }
demand { power = 100 MW }
renewable wind { available = 100 MW }
provider grid { inertia = 500 MWs }
contingency trip { loss = 10 MW; rate = 1 / yr }
solve { gap = 0.01 % }
"""
STATIC = """
service static { trigger = 0.6 Hz; delivery = 1 s }
provider pumps { provides static up to 20 MW at 10 EUR/MW/h }
"""
BRAKE = """
service high { direction = down; droop = 4 %; lag = 1 s }
provider brake { capacity = 100 MW; provides high up to 5 MW at 1 EUR/MW/h }
"""
FREE_BRAKE = BRAKE.replace("100 MW", "400 MW").replace(" at 1 EUR/MW/h", "")
# It gives 9 MW at 0.3 Hz. Inertia is paid to run, and enough of it keeps the fall above 49 Hz.
GOVERNED = """
service primary { droop = 4 %; lag = 6 s }
provider plant { capacity = 60 MW; provides primary up to 30 MW }
generator spinner { units = 60; capacity = 0 MW; inertia = 100 MWs; no_load_cost = -1 EUR/h }
"""


def test_a_trigger_beyond_the_settled_deviation_counts_once_it_is_reached():
    # It falls at 0.5 Hz/s to the trigger at 1.2 s, is arrested L/R later, and then recovers.
    held = solved(ISLAND + STATIC + BRAKE).schedule.response_mw[0, 0]
    ramp_s = 10 / held
    deepest = 0.6 + 0.25 * ramp_s
    recovered = (held - 10) / 20 * (60 - 2.2 + (1 - ramp_s) / 2)
    assert deepest - recovered == pytest.approx(0.3, abs=0.01)


def test_a_trigger_that_nothing_opposes_cannot_bring_the_frequency_back_to_rest():
    """As much as the loss leaves it low, and any more sends it up without end."""
    result = ufls_dsl.solve(ufls_dsl.loads(ISLAND + STATIC))
    assert [shortfall.limit for shortfall in result.shortfalls] == ["overshoot"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "help_at_49_hz",
    [
        STATIC.replace("0.6 Hz", "1 Hz"),
        "ufls { duration = 1 h; policy = always; tier 6 MW at 1 EUR/MWh below 49 Hz }",
        "ufls { duration = 1 h; policy = fixed; tier 6 MW at 1 EUR/MWh below 49 Hz }",
    ],
    ids=["trigger", "always", "fixed"],
)
def test_inertia_is_given_up_to_reach_what_alone_can_settle_it(help_at_49_hz):
    text = ISLAND + GOVERNED + help_at_49_hz
    result = solved(text)
    assert result.verification.faults.nadir_hz[0, 0] < 49
    refused = ufls_dsl.solve(ufls_dsl.loads(text, ["generator.spinner.must_run=true"]))
    assert refused.status == "infeasible"
    assert any("not proven" in note for note in refused.notes)
    assert any("`settled_deviation`" in note for note in refused.notes)


def test_response_that_puts_off_a_relay_is_not_overrated():
    """A separate integration finds that 5.9 MW of the static service alone is secure."""
    text = """
    service static { delay = 0.49 s; lag = 2.65 s; trigger = 0.96 Hz }
    service primary { delay = 0.6 s; delivery = 2.61 s; droop = 4 %; deadband = 20 mHz }
    provider pumps { provides static up to 10 MW at 10 EUR/MW/h }
    provider plant { capacity = 270 MW; provides primary up to 8 MW at 16.6 EUR/MW/h }
    ufls { duration = 1 h
           tier 3.48 MW at 1 EUR/MWh below 49.01 Hz; tier 3.77 MW at 2 EUR/MWh below 48.71 Hz }
    """
    changes = "system.settled_deviation=0.68 Hz", "system.settle_time=15 s"
    result = solved(ISLAND + text + FREE_BRAKE, *changes, "provider.grid.inertia=852 MWs")
    assert result.schedule.total_cost < 59


def test_a_swing_that_comes_back_long_after_the_settle_time_is_scheduled_against():
    """So much late response throws the frequency up, and it takes over 30 s to fall again."""
    text = """
    service fast { delay = 2 s; delivery = 0.5 s; curve = [[15 mHz, 0 %], [0.1 Hz, 100 %]] }
    provider battery { provides fast up to 200 MW at 1 EUR/MW/h }
    rule all { require service.fast.response >= 200 MW }
    """
    changes = ["system.settle_time=10 s", "provider.grid.inertia=1 GWs"]
    assert ufls_dsl.solve(ufls_dsl.loads(ISLAND + text, changes)).status == "infeasible"


def test_a_loss_that_damping_holds_needs_next_to_no_inertia():
    changes = "system.load_damping=2 %/Hz", "contingency.trip.loss=2 kW"
    faults = solved(ISLAND, *changes, "provider.grid.inertia=0.002 MWs").verification.faults
    assert faults.nadir_hz[0, 0] == pytest.approx(50 - 0.002 / 2, abs=2e-5)
    assert faults.rocof_hz_per_s[0, 0] == pytest.approx(0.002 * 50 / (2 * 0.002))
