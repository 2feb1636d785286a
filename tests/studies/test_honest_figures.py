"""An unknown gap stays unknown, lost load leads, and a short period is not passed off as a year."""

import csv
import io
import math
import shutil

import numpy as np
import pytest

from ufls_dsl.reports.html import write_run_report, write_study_report
from ufls_dsl.reports.terminal.console import console_for, rendered
from ufls_dsl.reports.terminal.reports import study_report
from ufls_dsl.reports.verdicts import study_verdict
from ufls_dsl.results.data.comparison import CaseFigures
from ufls_dsl.results.figures.documents import run_document
from ufls_dsl.results.folder.storing import open_folder
from ufls_dsl.studies import open_study, run_study
from ufls_dsl.studies.folder import StudyFolder


def reports(comparison, folder):
    write_study_report(comparison, folder / "r.html")
    terminal = rendered(study_report(comparison), console_for(io.StringIO(), 100))
    return terminal, (folder / "r.html").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("stored", [np.nan, np.inf, np.finfo(float).max / 2])
def test_a_stored_gap_with_no_bound_is_unknown(studies_of, finished, tmp_path, stored):
    out = shutil.copytree(finished[0], tmp_path / "out")
    for folder in list((out / "runs").iterdir()):
        run = open_folder(folder)
        run.steps.gap_cost[-1] = stored
        StudyFolder(out).save_run(folder.name, run)
    run = open_folder(folder)
    assert np.isnan(run.steps.gap_cost).tolist() == [False] * 7 + [True]
    assert run_document(run)["gap_cost"] is run_document(run)["per_year"]["gap_cost"] is None

    comparison = run_study(studies_of(), out, jobs=1)
    assert comparison.reused_runs == comparison.runs
    case = open_study(out).cases[1]
    assert math.isnan(case.figures.gap_cost) and math.isnan(case.saving.uncertainty)
    assert case.saving.within_gap is None
    with (out / "results.csv").open(encoding="utf-8", newline="") as file:
        row = list(csv.DictReader(file))[1]
    assert row["saving_uncertainty_per_year"] == row["saving_within_gap"] == ""
    if np.isnan(stored):
        terminal, page = reports(comparison, tmp_path)
        assert "? The solver's gap is unknown" in terminal
        assert ">unknown</td>" in page and "± ?" in page
        write_run_report(run, tmp_path / "r.html")
        assert ">unknown</td>" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_study_stored_with_a_vast_gap_and_no_demand_opens(finished):
    stored = finished[1].cases[0].figures.model_dump(exclude={"demand_mwh"})
    figures = CaseFigures.model_validate(stored | {"gap_cost": 1e307})
    assert math.isnan(figures.gap_cost) and figures.lost_load_share is None


def test_a_year_from_a_short_period_says_so_at_the_headline(finished, tmp_path):
    terminal, page = reports(finished[1], tmp_path)
    assert "worth: cost a year, scaled from 12 h simulated" in terminal
    tile = page[page.index("Largest saving a year") :].split("</div>")[0]
    assert "scaled from 12 h simulated" in tile


@pytest.mark.slow
def test_lost_load_leads_a_study(studies_of, tmp_path):
    study = """study short {
        case full { system.lost_load_cost = 9_000 EUR/MWh }
        case dark { system.lost_load_cost = 1 EUR/MWh; renewable.wind.available = 0 MW
                    demand.power = 10 MW }
        baseline = full; periods = [2030-01-02]; length = 2 h
    }"""
    comparison = run_study(studies_of(study), tmp_path / "out", jobs=1)
    verdict = study_verdict(comparison)
    assert verdict.headline == "Demand not served"
    assert verdict.detail.startswith(
        "1 of 2 cases lost load, in dark: 87,600 MWh a year (100 % of demand), scaled from 2 h"
    )
    terminal, page = reports(comparison, tmp_path)
    assert "DEMAND NOT SERVED" in terminal and "it or its baseline loses load" in page
