"""Folders written by the first release. Every later one must open them: never write them again."""

import csv
import json
import shutil
from pathlib import Path

import ufls_dsl
from ufls_dsl.results.data.stitching import join_steps
from ufls_dsl.results.figures.documents import result_document, run_document
from ufls_dsl.results.folder.journal import Journal
from ufls_dsl.results.folder.storing import open_folder

STORED = Path(__file__).parent / "stored" / "format_1"


def test_a_stored_solve_gives_the_same_document_and_still_verifies(assert_holds):
    result = open_folder(STORED / "solve")
    assert_holds(result_document(result), json.loads((STORED / "solve/result.json").read_text()))
    assert ufls_dsl.verify(result.model, result.schedule).secure


def test_a_stored_simulation_gives_the_same_summary_and_still_verifies(assert_holds):
    folder = STORED / "simulation"
    run = open_folder(folder)
    assert_holds(run_document(run), json.loads((folder / "summary.json").read_text()))
    with (folder / "schedule.csv").open(newline="") as file:
        assert set(next(csv.reader(file))) <= set(ufls_dsl.tables(run).nodes)
    assert ufls_dsl.verify(run.model, run.steps.schedule).secure


def test_a_stored_journal_can_be_resumed(tmp_path, assert_same):
    folder = shutil.copytree(STORED / "simulation", tmp_path / "copy")
    run = open_folder(folder)
    options = json.loads((folder / "manifest.json").read_text())["options"]
    journal, chunks = Journal.resume(folder, run.model, options)
    journal.close()
    assert_same(join_steps(chunks).schedule.energy_mwh, run.steps.schedule.energy_mwh)
    assert_same(join_steps(chunks).schedule.window.opening, run.steps.schedule.window.opening)
