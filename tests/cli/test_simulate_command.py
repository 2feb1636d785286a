import json
import os
import signal
import time

import pandas as pd
import pytest

import ufls_dsl
from ufls_dsl.results.folder.storing import open_folder

# Only the fourth hour needs more than all the plant can give.
SHORT_AT_THREE = (
    *("--set", "demand.power=[30, 33, 38, 80, 50, 44] MW"),
    *("--set", "horizon.length=1h"),
    *("--set", "simulation.length=6h"),
)


@pytest.mark.slow
def test_a_run_is_reported_and_stored(ufls, island, tmp_path):
    done = ufls("simulate", island, "--out", tmp_path, "--prices")
    assert done.code == 0
    assert " SECURE " in done.out.splitlines()[0]
    assert "Time with each number of tiers armed" in done.out
    assert "Earnings" in done.out
    assert len(pd.read_csv(tmp_path / "schedule.csv")) == 6
    assert "island" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.slow
def test_report_repeats_the_summary(ufls, island, tmp_path, no_charts):
    first = ufls("simulate", island, "--out", tmp_path)
    assert ufls("report", tmp_path) == first


@pytest.mark.slow
def test_span_options(ufls, models, tmp_path, no_charts):
    span = ("--start", "2030-03-01 06:00", "--length", "3h", "--warm-up", "2h")
    done = ufls("simulate", models / "gb2030.ufls", "--out", tmp_path, "--json", *span)
    assert done.code == 0
    assert done.json == json.loads((tmp_path / "summary.json").read_text())
    assert (done.json["start"], done.json["steps"]) == ("2030-03-01T06:00:00+00:00", 3)
    schedule = pd.read_csv(tmp_path / "schedule.csv")
    counted = schedule[~schedule["warm_up"]]
    assert counted["cost.total"].sum() == pytest.approx(done.json["cost"]["total"])


@pytest.mark.slow
def test_a_used_folder_or_a_changed_model_is_refused(ufls, island, tmp_path, no_charts):
    command = ("simulate", island, "--out", tmp_path)
    ufls(*command)
    stored = (tmp_path / "schedule.csv").read_bytes()
    used = ufls(*command)
    changed = ufls(*command, "--resume", "--set", "generator.diesel.units=11")
    assert (used.code, changed.code) == (2, 2)
    assert "--resume" in used.err
    assert "diesel" in changed.err
    assert (tmp_path / "schedule.csv").read_bytes() == stored


@pytest.mark.slow
def test_an_infeasible_step_stops_the_run_and_keeps_it(ufls, island, tmp_path, no_charts):
    done = ufls("simulate", island, "--out", tmp_path, *SHORT_AT_THREE)
    assert done.code == 3
    assert "03:00" in done.out
    assert "--on-infeasible continue" in done.err
    assert len(pd.read_csv(tmp_path / "schedule.csv")) == 3
    assert ufls("report", tmp_path).code == 3


@pytest.mark.slow
def test_continuing_marks_the_step_and_is_not_secure(ufls, island, tmp_path, no_charts):
    options = ("--on-infeasible", "continue", "--json")
    done = ufls("simulate", island, "--out", tmp_path, *SHORT_AT_THREE, *options)
    assert (done.code, done.json["secure"], done.json["forced_steps"]) == (5, False, 1)
    assert list(pd.read_csv(tmp_path / "schedule.csv").query("forced")["step"]) == [3]


@pytest.mark.parametrize("name", ["absent", "."])
def test_report_needs_a_folder_of_results(ufls, tmp_path, name):
    done = ufls("report", tmp_path / name)
    assert (done.code, done.out) == (2, "")
    assert tmp_path.name in done.err


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_stopped_run_resumes(ufls, spawn, models, tmp_path, no_charts, name, code):
    steps, schedule = 150, tmp_path / "schedule.csv"
    command = ["simulate", models / "gb2030.ufls", "--out", tmp_path, "--length", f"{steps}h"]
    command += ["--set", "horizon.length=5h", "--set", "scenarios.quantiles=[0.1, 0.9]"]
    process = spawn(*command)
    while process.poll() is None and not (
        schedule.exists() and schedule.read_text().count("\n") > 1
    ):
        time.sleep(0.005)
    process.send_signal(getattr(signal, name))
    err = process.communicate()[1].decode()
    assert process.returncode == code
    assert "Traceback" not in err
    assert err.endswith(" --resume\n") == (name == "SIGINT")
    before = open_folder(tmp_path)
    kept = before.steps.schedule.output_mw
    assert before.status == "interrupted"
    assert 0 < len(kept) < steps

    done = ufls(*command, "--resume", "--json")
    assert (done.code, done.json["secure"], done.json["steps"]) == (0, True, steps)
    assert list(pd.read_csv(schedule)["step"]) == list(range(steps))
    run = open_folder(tmp_path)
    assert (run.steps.schedule.output_mw[: len(kept)] == kept).all()
    assert ufls_dsl.verify(run.model, run.steps.schedule).secure


@pytest.mark.slow
def test_a_fixed_offset_reaches_the_tables_the_page_and_the_stored_run(ufls, island, tmp_path):
    zone = ("--set", "horizon.timezone=UTC+05:30", "--set", "horizon.start=2030-07-01 18:00")
    done = ufls("simulate", island, "--out", tmp_path, "--length", "2h", *zone)
    assert done.code == 0 and "UTC+05:30" in done.out
    assert pd.read_csv(tmp_path / "schedule.csv")["time"][0] == "2030-07-01T18:00:00+05:30"
    assert "2030-07-01 18:00 UTC+05:30" in (tmp_path / "report.html").read_text("utf-8")
    assert ufls("report", tmp_path) == done
