"""The uncertainty from the sample of periods, and the security cost without lost load."""

import csv
import io

import numpy as np
import pytest

from ufls_dsl.reports.html import write_study_report
from ufls_dsl.reports.terminal.console import console_for, rendered
from ufls_dsl.reports.terminal.reports import study_report
from ufls_dsl.results.data.comparison import Saving
from ufls_dsl.studies import run_study
from ufls_dsl.studies.plan import Plan
from ufls_dsl.studies.sampling import sampling_uncertainty


def test_two_periods_give_students_interval_and_one_gives_none():
    assert sampling_uncertainty([10.0, 12.0]) == pytest.approx(12.706, abs=1e-3)
    assert sampling_uncertainty([10.0]) is None


@pytest.mark.parametrize("trend", [0, 0.3])
def test_the_interval_holds_the_truth_19_times_in_20(trend):
    samples = np.random.default_rng(0).normal(size=(2000, 12)) + trend * np.linspace(-5.5, 5.5, 12)
    held = [abs(sample.mean()) < sampling_uncertainty(sample) for sample in samples]
    assert np.mean(held) == pytest.approx(0.95, abs=0.015)


@pytest.mark.parametrize(("cost", "within"), [(-6.9, True), (6.9, True), (7.1, False)])
def test_a_saving_must_clear_the_gap_and_the_sample_together(cost, within):
    saving = Saving(
        cost=cost, uncertainty=3, sampling_uncertainty=4, curtailed_mwh=0, emissions_t=0
    )
    assert (saving.within_gap, saving.within_sample) == (False, within)


def test_periods_are_compared_in_pairs(finished, tmp_path):
    out, comparison = finished
    baseline, case = comparison.cases[:2]
    assert np.mean(case.figures.period_costs) == pytest.approx(case.figures.total_cost)
    first, second = np.subtract(baseline.figures.period_costs, case.figures.period_costs)
    expected = pytest.approx(12.706 * abs(first - second) / 2, rel=1e-4)
    assert first != second and case.saving.sampling_uncertainty == expected
    with (out / "results.csv").open(encoding="utf-8", newline="") as file:
        row = list(csv.DictReader(file))[1]
    assert float(row["saving_sampling_uncertainty_per_year"]) == expected
    assert "± sample" in rendered(study_report(comparison), console_for(io.StringIO(), 140))
    write_study_report(comparison, tmp_path / "r.html")
    assert "95 % interval" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_security_cost_is_also_given_without_lost_load(studies_of, tmp_path):
    study = """study short {
        case tight { system.lost_load_cost = 9_000 EUR/MWh; demand.power = 59 MW
                     renewable.wind.available = 0 MW }
        periods = [2030-01-02]; length = 1 h
    }"""
    comparison = run_study(studies_of(study), tmp_path / "out", jobs=1)
    (case,) = comparison.cases
    lost_load = case.figures.cost["lost_load"]  # headroom for response; 60 MW would serve it all
    assert lost_load > 0 and case.security_cost_sampling_uncertainty is None
    assert case.security_cost_without_lost_load == pytest.approx(case.security_cost - lost_load)
    assert "Without" in rendered(study_report(comparison), console_for(io.StringIO(), 140))


def test_damping_does_not_part_the_runs_without_frequency_limits(studies_of):
    (study,) = studies_of("study s { vary system.load_damping = [1, 2] %/Hz; length = 1 h }")
    one, other = map(Plan().add, study.cases)
    assert one.secured != other.secured and one.unconstrained == other.unconstrained
