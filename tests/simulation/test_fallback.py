"""A window whose search finds nothing does not end the run."""

from dataclasses import replace

import numpy as np
import pytest

import ufls_dsl
from ufls_dsl.results.figures.documents import run_document
from ufls_dsl.results.folder.storing import open_folder
from ufls_dsl.simulation.planner import Plan, Planner
from ufls_dsl.solvers.program import Answer

SHORT = ["horizon.length=4 h", "simulation.length=5 h"]


@pytest.mark.slow
@pytest.mark.parametrize(("whole", "searches"), [("all", 0), ("1 h", 2)])
def test_a_step_comes_from_the_last_plan_if_that_has_whole_units(
    models, monkeypatch, tmp_path, whole, searches
):
    model = ufls_dsl.load(models / "island.ufls", [*SHORT, f"simulation.integer_window={whole}"])
    plan, quickly, asked = Planner.plan, Planner.plan_quickly, []

    def failing(planner, step, *more, **named):
        if step - model.simulation.first_step in (1, 2):
            return Plan(Answer("no_solution", "Time limit reached"))
        return plan(planner, step, *more, **named)

    monkeypatch.setattr(Planner, "plan", failing)
    monkeypatch.setattr(Planner, "plan_quickly", lambda *a: asked.append(a) or quickly(*a))
    run = ufls_dsl.simulate(model, tmp_path / "run", prices="fixed")
    assert (run.status, run.secure, len(asked)) == ("complete", True, searches)
    assert run.steps.fallback[-5:].tolist() == [False, True, True, False, False]
    assert run_document(open_folder(tmp_path / "run"))["fallback_steps"] == 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["island_units", "gb2030", "island_dynamics"])
def test_a_run_with_no_time_at_all_is_complete_and_secure(models, name):
    run = ufls_dsl.simulate(
        ufls_dsl.load(models / f"{name}.ufls", [*SHORT, "solve.time_limit=0.000001 s"])
    )
    assert (run.status, run.secure) == ("complete", True)
    assert run.steps.fallback.all()


@pytest.mark.slow
def test_steps_stored_without_the_mark_had_no_fallback(models):
    steps = ufls_dsl.simulate(ufls_dsl.load(models / "island.ufls", SHORT)).steps
    assert np.array_equal(replace(steps, fallback=np.zeros(0, bool)).fallback, steps.fallback)
