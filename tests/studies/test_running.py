import csv
import errno
import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from ufls_dsl.diagnostics import InputError
from ufls_dsl.results.figures.summary import summarise
from ufls_dsl.results.folder.files import lock_folder
from ufls_dsl.results.folder.storing import open_folder
from ufls_dsl.simulation import simulate
from ufls_dsl.studies import is_study_folder, local, open_study, run_study
from ufls_dsl.studies.figures import compare
from ufls_dsl.studies.folder import StudyFolder
from ufls_dsl.studies.plan import Plan


def rows_in(folder):
    with (folder / "results.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished[0], tmp_path / "copy")


@pytest.fixture
def processes(monkeypatch):
    """The worker processes, as they are started."""
    started, start = [], local._start_process
    monkeypatch.setattr(local, "_start_process", lambda: started.append(start()) or started[-1])
    return started


@pytest.mark.slow
def test_the_figures_are_those_of_plain_simulations(studies_of, finished):
    def cost(models):
        return summarise([simulate(model) for model in models]).totals.cost["total"] * 8760 / 12

    none, armed = studies_of()[0].cases[:2]
    unlimited = [model.model_copy(update={"contingencies": ()}) for model in none.periods]
    comparison = finished[1]
    outcome = comparison.cases[1]
    assert comparison.complete and comparison.secure
    assert (comparison.runs, comparison.reused_runs) == (8, 0)
    assert outcome.figures.hours == 12
    assert outcome.figures.total_cost == pytest.approx(cost(armed.periods))
    assert outcome.saving.cost == pytest.approx(cost(none.periods) - cost(armed.periods))
    assert outcome.security_cost == pytest.approx(cost(armed.periods) - cost(unlimited))
    assert outcome.saving.cost > 0 and outcome.saving.emissions_t > 0
    assert outcome.figures.shedding_steps["diesel_trip"] == round(
        12 * outcome.figures.time_at_level[1]
    )
    assert outcome.figures.timeline is None


@pytest.mark.slow
def test_a_saving_within_the_gap_is_marked(studies_of, finished):
    assert [case.saving.within_gap for case in finished[1].cases] == [False, False, False, True]
    (study,), plan = studies_of(), Plan()
    keys = [plan.add(case) for case in study.cases]
    runs = {key: open_folder(finished[0] / "runs" / key) for key in plan.models}
    loose = {
        key: replace(run, steps=replace(run.steps, gap_cost=run.steps.gap_cost * 0 + 5000))
        for key, run in runs.items()
    }
    saving = compare(study, keys, loose).cases[1].saving
    assert saving.uncertainty == pytest.approx(5000 * 8760)
    assert saving.within_gap


def test_a_run_that_fails_verification_is_never_secure(studies_of, finished):
    (study,), plan = studies_of(), Plan()
    keys = [plan.add(case) for case in study.cases]
    runs = {key: open_folder(finished[0] / "runs" / key) for key in plan.models}
    runs[keys[1].secured[0]] = replace(runs[keys[1].secured[0]], status="failed_verification")
    comparison = finished[1].model_copy(update={"studies": (compare(study, keys, runs),)})
    assert not comparison.secure
    assert "failed verification" in comparison.cases[1].errors[0]


def test_results_csv(finished):
    folder, comparison = finished
    rows = rows_in(folder)
    assert [row["case"] for row in rows] == ["none", "'=armed"] * 2
    assert list(rows[1])[:4] == ["study", "case", "ufls.tier.1.price", "status"]
    assert float(rows[1]["saving_per_year"]) == comparison.cases[1].saving.cost
    assert (rows[0]["time_at_level.1"], rows[3]["time_at_level.1"]) == ("", "0.0")


@pytest.mark.slow
def test_two_jobs_give_the_same_figures_and_full_progress(studies_of, finished, tmp_path):
    seen = []
    run_study(studies_of(), tmp_path, jobs=2, progress=lambda *counts: seen.append(counts))
    assert rows_in(tmp_path) == rows_in(finished[0])
    assert seen == sorted(seen) and seen[-1] == (64, 64)


@pytest.mark.slow
def test_a_second_run_skips_what_is_stored(studies_of, finished, copy, processes):
    again = run_study(studies_of(), copy)
    assert (again.reused_runs, processes) == (8, [])
    assert again.studies == finished[1].studies


def test_the_comparison_is_written_under_the_lock(studies_of, copy, monkeypatch):
    monkeypatch.setattr(StudyFolder, "save_comparison", lambda *_: lock_folder(copy))
    with pytest.raises(InputError, match="another run is writing"):
        run_study(studies_of(), copy)


def test_a_full_disk_gets_advice_that_a_study_can_take(finished, tmp_path, monkeypatch):
    def fsync(_):
        if (tmp_path / "runs" / "key" / "steps.jsonl").exists():
            raise OSError(errno.ENOSPC, "No space left on device")

    run = open_folder(next((finished[0] / "runs").iterdir()))
    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(InputError, match="the disk is full") as caught:
        StudyFolder(tmp_path).save_run("key", run)
    assert "same command again" in str(caught.value) and "--resume" not in str(caught.value)


@pytest.mark.slow
def test_a_damaged_run_is_made_again_when_its_worker_dies_once(
    studies_of, finished, copy, processes
):
    for run in sorted((copy / "runs").iterdir())[:2]:
        (run / "outcome.json").write_text("{")
    (copy / "study.json").write_text("")
    again = run_study(studies_of(), copy, jobs=1, progress=lambda *_: processes[0].kill())
    assert (again.reused_runs, len(processes)) == (6, 2)
    assert again.studies == finished[1].studies


def test_workers_that_always_die_fail_their_cases(studies_of, tmp_path, monkeypatch):
    def start():
        pipe = subprocess.PIPE
        return subprocess.Popen([sys.executable, "-S", "-c", ""], stdin=pipe, stdout=pipe)

    monkeypatch.setattr(local, "_start_process", start)
    comparison = run_study(studies_of(), tmp_path, jobs=2)
    for case in comparison.cases:
        (error,) = case.errors
        assert "2030-01-02 00:00 and 1 more did not finish: its worker process died twice" in error


@pytest.mark.slow
def test_ctrl_c_keeps_finished_runs_and_ends_the_workers(studies_of, tmp_path, processes):
    def progress(*_):
        if (tmp_path / "runs").exists():
            raise KeyboardInterrupt

    comparison = run_study(studies_of(), tmp_path, jobs=1, progress=progress)
    assert comparison.interrupted and not comparison.complete
    assert [process.poll() is None for process in processes] == [False]
    assert [open_folder(run).status for run in (tmp_path / "runs").iterdir()] == ["complete"]
    assert open_study(tmp_path) == comparison


@pytest.mark.slow
def test_a_failed_case_and_an_insecure_one_leave_the_others_whole(studies_of, tmp_path):
    text = """
        study mixed {
            case good { }
            case broken { }
            case frail { system.max_rocof = 0.01 Hz/s }
            baseline = good
            length = 4 h
        }
    """
    (study,) = studies_of(text)
    good, broken, frail = study.cases
    model = broken.periods[0]
    model = model.model_copy(update={"solve": model.solve.model_copy(update={"solver": "absent"})})
    cases = (good, broken.model_copy(update={"periods": (model,)}), frail)
    comparison = run_study(study.model_copy(update={"cases": cases}), tmp_path, jobs=1)
    good, broken, frail = comparison.cases
    assert not comparison.complete and not comparison.secure
    assert good.errors == () and good.figures.timeline.times[-1] == "2030-01-01 03:00"
    assert len(good.figures.timeline.online["diesel"]) == 4
    assert broken.figures is None and "absent" in broken.errors[0]
    assert (frail.figures.forced_steps, frail.figures.insecure_steps) == (4, 4)
    assert [row["status"] for row in rows_in(tmp_path)] == ["complete", "failed", "insecure"]


def test_a_folder_reads_back(finished, tmp_path):
    assert is_study_folder(finished[0]) and not is_study_folder(tmp_path)
    assert open_study(finished[0]) == finished[1]


@pytest.mark.parametrize(
    ("change", "words"), [({"format": 2}, "newer than this release"), ({"extra": 1}, "is damaged")]
)
def test_a_folder_that_cannot_be_read(copy, change, words):
    path = copy / "study.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=words):
        open_study(copy)


def test_other_results_are_never_overwritten(studies_of, tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(InputError, match="already holds results"):
        run_study(studies_of(), tmp_path)
    assert (tmp_path / "results.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"jobs": 0}, "at least 1"),
        ({"jobs": 2, "scheduler": "tcp://127.0.0.1:0"}, "no effect with a scheduler"),
        ({"scheduler": " "}, "address is empty"),
    ],
)
def test_bad_options(studies_of, tmp_path, options, words):
    with pytest.raises(InputError, match=words):
        run_study(studies_of(), tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
