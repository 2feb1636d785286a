"""Margins, and limits for each contingency, with plain ramps and with dynamics."""

import math

import pytest

import ufls_dsl
from ufls_dsl.results.figures.documents import result_document
from ufls_dsl.results.folder import open_folder
from ufls_dsl.verifier import assess_point

# With R of response, the loss L needs the inertia f0·T·(L² − P²)/(4·Δ·R).
GRID = """
system s { frequency = 50 Hz; max_deviation = 0.8 Hz }
demand { power = 1 GW }
renewable wind { available = 1 GW }
service slow { delivery = 10 s }
provider grid { inertia = 5 GWs; provides slow up to 1 GW at 1 EUR/MW/h }
contingency large { loss = 100 MW; rate = 1 / yr }
solve { gap = 0.001 %; tolerance = 0.1 % }
"""
TIER = "ufls { duration = 1 h; tier 60 MW at 1 EUR/MWh }\n"
MARGINS = "margins { inertia = 5 %; response = 10 %; loss = 2 %; relief = 10 % }\n"
FORMS = {
    "search": [],
    "direct": ["solve.method=direct"],
    "simulated": ["system.load_damping=0.000001 %/Hz"],
}


def needed_mw(loss, shed=0.0, inertia=5000.0, limit=0.8):
    return 50 * 10 * (loss**2 - shed**2) / (4 * limit * inertia)


@pytest.fixture(params=FORMS)
def solved(request):
    def solved(text, *overrides):
        result = ufls_dsl.solve(ufls_dsl.loads(text, [*FORMS[request.param], *overrides]))
        assert result.secure
        return result

    return solved


def held(result):
    return pytest.approx(result.schedule.response_mw[0, 0], rel=2e-3)


def test_the_fault_is_secured_with_every_figure_worse_at_once(solved):
    result = solved(GRID + TIER + MARGINS)
    assert needed_mw(102, 54, 4750) / 0.9 == held(result)
    assert result.schedule.cost[0, 4] == pytest.approx(60 / 8760)  # on all that is cut off


def test_the_json_has_the_figures_as_stated_and_with_margins(solved):
    (node,) = result_document(solved(GRID + MARGINS))["nodes"]
    stated = node["contingencies"]["large"]
    worse = stated.pop("with_margins")
    assert worse.keys() == stated.keys()
    assert (stated["loss_mw"], worse["loss_mw"], worse["inertia_mws"]) == (100, 102, 4750)
    assert worse["nadir_hz"] == pytest.approx(49.2, abs=2e-3)
    assert 50 - stated["nadir_hz"] == pytest.approx(0.8 * 0.95 * 0.9 / 1.02**2, abs=2e-3)


def test_the_verifier_refuses_a_schedule_that_is_secure_only_as_stated(solved):
    result = solved(GRID)
    margins = ufls_dsl.loads(GRID + MARGINS).margins
    found = ufls_dsl.verify(result.model.model_copy(update={"margins": margins}), result.schedule)
    assert found.faults.secure.all() and not found.faults.with_margins.secure.any()
    assert [each.message.endswith("once the margins are applied") for each in found.violations] == [
        True
    ]


@pytest.mark.slow
def test_a_loss_that_does_not_pay_keeps_clear_of_an_armed_relay(solved):
    text = GRID + TIER + "contingency small { loss = 90 MW }\n"
    assert needed_mw(90) == held(solved(text))
    assert needed_mw(90, limit=0.77) == held(solved(text, "margins.relay=30 mHz"))
    # With so wide a margin it is cheaper to arm nothing, and then there is no relay to avoid.
    unarmed = solved(text, "margins.relay=0.3 Hz")
    assert needed_mw(100) == held(unarmed) and not unarmed.schedule.armed.any()


def test_a_loss_pays_for_a_tier_that_it_only_comes_near():
    text = GRID + "ufls { duration = 1 h; policy = fixed; tier 60 MW at 1 EUR/MWh below 49.18 Hz }"
    result = ufls_dsl.solve(ufls_dsl.loads(text, ["margins.relay=30 mHz"]))
    assert result.secure and needed_mw(100) == held(result)
    assert (result.schedule.tiers_paid[0, 0], result.verification.faults.tiers_tripped[0, 0]) == (
        1,
        0,
    )
    dear = ufls_dsl.solve(
        ufls_dsl.loads(text, ["margins.relay=30 mHz", "ufls.tier.1.price=1e6 EUR/MWh"])
    )
    assert dear.secure and needed_mw(100, limit=0.79) == held(dear)


@pytest.mark.parametrize("limit", [0.5, 1.0])
def test_a_contingency_has_its_own_deviation(solved, limit):
    result = solved(GRID, f"contingency.large.max_deviation={limit} Hz")
    assert needed_mw(100, limit=limit) == held(result)


def test_relays_stay_at_the_systems_deviation(solved):
    tighter = solved(GRID + TIER, "contingency.large.max_deviation=0.5 Hz")
    assert needed_mw(100, limit=0.5) == held(tighter)
    looser = solved(GRID + TIER, "contingency.large.max_deviation=0.9 Hz")
    # It reaches 0.8 Hz with the deficit D, and loses (D − P)²·T/(2·R) more after the relay.
    slope, mass = looser.schedule.response_mw[0, 0] / 10, 200
    deficit = math.sqrt(100**2 - 2 * slope * mass * 0.8)
    assert (deficit - 60) ** 2 / (2 * slope) / mass == pytest.approx(0.1, abs=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("credible", ["true", "false"])
def test_a_contingency_has_its_own_rocof(solved, credible):
    text = GRID + "contingency small { loss = 50 MW; max_rocof = 0.2 Hz/s }\n"
    text += "generator spinner { units = 90; capacity = 0 MW; inertia = 260 MWs\n"
    text += "no_load_cost = 90 EUR/h }"
    faults = solved(
        text, "system.max_rocof=1 Hz/s", f"contingency.small.credible={credible}"
    ).verification.faults
    assert faults.rocof_hz_per_s[0].tolist() == pytest.approx([2500 / 6300, 1250 / 6300])


def test_a_contingency_has_its_own_rise_and_settling():
    text = (
        GRID
        + """
    service high { direction = down; delivery = 10 s }
    provider brake { provides high up to 1 GW at 1 EUR/MW/h }
    contingency feeder { loss = -80 MW; max_rise = 0.4 Hz }
    """
    )
    changes = ["system.settle_time=4 s", "contingency.large.settled_deviation=0.5 Hz"]
    result = ufls_dsl.solve(ufls_dsl.loads(text, changes))
    faults = result.verification.faults
    assert result.secure and faults.zenith_hz[0, 1] == pytest.approx(50.4, abs=1e-3)
    assert faults.settled_hz[0, 0] == pytest.approx(49.5, abs=1e-3) and math.isnan(
        faults.settled_hz[0, 1]
    )


def test_one_point_is_assessed_with_the_margins_and_a_contingencys_limits():
    model = ufls_dsl.loads(GRID + MARGINS, ["contingency.large.max_deviation=0.5 Hz"])
    point = assess_point(model, 100.0, {"slow": needed_mw(100)}, inertia_mws=5001.0)
    assert point.required_inertia_mws == pytest.approx(5000)
    assert point.with_margins.required_inertia_mws == pytest.approx(5000 * 1.02**2 / 0.9)
    assert not point.outcome.secure
    own = assess_point(model, 100.0, {"slow": needed_mw(100)}, contingency="large")
    assert own.required_inertia_mws == pytest.approx(8000)


def test_a_simulation_keeps_its_margins_in_its_folder(tmp_path):
    model = ufls_dsl.loads(
        GRID + TIER + MARGINS, ["demand.power=[1, 0.9, 0.8] GW", "horizon.length=2 h"]
    )
    run = ufls_dsl.simulate(model, out=tmp_path / "run")
    stored = open_folder(tmp_path / "run")
    assert (
        run.secure and stored.steps.verification.faults.with_margins.loss_mw.tolist() == [[102]] * 3
    )
