from dataclasses import replace

import numpy as np
import pytest

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language import load_model
from ufls_dsl.scenarios.tree import Tree
from ufls_dsl.verifier import assess_point, trace_fault, verify_decisions

CHECKS = ("rocof", "steady_state", "nadir")


def broken(model, schedule, node=0):
    found = verify_decisions(model, schedule).violations
    return {v.check: v.message for v in found if v.check in CHECKS and v.node == node}


def with_third(town, by_hand, settings, may_shed=0):
    model = town(text=f"contingency third {{ {settings} }}")
    schedule = by_hand(model, Tree.chain(4))
    return model, replace(schedule, may_shed=np.c_[schedule.may_shed, np.full(4, may_shed)])


@pytest.mark.parametrize(
    ("settings", "node", "loss", "inertia", "slow"),
    [
        ("trips = base", 1, 90, 5400, 100),
        ("trips = gas", 1, 50, 5900, 90),
        ("trips = peaker", 1, 35, 6000, 100),
        ("trips = peaker", 0, 0, 5500, 80),
        ("trips = [base, gas, gas]", 1, 190, 4400, 60),
        ("trips = [gas, gas, gas, gas]", 0, 150, 4000, 20),
        ("trips = gas; loses = output", 1, 25, 5900, 90),
        ("trips = [base, gas, gas]; loses = output", 1, 140, 4400, 60),
        ("trips = [gas, gas, gas, gas]; loses = output", 0, 80, 4000, 20),
        ("trips = peaker; loses = output", 0, 0, 5500, 80),
        ("loss = 70 MW", 1, 70, 6400, 110),
    ],
)
def test_what_a_contingency_takes_and_leaves(town, by_hand, settings, node, loss, inertia, slow):
    faults = verify_decisions(*with_third(town, by_hand, settings)).faults
    assert faults.loss_mw[node, 2] == loss
    assert faults.inertia_mws[node, 2] == inertia
    assert faults.response_mw[node, 2, 1] == slow


@pytest.mark.parametrize(("online", "loss", "slow"), [(4, 25, 60), (1, 100, 30), (0, 0, 30)])
def test_a_unit_takes_its_share_of_output_and_response(town, by_hand, online, loss, slow):
    model, schedule = with_third(town, by_hand, "trips = gas; loses = output")
    schedule.online[1, 1] = online
    schedule.output_mw[1, 1], schedule.response_mw[1, 1] = (100, 40) if online else (0, 0)
    faults = verify_decisions(model, schedule).faults
    assert (faults.loss_mw[1, 2], faults.response_mw[1, 2, 1]) == (loss, slow)


def test_the_outcome_at_the_root(town, by_hand):
    # 90 MW is lost. The deficit is 45 MW at 1 s and then falls by 17.5 MW a second, so 125.4 MWs
    # is lost in all, and 90.4 MWs by the time that it is down to the 35 MW armed.
    faults = verify_decisions(town(), by_hand()).faults
    assert faults.nadir_hz[0, 0] == pytest.approx(50 - (67.5 + 45**2 / 35) * 25 / 4500)
    assert faults.rocof_hz_per_s[0, 0] == pytest.approx((90 - 4.5) * 25 / 4500)
    assert faults.required_inertia_mws[0, 0] == pytest.approx((67.5 + 800 / 35) * 25 / 0.8)
    assert faults.least_deviation_hz[0, 0] == pytest.approx((67.5 + 800 / 35) * 25 / 4500)
    assert faults.secure.all() and not faults.sheds.any()


def test_relaxed_nodes_are_never_called_secure(town, by_hand):
    faults = verify_decisions(town(), by_hand(tree=Tree.branching(4, [0.5, 0.5], 1))).faults
    assert faults.secure[0].all() and not faults.secure[1:].any()
    assert np.isnan(faults.nadir_hz[1:]).all()


@pytest.mark.parametrize(("excess", "checks"), [(0.9e-4, []), (1.1e-4, ["rocof"])])
def test_rocof(town, by_hand, excess, checks):
    model = town(f"system.max_rocof={0.475 / (1 + excess)} Hz/s")
    assert list(broken(model, by_hand())) == checks


@pytest.mark.parametrize(("excess", "checks"), [(0.9e-4, []), (1.1e-4, ["nadir"])])
def test_inertia_is_compared_where_shedding_hides_a_shortage(town, by_hand, excess, checks):
    limit = (67.5 + 800 / 35) * 25 / 4500 / (1 + excess)
    model = town(f"system.max_deviation={limit} Hz")
    faults = verify_decisions(model, by_hand()).faults
    assert faults.sheds[0, 0]
    assert 50 - faults.nadir_hz[0, 0] < limit * (1 + 1e-6)
    assert list(broken(model, by_hand())) == checks


def test_a_nadir_too_deep(town, by_hand):
    messages = broken(town("system.max_deviation=0.5 Hz"), by_hand(tree=Tree.chain(4)), node=1)
    assert messages == {
        "nadir": "base_trip at 01:00 takes the frequency to 49.4444 Hz, "
        "and needs 600 MWs more inertia"
    }


def test_a_loss_that_may_not_shed_must_not_trip_the_relays(town, by_hand):
    assert broken(*with_third(town, by_hand, "loss = 110 MW; rate = 1 / yr", may_shed=1)) == {}
    model, schedule = with_third(town, by_hand, "loss = 110 MW; rate = 1 / yr")
    assert broken(model, schedule)["nadir"].startswith("third at 00:00 trips the relays, which")
    assert not verify_decisions(model, schedule).faults.secure[0, 2]


@pytest.mark.parametrize(
    ("credible", "may_shed", "short"), [("true", 1, 5), ("false", 0, 5), ("false", 1, None)]
)
def test_shed_load_counts_in_the_steady_state_only_for_a_rare_loss_that_pays(
    town, by_hand, credible, may_shed, short
):
    settings = f"loss = 130 MW; rate = 1 / yr; credible = {credible}"
    message = broken(*with_third(town, by_hand, settings, may_shed)).get("steady_state")
    assert message == (short and f"third at 00:00 needs {short} MW more response to cover the loss")


def test_a_rare_loss_has_no_rocof_limit(town, by_hand):
    assert "rocof" in broken(*with_third(town, by_hand, "loss = 250 MW"))
    assert "rocof" not in broken(*with_third(town, by_hand, "loss = 250 MW; credible = false"))


def test_several_units_trip_at_the_rate_of_one_event(town, by_hand):
    model, schedule = with_third(town, by_hand, "trips = [gas, peaker]; rate = 876 / yr", 1)
    found = verify_decisions(model, schedule).violations
    assert "at 00:00 is given as 400 GBP below the 1,200 GBP" in found[0].message


def test_a_trace_sheds_at_the_limit_and_reaches_the_nadir(town, by_hand):
    model, schedule = town("system.max_deviation=0.45 Hz"), by_hand()
    verification = verify_decisions(model, schedule)
    trace = trace_fault(model, schedule, verification, 0, 0)
    assert trace.frequency_hz[0] == 50
    assert np.interp(trace.shed_time_s, trace.time_s, trace.frequency_hz) == pytest.approx(49.55)
    assert trace.frequency_hz.min() == pytest.approx(verification.faults.nadir_hz[0, 0], abs=1e-4)
    assert trace_fault(model, schedule, verification, 0, 1).shed_time_s is None


@pytest.fixture(scope="module")
def table_one(cases):
    return load_model(cases / "table_one.ufls")


@pytest.mark.parametrize(
    ("inertia", "sheds", "secure"),
    [(170e3, False, True), (150e3, True, True), (146e3, True, False)],
)
def test_case_c_as_a_point(table_one, inertia, sheds, secure):
    point = assess_point(table_one, 1800, {"fast": 200, "slow": 2400}, 600, inertia)
    assert point.required_inertia_mws == pytest.approx(146_354, abs=1)
    assert point.rocof_inertia_mws == pytest.approx(1756 * 25)
    assert (point.outcome.sheds, point.outcome.secure) == (sheds, secure)
    assert point.outcome.trace.frequency_hz.min() == pytest.approx(point.outcome.nadir_hz, abs=1e-3)


@pytest.mark.parametrize(("short", "secure"), [(0.9e-4, True), (1.1e-4, False)])
def test_response_within_the_allowance_of_the_loss_arrests_the_fall(table_one, short, secure):
    point = assess_point(table_one, 1000, {"slow": 1000 * (1 - short)}, inertia_mws=200e3)
    assert point.outcome.secure == secure
    assert point.outcome.nadir_hz == pytest.approx(49.375 * secure, abs=1e-3)
    assert np.isfinite(point.required_inertia_mws) == secure


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((1, {"fats": 1}), "no service `fats`"),
        ((-1, {}), "the loss must be zero or more"),
        ((1, {"fast": np.nan}), "the response `fast` must"),
        ((1, {}, 0, np.inf), "the inertia must"),
    ],
)
def test_a_bad_point(table_one, arguments, words):
    with pytest.raises(InputError, match=words):
        assess_point(table_one, *arguments)
