from dataclasses import replace

import pytest

from ufls_dsl.results.data.verification import Violation
from ufls_dsl.results.figures.summary import summarise


def test_totals_leave_out_the_warm_up_and_scale_with_the_step(run):
    summary = summarise(run)
    totals = summary.totals
    assert (summary.steps, summary.hours) == (6, 3)
    assert totals.cost["total"] == 1111 * (2 + 3 + 4 + 5 + 6 + 7)
    assert totals.cost["startup"] == 2700
    assert (totals.demand_mwh, totals.renewable_mwh, totals.curtailed_mwh) == (405, 150, 30)
    assert totals.emissions_t == pytest.approx(0.7 * (405 - 120))
    assert totals.expected_shed_mwh == pytest.approx(0.004 * (5 + 17 + 5 + 20))
    assert totals.gap_cost == 12
    assert summary.per_year.curtailed_mwh == 10 * 8760


def test_cost_parts_sum_to_the_total(run):
    summary = summarise(run)
    for totals in (summary.totals, summary.per_year):
        parts = dict(totals.cost)
        assert parts.pop("total") == sum(parts.values())


def test_time_at_each_level(run):
    levels = summarise(run).ufls_levels
    assert [(level.hours, level.mean_armed_mw) for level in levels] == [(1, 0), (1, 5), (1, 18.5)]
    assert levels[1].share == pytest.approx(1 / 3)
    assert levels[1].hours_per_year == 2920


def test_conservativeness_counts_binding_steps_and_sets_the_guard_apart(run):
    summary = summarise(run)  # the nadir binds at steps 1, 2, 4 and 5, and the guard at 4
    found = summary.conservativeness
    assert (found.steps, summary.guard_steps) == (3, 1)
    assert (found.least, found.median, found.worst) == pytest.approx((0.01, 0.02, 0.05))


def test_counts_and_worst_faults(run):
    summary = summarise(run)
    assert (summary.forced_steps, summary.look_ahead_short_steps) == (1, 3)
    assert summary.filled_values == 1
    assert (summary.worst_nadir_hz.step, summary.worst_nadir_hz.contingency) == (1, "trip")
    assert summary.worst_rocof_hz_per_s.value == pytest.approx(0.89)


def test_several_runs_weigh_each_hour_alike(run, chunk):
    summary = summarise([run, replace(run, status="interrupted", steps=chunk(9, 2))])
    assert summary.hours == 4
    assert summary.per_year.cost["total"] == 1111 * (27 + 21) * 8760 / 4
    assert summary.secure
    assert not summary.complete


def test_a_violation_in_the_warm_up_is_not_secure(run):
    verification = replace(run.steps.verification, violations=(Violation("min_up", 0, "short"),))
    summary = summarise(replace(run, steps=replace(run.steps, verification=verification)))
    assert not summary.secure
    assert summary.insecure_steps == 0


def test_no_steps_are_never_secure(run):
    for runs in ([], replace(run, steps=None)):
        summary = summarise(runs)
        assert not summary.secure
        assert (summary.steps, summary.per_year.cost["total"]) == (0, 0)
        assert summary.conservativeness is None
