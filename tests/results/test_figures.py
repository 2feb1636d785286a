from dataclasses import replace

import numpy as np
import pytest

from ufls_dsl import ir
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.results.figures.breakdowns import contingency_totals, scenario_totals, tier_totals
from ufls_dsl.results.figures.earnings import earnings
from ufls_dsl.results.figures.margins import worst_margins
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.spread import by_scenario, by_step, in_bins


def test_a_share_of_demand_is_armed_on_top_of_the_tier_before(model, chunk):
    assert figures.armed_mw(model, chunk(0, 3).schedule).tolist() == [0, 5, 5 + 12]


@pytest.mark.parametrize(
    ("loss", "units"),
    [({"trips": ("diesel",)}, 4), ({"trips": ("diesel", "diesel")}, 1), ({"loss_mw": 30}, 1)],
)
def test_the_rate_is_per_unit_only_when_one_unit_trips(model, chunk, loss, units):
    contingency = ir.Contingency(name="trip", rate_per_h=0.001, **loss)
    model = model.model_copy(update={"contingencies": (contingency,)})
    expected = 0.001 * units * 0.5 * 2 * np.array([0, 5, 17])
    assert figures.expected_shed_mwh(model, chunk(0, 3).schedule) == pytest.approx(expected)


def test_a_loss_that_may_not_reach_the_relays_sheds_nothing(model, chunk):
    schedule = replace(chunk(0, 3).schedule, may_shed=np.zeros((3, 1)))
    assert not figures.expected_shed_mwh(model, schedule).any()


def test_what_is_held_before_the_loss(model, result):
    assert AssetTable(model, result.schedule).inertia_mws[0].sum() == 4 * 100 + 150
    assert figures.service_response_mw(model, result.schedule)[0].tolist() == [15, 8]


def test_scenarios_are_weighted_by_their_probabilities(model, result):
    window = result.schedule.window
    spread = by_step(window.tree, window.demand_mw)
    assert spread.expected.tolist() == [100, 115]
    assert (spread.low.tolist(), spread.high.tolist()) == ([100, 110], [100, 130])
    assert by_scenario(window.tree, window.demand_mw).tolist() == [[100, 110], [100, 130]]
    low, high = scenario_totals(model, result.schedule)
    assert (low.quantile, low.probability, low.cost) == (0.2, 0.75, 3 * 1111)
    assert (high.cost, high.curtailed_mwh, high.armed_hours) == (4 * 1111, 10, 0.5)


def test_a_short_last_bin_has_its_own_mean():
    assert in_bins(np.array([1.0, 3.0, 5.0, 9.0, 4.0]), 2).expected.tolist() == [2, 7, 4]


def test_each_tier_is_charged_at_its_own_price(model, chunk):
    first, second = tier_totals(Period.of_steps(model, chunk(0, 3)).with_warm_up)
    assert (first.armed_hours, second.armed_hours, second.size_mw) == (1, 0.5, 11)
    assert first.cost == pytest.approx(0.004 * 10 * 1000)
    assert second.cost == pytest.approx(0.004 * 12 * 3000)


def test_margins_come_only_from_simulated_nodes(result):
    (totals,) = contingency_totals(Period.of(result))
    assert (totals.simulated, totals.insecure, totals.nadir_binds) == (1, 0, 0)
    assert totals.margins.rocof_hz_per_s.room == pytest.approx(0.1)
    assert totals.margins.inertia_mws.room == 10


def test_a_loss_that_is_not_credible_has_no_rocof_limit(model, result):
    rare = model.contingencies[0].model_copy(update={"credible": False})
    model = model.model_copy(update={"contingencies": (rare,)})
    assert worst_margins(Period.of(replace(result, model=model))).rocof_hz_per_s is None
    alone = worst_margins(Period.of(replace(result, model=model)), contingency=0).rocof_hz_per_s
    assert (alone.value, alone.limit) == (0.9, None)


def test_earnings_are_price_times_quantity_times_hours(result):
    diesel, battery, wind, condenser = earnings(Period.of(result))  # the window lasts one hour
    assert diesel.energy == pytest.approx(50 * 0.5 * (60 + 75))
    assert diesel.inertia == pytest.approx(0.1 * 400)
    assert diesel.response == {"fast": 0, "slow": 2 * 8}
    assert (battery.energy, battery.total) == (-500, -500 + 3 * 15)
    assert (wind.total, condenser.total) == pytest.approx((2500, 15))


def test_earnings_leave_out_the_warm_up_and_need_prices(run, result):
    assert earnings(Period.of(run))[2].energy == 50 * 50 * 3
    assert earnings(Period.of(replace(result, prices=None))) == ()
