import pandas as pd
import pytest

from ufls_dsl.results.comparison import Comparison


@pytest.fixture
def study(island, tmp_path):
    def write(cases):
        path = tmp_path / "study.ufls"
        path.write_text(f"{island.read_text('utf-8')}\nstudy worth {{\n{cases}\n}}\n", "utf-8")
        return ("study", path, "--out", tmp_path / "out", "--jobs", "1")

    return write


def tables_of(done):
    return done.out.split("\n\n")[1:]


def test_a_study_is_run_stored_and_not_run_twice(ufls, study, tmp_path):
    command = study("case never { ufls.policy = never }\ncase priced {}\nbaseline = never")
    first = ufls(*command)
    assert first.code == 0
    assert "worth: cost" in first.out
    assert len(pd.read_csv(tmp_path / "out" / "results.csv")) == 2
    assert "priced" in (tmp_path / "out" / "report.html").read_text("utf-8")
    second, report = ufls(*command), ufls("report", tmp_path / "out")
    assert "already been run" in second.out
    assert (second.code, report.code) == (0, 0)
    assert tables_of(first) == tables_of(second) == tables_of(report)


def test_a_failed_case_exits_4_and_the_others_finish(ufls, study, no_charts):
    done = ufls(*study("case fine {}\ncase strict { system.max_rocof = 0.5 Hz/s }"))
    assert done.code == 4
    assert "1 of 2 cases finished" in done.out
    assert "• strict: " in done.out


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
