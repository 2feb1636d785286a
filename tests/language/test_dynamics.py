"""The settings of frequency dynamics."""

import pytest

from ufls_dsl.ir import CurvePoint

RELAYS = """ufls {
    duration = 1 h; delay = 0.2 s; relief = 80 %; policy = fixed
    tier 5 % of demand at 10_000 GBP/MWh below 48.8 Hz
    tier 5 % of demand at 20_000 GBP/MWh below 50 Hz - 1.25 Hz after 300 ms
}
"""
ONE_RELAY = "ufls { duration = 1 h; tier 1 MW at 1 GBP/MWh }\n"


def relays(model):
    return [(tier.below_hz, tier.delay_s) for tier in model.tiers]


def test_a_tier_takes_its_own_delay_or_else_the_blocks(load):
    model = load(RELAYS)
    assert relays(model) == [(48.8, 0.2), (48.75, 0.3)]
    assert (model.ufls.relief, model.ufls.policy) == (0.8, "fixed")


def test_paths_reach_a_tiers_relay(load):
    model = load(RELAYS, "ufls.tier.1.below=49 Hz", "ufls.tier.2.after=none", "ufls.delay=1 s")
    assert relays(model) == [(49, 1), (48.75, 1)]


def test_the_words_of_a_relay_are_still_names(load):
    text = "let below = 49 Hz; let after = 1 GBP/MWh; provider below { }; provider after { }\n"
    model = load(text + "ufls { duration = 1 h; tier 1 MW at after below below after 1 s }")
    assert relays(model) == [(49, 1)]


def test_services_are_read_in_shares_hertz_and_seconds(load):
    *_, curved, governor = load("""
        service a { delivery = 1 s; curve = [[15 mHz, 0 %], [0.5 Hz, 100 %]]; direction = down }
        service b { droop = 5 %; deadband = 15 mHz; lag = 8 s; lead = 2 s }
    """).services
    points = CurvePoint(deviation_hz=0.015, share=0), CurvePoint(deviation_hz=0.5, share=1)
    assert (curved.curve, curved.direction) == (points, "down")
    assert (governor.droop, governor.deadband_hz, governor.delivery_s) == (0.05, 0.015, 0)


@pytest.mark.parametrize(
    ("text", "has_dynamics"),
    [
        (ONE_RELAY, False),
        (ONE_RELAY + "update ufls { relief = 100 %; delay = 0 s }", False),
        (ONE_RELAY + "update ufls { relief = 80 % }", True),
        (ONE_RELAY + "update ufls { policy = fixed }", True),
        (RELAYS, True),
        (RELAYS + "update ufls { policy = never }", False),
        ("update system { load_damping = 0 %/Hz }", False),
        ("update system { load_damping = 2.5 %/Hz }", True),
        ("update system { settled_deviation = 0.5 Hz; settle_time = 1 min }", True),
        ("update system { max_rise = 0.5 Hz }\ncontingency export { loss = -1 GW }", True),
        ("service s { lag = 1 s }", True),
        ("service s { delivery = 1 s; trigger = 0.4 Hz }", True),
        ("service s { delivery = 1 s; direction = down }", True),
        (
            "update system { max_rocof = 1 Hz/s }\n"
            "storage s { energy = 1 MWh; power = 1 MW; inertia = 5 s }",
            True,
        ),
    ],
)
def test_only_a_setting_in_use_takes_a_model_off_the_cones(load, text, has_dynamics):
    assert load(text).has_dynamics == has_dynamics
