import pandas as pd
import pytest

import ufls_dsl
from ufls_dsl.cli.exit_codes import study_exit_code
from ufls_dsl.results.data.comparison import CaseFigures, CaseOutcome, Comparison, StudyOutcome
from ufls_dsl.results.folder import open_folder


@pytest.fixture
def study(island, tmp_path):
    def write(cases):
        path = tmp_path / "study.ufls"
        path.write_text(f"{island.read_text('utf-8')}\nstudy worth {{\n{cases}\n}}\n", "utf-8")
        return ("study", path, "--out", tmp_path / "out", "--jobs", "1", "--set", "solve.gap=2%")

    return write


def tables_of(done):
    return done.out.split("\n\n")[1:]


@pytest.mark.slow
def test_a_study_is_run_stored_and_not_run_twice(ufls, study, tmp_path):
    command = study("case never { ufls.policy = never }\ncase priced {}\nbaseline = never")
    first = ufls(*command)
    assert first.code == 0
    assert "worth: cost" in first.out
    assert len(pd.read_csv(tmp_path / "out" / "results.csv")) == 2
    assert "priced" in (tmp_path / "out" / "report.html").read_text("utf-8")
    cases = ufls_dsl.tables(open_folder(tmp_path / "out")).cases
    stored = pd.read_csv(tmp_path / "out" / "results.csv")
    assert list(cases) == list(stored)
    assert cases["total_cost_per_year"].tolist() == pytest.approx(stored["total_cost_per_year"])
    second, report = ufls(*command), ufls("report", tmp_path / "out")
    assert "already been run" in second.out
    assert (second.code, report.code) == (0, 0)
    assert tables_of(first) == tables_of(second) == tables_of(report)


@pytest.mark.parametrize(
    ("insecure_steps", "errors", "code"), [(0, (), 0), (0, ("no answer",), 4), (1, (), 5)]
)
def test_exit_codes(insecure_steps, errors, code):
    figures = CaseFigures.model_construct(insecure_steps=insecure_steps)
    case = CaseOutcome.model_construct(figures=figures, errors=errors)
    study = StudyOutcome.model_construct(cases=(case,))
    assert study_exit_code(Comparison.model_construct(studies=(study,))) == code


def test_a_mistake_stops_the_study_before_any_run(ufls, study, tmp_path):
    done = ufls(*study("vary generator.diesel.capacity = [5, 6] MWh"))
    assert (done.code, done.out) == (2, "")
    assert "needs a power" in done.err
    assert not (tmp_path / "out").exists()


def test_an_interrupted_study_says_how_to_finish(ufls, study, monkeypatch):
    stopped = Comparison(studies=(), runs=2, reused_runs=0, seconds=1.0, interrupted=True)
    monkeypatch.setattr("ufls_dsl.cli.study_command.run_study", lambda *_: stopped)
    done = ufls(*study("case fine {}"))
    assert done.code == 130
    assert "To finish: ufls study" in done.err


@pytest.mark.slow
def test_a_study_takes_limits_and_counts_the_steps_that_ran_out_of_time(ufls, study, tmp_path):
    limits = "--gap", "5%", "--time-limit", "0.000001s", "--set", "simulation.length=2h"
    done = ufls(*study("case priced {}"), *limits)
    assert done.code == 0
    assert "COMPLETE, FALLBACK USED" in done.out
    assert "At 2 steps, in 1 of 1 case, the search ran out of time" in done.out
    assert pd.read_csv(tmp_path / "out" / "results.csv").fallback_steps.tolist() == [2]
