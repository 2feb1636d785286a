"""Mending finds the cheapest fix, passes the verifier, and leaves the rest alone."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest

import ufls_dsl
from tests.search.random_models import random_model
from ufls_dsl.checking import mending
from ufls_dsl.checking.mending import mend
from ufls_dsl.results.figures.asset_table import AssetTable

# The loss of 10 MW needs as much response. Base gives 6 MW, and each of the others 4 MW.
MODEL = """
system isle { frequency = 50 Hz; max_deviation = 1 Hz; lost_load_cost = 10_000 EUR/MWh }
service fast { delivery = 1 s }
generator base {
    capacity = 60 MW; min_output = 10 MW; inertia = 8 s; marginal_cost = 50 EUR/MWh
    provides fast up to 6 MW
}
generator small {
    capacity = 10 MW; min_output = 2 MW; inertia = 5 s; marginal_cost = 100 EUR/MWh
    no_load_cost = 20 EUR/h; startup_cost = 300 EUR; provides fast up to 4 MW
}
generator quick {
    capacity = 10 MW; min_output = 2 MW; inertia = 5 s; marginal_cost = 100 EUR/MWh
    no_load_cost = 150 EUR/h; startup_cost = 10 EUR; provides fast up to 4 MW
}
generator old {
    capacity = 20 MW; min_output = 2 MW; inertia = 1 s; marginal_cost = 200 EUR/MWh
    no_load_cost = 500 EUR/h
}
"""
BATTERY = """
storage battery {
    power = 8 MW; energy = 20 MWh; round_trip_efficiency = 81 %; provides fast up to 4 MW
}
"""


def checked(loss, *overrides, more="", demand=40.0, **columns):
    """By default, base alone meets the demand."""
    times = pd.date_range("2027-03-01", periods=len(loss), freq="h", name="time")
    text = f"""{MODEL}{more}
    horizon {{ start = 2027-03-01 00:00 }}
    demand {{ power = {np.broadcast_to(demand, len(loss)).tolist()} MW }}
    contingency infeed {{ loss = {list(loss)} MW }}
    """
    columns = {"base": demand, "small": 0.0, "quick": 0.0, "old": 0.0} | columns
    return ufls_dsl.check(ufls_dsl.loads(text, overrides), pd.DataFrame(columns, index=times))


def mended(*arguments, **keywords):
    check = mend(checked(*arguments, **keywords))
    result = check.mended
    assert result.secure, result.verification.violations
    assert ufls_dsl.verify(result.model, result.schedule).secure
    assert (result.status, result.gap) == ("feasible", None)
    if check.changes:
        assert sum(change.cost for change in check.changes) == pytest.approx(extra_cost(check))
    return check


def extra_cost(check):
    return check.mended.schedule.total_cost - check.schedule.total_cost


def lines(check):
    return [(c.first_step, c.last_step, "; ".join(c.actions)) for c in check.changes]


def test_a_secure_dispatch_comes_back_unchanged_however_wasteful():
    check = mended([5, 5, 5], base=25.0, old=15.0)
    assert check.changes == ()
    assert np.array_equal(check.mended.schedule.output_mw, check.schedule.output_mw)
    assert extra_cost(check) == 0


def test_like_steps_are_folded_into_one_change():
    check = mended([5, 10, 10, 10, 5])
    assert lines(check) == [(1, 3, "start small at 2.0 MW; turn base down to 38.0 MW")]
    assert check.changes[0].cost == pytest.approx(300 + 3 * (20 + 2 * 50))


def test_a_dear_unit_is_not_swapped_out_to_save_fuel():
    check = mended([5, 10, 5], base=25.0, old=15.0)
    assert lines(check) == [(1, 1, "start quick at 2.0 MW; turn old down to 13.0 MW")]


@pytest.mark.slow
@pytest.mark.parametrize("min_up", [1, 3])
@pytest.mark.parametrize(
    "loss", [(5, 10, 5, 5, 5), (5, 10, 10, 14, 5), (10, 10, 5, 10, 10), (5, 14, 5, 10, 5)]
)
def test_no_commitment_is_a_cheaper_fix(loss, min_up):
    def plans(no_load, start, least_steps):
        for plan in product((0, 1), repeat=len(loss)):
            starts = np.flatnonzero(np.diff(plan, prepend=0) > 0)
            if all(all(plan[at : at + least_steps]) for at in starts):
                yield np.array(plan), start * len(starts) + sum(plan) * (no_load + 2 * 50)

    cheapest = min(
        one_cost + other_cost
        for (one, one_cost), (other, other_cost) in product(
            plans(20, 300, 1), plans(150, 10, min_up)
        )
        if (6 + 4 * (one + other) >= loss).all()
    )
    check = mended(loss, f"generator.quick.min_up={min_up} h")
    assert extra_cost(check) == pytest.approx(cheapest)


def test_a_unit_is_kept_on_where_it_could_not_start_again():
    small = [2.0, 2.0, 0.0, 0.0, 0.0, 0.0]
    overrides = "generator.small.min_down=4 h", "generator.quick.startup_cost=900 EUR"
    check = mended([5, 5, 5, 5, 10, 5], *overrides, small=small, base=40 - np.array(small))
    assert lines(check) == [(2, 4, "keep small on at 2.0 MW; turn base down to 38.0 MW")]


@pytest.mark.slow
def test_ramps_spread_a_change_to_the_steps_around_it():
    ramps = [f"generator.base.ramp_{way}=1 MW/h" for way in ("up", "down")]
    dear = [f"generator.{name}.startup_cost=5_000 EUR" for name in ("small", "quick")]
    check = mended([3, 3, 3, 6, 3, 3, 3], *ramps, *dear, base=57.0, old=3.0, demand=60.0)
    assert check.mended.schedule.output_mw[:, 0] == pytest.approx([57, 56, 55, 54, 55, 56, 57])


def test_no_load_is_lost_where_a_start_would_do():
    check = mended([5, 5.001, 5], demand=55.0)  # to lose 1 kW would cost 10 EUR
    assert not check.mended.schedule.lost_load_mw.any()
    assert "start" in lines(check)[0][2]


@pytest.mark.slow
def test_load_is_lost_only_as_a_last_resort_and_is_listed():
    check = mended([0, 14, 0], demand=90.0, base=60.0, small=10.0, quick=0.0, old=20.0)
    assert check.mended.schedule.lost_load_mw == pytest.approx([0, 4, 0])
    assert "leave 4.0 MW of demand unserved" in check.changes[0].actions


def test_rounding_is_corrected_but_is_no_action():
    check = mended([0, 0, 0], demand=70.0, base=[60.04, 59.97, 60.0], old=[10.0, 10.0, 9.93])
    assert check.changes == ()
    assert check.mended.schedule.output_mw.sum(axis=1) == pytest.approx(70.0)
    assert check.mended.schedule.output_mw[:, 0].max() <= 60
    assert "no action is needed" in check.mended.notes[0]


def test_a_tiny_move_is_listed_if_it_makes_a_step_secure():
    check = mended([5, 5.05, 5], demand=60.0, base=55.0, old=5.0)
    assert lines(check) == [(1, 1, "turn base down to 54.95 MW; turn old up to 5.05 MW")]


@pytest.mark.slow
def test_a_large_imbalance_and_a_broken_minimum_time_are_actions():
    assert lines(mended([5, 5, 5], base=[40.0, 37.0, 40.0])) == [(1, 1, "turn base up to 40.0 MW")]
    small = np.array([0.0, 2.0, 2.0, 0.0, 0.0])
    check = mended([5, 10, 10, 5, 5], "generator.small.min_up=3 h", small=small, base=40 - small)
    assert check.secure
    assert len(check.changes) == 1
    assert check.mended.schedule.online[:, 1].sum() == 3


@pytest.mark.slow
def test_the_first_step_opens_as_the_dispatch_does_unless_the_model_says_otherwise():
    assert extra_cost(mended([10, 5])) == pytest.approx(10 + 150 + 100)
    running = mended([10, 5], "generator.small.initial_online=1")
    assert lines(running) == [(0, 0, "keep small on at 2.0 MW; turn base down to 38.0 MW")]


def test_response_that_was_withheld_is_asked_for():
    check = mended([3, 5, 3], **{"base.fast": 3.0})
    assert lines(check) == [(1, 1, "hold 5.0 MW of fast on base")]


@pytest.mark.slow
def test_a_store_rejoins_the_dispatch_with_its_energy():
    battery = np.zeros(30)
    battery[10] = 8.0
    loss = np.where(battery, 10, 5).tolist()
    dear = [f"generator.{name}.startup_cost=5_000 EUR" for name in ("small", "quick")]
    check = mended(loss, *dear, more=BATTERY, battery=battery, base=40 - battery)
    assert "set battery to discharge 4.0 MW" in str(lines(check))
    assert check.mended.schedule.energy_mwh[-5:] == pytest.approx(check.schedule.energy_mwh[-5:])


@pytest.mark.slow
def test_a_long_period_is_solved_only_near_its_insecure_steps(monkeypatch):
    solved, told, solve = [], [], mending.nearest_secure

    def counting(model, dispatch, *rest):
        solved.append(dispatch.window.tree.size)
        return solve(model, dispatch, *rest)

    monkeypatch.setattr(mending, "nearest_secure", counting)
    loss = [10 if step in (100, 700) else 5 for step in range(1_000)]
    check = mend(checked(loss), lambda *done: told.append(done))
    assert check.mended.secure
    assert [(c.first_step, c.last_step) for c in check.changes] == [(100, 100), (700, 700)]
    assert sum(solved) < 20
    assert told == sorted(told)
    assert told[-1] == (1_000, 1_000)


@pytest.mark.slow
def test_a_minimum_time_longer_than_a_window_is_kept():
    overrides = [f"generator.{name}.min_up=40 h" for name in ("small", "quick")]
    check = mended([5, 10] + [5] * 58, *overrides)
    assert lines(check) == [(1, 40, "start small at 2.0 MW; turn base down to 38.0 MW")]


@pytest.mark.slow
def test_a_step_that_cannot_be_mended_is_named_and_the_rest_are_mended():
    check = mend(checked([5, 10, 5, 15, 5, 10, 5]))
    result = check.mended
    assert (result.status, result.secure) == ("infeasible", False)
    assert {violation.node for violation in result.verification.violations} == {3}
    assert [shortfall.step for shortfall in result.shortfalls] == [3]
    assert "no secure schedule exists" in result.notes[0]
    assert "2027-03-01 03:00" in result.notes[0]
    assert [change.first_step for change in check.changes] == [1, 5]


def test_ctrl_c_keeps_what_is_mended():
    def interrupt(done, total):
        if done:
            raise KeyboardInterrupt

    loss = [10 if step in (2, 50) else 5 for step in range(60)]
    check = mend(checked(loss, base=40.01), interrupt)  # tidying step 50 is no action
    assert [change.first_step for change in check.changes] == [2]
    assert (check.mended.status, check.mended.secure) == ("no_solution", False)
    assert {violation.node for violation in check.mended.verification.violations} == {50}
    assert "ended early" in check.mended.notes[0]


@pytest.mark.slow
def test_the_time_limit_ends_it_with_no_claim():
    result = mend(checked([5, 10, 5], "solve.time_limit=1e-6 s")).mended
    assert (result.status, result.native_status) == ("no_solution", "Time limit reached")
    assert not result.secure


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_rounded_dispatch_made_with_no_thought_of_frequency_is_mended(seed):
    model = ufls_dsl.loads(re.sub(r"scenarios \{.*", "", random_model(seed)))
    careless = ufls_dsl.solve(model.model_copy(update={"contingencies": ()}))
    power = AssetTable(careless.model, careless.schedule).power_mw.round(2)
    times = pd.date_range("2027-03-01", periods=len(power), freq="h")
    frame = pd.DataFrame(power, times, model.assets.names).drop(columns="contract")
    check = mend(ufls_dsl.check(model, frame))
    assert check.mended.secure == ufls_dsl.solve(check.mended.model).secure
    if check.mended.secure:
        told = {step for c in check.changes for step in range(c.first_step, c.last_step + 1)}
        assert told >= set(np.flatnonzero(check.insecure_nodes))


@pytest.mark.slow
def test_an_impossible_step_is_proven_so_however_late_it_comes():
    result = mend(checked([5] * 30 + [15, 5])).mended
    assert result.status == "infeasible"
    assert [shortfall.step for shortfall in result.shortfalls] == [30]


@pytest.mark.slow
def test_a_start_is_ordered_in_time():
    waits = [f"generator.{name}.startup_time=5 h" for name in ("small", "quick")]
    check = mended([5] * 8 + [10] * 14 + [14] * 3 + [5] * 5, *waits)
    assert check.mended.schedule.ordered.sum(axis=1).nonzero()[0].tolist() == [3, 17]


@pytest.mark.slow
def test_slow_units_may_have_been_ordered_before_the_period():
    waits = [f"generator.{name}.startup_time=3 h" for name in ("small", "quick")]
    needed = mended([5, 10, 5, 5], *waits)
    assert lines(needed) == [(0, 1, "start quick at 2.0 MW; turn base down to 38.0 MW")]
    assert "started before it" in needed.mended.notes[0]
    small = np.array([0.0, 2.0, 2.0, 0.0])
    arriving = mend(checked([5, 10, 5, 5], *waits, small=small, base=40 - small))
    assert arriving.mended.secure
    assert arriving.changes == ()


@pytest.mark.slow
def test_secure_steps_that_only_the_guard_refuses_are_left_alone():
    """The relays trip before the fast response is in, which a solve never allows."""
    more = """
    service slow { delivery = 30 s }
    provider reserve { provides slow up to 30 MW }
    contingency cable { loss = 25 MW; rate = 1 / yr }
    ufls { duration = 1 h; tier 20 MW at 100 EUR/MWh }
    """
    check = checked([5, 5, 5], more=more, base=[40.0, 37.0, 40.0])
    assert check.secure
    assert lines(mend(check)) == [(1, 1, "start quick at 2.0 MW; turn base up to 38.0 MW")]


@pytest.mark.slow
def test_scenarios_are_refused_unless_they_are_secure():
    tree = "scenarios { quantiles = [0.2, 0.8]; net_demand_error = 1 MW }"
    text = MODEL + tree + "\ndemand { power = [40, 40] MW }\ncontingency infeed { loss = 5 MW }"
    result = ufls_dsl.solve(model := ufls_dsl.loads(text))
    assert mend(ufls_dsl.check(model, result)).mended.secure
    with pytest.raises(ufls_dsl.InputError, match="has scenarios"):
        mend(ufls_dsl.check(ufls_dsl.loads(text, ["contingency.infeed.loss=10 MW"]), result))
