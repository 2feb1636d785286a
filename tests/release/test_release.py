"""What users have from release eed597a: its result folders, and a program against its API."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import ufls_dsl
from tests.release import program
from ufls_dsl.language import load_studies
from ufls_dsl.results.folder import open_folder
from ufls_dsl.studies import open_study, run_study

STORED = Path(__file__).parent / "eed597a"
SEEN = json.loads((STORED / "seen.json").read_text())
TOLERANCE = 0.01  # a later release may find another schedule, within its gap and `tolerance`


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "copy"))


def total(outcome):
    return ufls_dsl.tables(outcome).cost["total"]


@pytest.mark.slow
@pytest.mark.parametrize("part", program.PARTS)
def test_the_program_sees_what_it_saw(part, assert_holds):
    assert_holds(part(), SEEN[part.__name__], rel=TOLERANCE)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("folder", "code"),
    [("solve", 0), ("simulation", 0), ("unfinished_simulation", 130), ("study", 0)],
)
def test_a_folder_is_reported(folder, code):
    found, text = program.run(f"report {folder}")
    assert found == code and "EUR" in text
    assert "EUR" in Path(folder, "report.html").read_text("utf-8")


def test_the_solve_opens_whole_and_verifies():
    result, stored = open_folder("solve"), json.loads(Path("solve/result.json").read_text())
    assert total(result) == pytest.approx(stored["cost"]["total"])
    assert set(program.columns("solve/schedule.csv")) <= set(ufls_dsl.tables(result).nodes)
    assert result.secure and result.prices is not None
    for model in (result.model, ufls_dsl.load("isle.ufls")):
        assert ufls_dsl.verify(model, result.schedule).secure


def test_resuming_the_finished_simulation_changes_nothing():
    before = {path: path.read_bytes() for path in Path("simulation").iterdir()}
    run = ufls_dsl.simulate(ufls_dsl.load("isle.ufls"), "simulation", resume=True)
    assert run.secure and total(run) == pytest.approx(total(open_folder("simulation")))
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.slow
def test_the_unfinished_simulation_resumes():
    kept, done = open_folder("unfinished_simulation").steps.schedule, []
    model = ufls_dsl.load("isle.ufls")
    ufls_dsl.simulate(
        model, "unfinished_simulation", resume=True, progress=lambda n, _: done.append(n)
    )
    run = open_folder("unfinished_simulation")
    assert (run.status, run.secure, done) == ("complete", True, [3, 4])
    assert np.array_equal(run.steps.schedule.output_mw[:2], kept.output_mw)
    assert total(run) == pytest.approx(total(open_folder("simulation")), rel=TOLERANCE)


@pytest.mark.slow
@pytest.mark.parametrize(("folder", "reused"), [("study", 3), ("unfinished_study", 1)])
def test_a_study_picks_up_its_stored_runs(folder, reused):
    stored, keys = open_study("study"), {run.name for run in Path("study/runs").iterdir()}
    again = run_study(load_studies("isle.ufls"), folder, jobs=1)
    assert (again.runs, again.reused_runs, again.complete, again.secure) == (3, reused, True, True)
    assert {run.name for run in Path(folder, "runs").iterdir()} == keys
    tolerance = 1e-9 if folder == "study" else TOLERANCE
    for now, then in zip(again.cases, stored.cases, strict=True):
        assert now.figures.total_cost == pytest.approx(then.figures.total_cost, rel=tolerance)
