from ufls_dsl.reports.terminal.reports import study_report
from ufls_dsl.results.data.comparison import (
    CaseFigures,
    CaseOutcome,
    Comparison,
    Conservativeness,
    Saving,
    StudyOutcome,
)


def case(size, cost=None, saving=None, insecure_steps=0):
    figures = cost and CaseFigures(
        hours=720,
        total_cost=cost,
        cost={},
        gap_cost=2e6,
        curtailed_mwh=12.5e6,
        emissions_t=41e6,
        expected_shed_mwh=850,
        lost_load_mwh=0,
        time_at_level=(0.7, 0.3),
        shedding_steps={},
        worst_nadir_hz=49.2,
        worst_rocof_hz_per_s=0.4,
        conservativeness=Conservativeness(
            steps=9, limit_hz=0.8, least_deviation_hz=(), worst=0.008
        ),
        forced_steps=0,
        insecure_steps=insecure_steps,
        timeline=None,
    )
    return CaseOutcome(
        name="",
        varied={"ufls.tier.1.size": size},
        currency="GBP",
        baseline=saving and 0,
        figures=figures,
        security_cost=cost and cost - 7e9,
        saving=saving and Saving(cost=saving, uncertainty=4e6, curtailed_mwh=0, emissions_t=0),
        errors=() if cost else ("the window at 03:00 is infeasible",),
    )


def report_of(*cases):
    studies = (StudyOutcome(name="amount", cases=cases),)
    return study_report(Comparison(studies=studies, runs=8, reused_runs=2, seconds=75.0))


def test_table(shown, snapshot):
    cases = case("0 GW", 8e9), case("0.1 GW", 7.999e9, 1e6), case("0.6 GW", 7.865e9, 135e6)
    assert shown(report_of(*cases, case("9 GW"))) == snapshot


def test_an_insecure_case_is_named(words):
    report = words(report_of(case("0 GW", 8e9), case("1 GW", 7.5e9, 5e8, insecure_steps=3)))
    assert "NOT SECURE" in report
    assert "ufls.tier.1.size = 1 GW: not secure at 3 steps" in report


def test_a_case_that_the_verifier_stopped_counts_as_insecure(words):
    stopped = case("1 GW").model_copy(update={"failed_verification": True})
    assert "1 of 2 cases had steps that are not secure" in words(
        report_of(case("0 GW", 8e9), stopped)
    )
