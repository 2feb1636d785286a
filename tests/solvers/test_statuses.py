"""Statuses are honest where cvxpy's own interfaces are not."""

import os
import signal
import threading

import cvxpy as cp
import numpy as np
import pyscipopt
import pytest

import ufls_dsl
from ufls_dsl.compiler.lowering import Lowering
from ufls_dsl.solvers.continuous import solve_continuous
from ufls_dsl.solvers.highs import solve_with_highs
from ufls_dsl.solvers.interrupts import run_interruptibly
from ufls_dsl.solvers.program import Limits
from ufls_dsl.solvers.scip import solve_with_scip

every_solver = pytest.mark.parametrize("solver", ["scip", "highs"])
every_method = pytest.mark.parametrize("method", ["auto", "direct"])
HARD = ["solve.integer_window=4 h", "horizon.length=6 h", "solve.gap=0 %"]


def lowered(objective, *constraints):
    return Lowering(cp.Problem(cp.Minimize(objective), list(constraints)), {}).program({})


@pytest.mark.slow
@every_solver
def test_a_row_without_variables_is_not_dropped(cases, solver):
    compiled = ufls_dsl.compile(ufls_dsl.load(cases / "one_hour.ufls", [f"solve.solver={solver}"]))
    compiled.constrain(0 * compiled.decisions["online"][0, 1] >= 5)
    result = ufls_dsl.solve(compiled)
    assert (result.status, result.secure) == ("infeasible", False)
    assert "added constraints" in result.notes[-1]


@pytest.mark.parametrize("solve", [solve_with_scip, solve_with_highs])
def test_bounds_on_a_boolean_hold(solve):
    switch = cp.Variable(2, boolean=True, bounds=[np.array([1.0, 0.0]), np.array([1.0, 0.0])])
    free = cp.Variable(boolean=True)
    assert solve(lowered(switch[0] - switch[1] - free), Limits(0.0)).objective == 0


@pytest.mark.slow
@every_solver
@every_method
def test_a_limit_without_an_incumbent_gives_no_schedule(models, solver, method):
    overrides = [*HARD, f"solve.solver={solver}", "solve.time_limit=0.000001 s"]
    overrides.append(f"solve.method={method}")
    result = ufls_dsl.solve(ufls_dsl.load(models / "gb2030.ufls", overrides))
    assert (result.status, result.schedule, result.secure) == ("no_solution", None, False)
    assert "time" in result.native_status.lower()


@pytest.mark.slow
@every_solver
@every_method
def test_a_met_gap_and_a_stopped_search_differ(models, solver, method):
    def load(*overrides):
        overrides += (f"solve.method={method}",)
        return ufls_dsl.load(models / "gb2030.ufls", [*HARD, f"solve.solver={solver}", *overrides])

    met = ufls_dsl.solve(load("solve.gap=5 %"))
    assert met.status == "optimal" and 0 < met.gap <= 0.05

    gaps = []

    def press_ctrl_c(gap):
        gaps.append(gap)
        if len(gaps) == 1:
            os.kill(os.getpid(), signal.SIGINT)

    stopped = ufls_dsl.solve(load(), progress=press_ctrl_c)
    assert (stopped.status, stopped.secure) == ("feasible", True)
    assert 0 < stopped.gap <= gaps[0] + 1e-9


def test_ctrl_c_stops_the_search_and_is_reported():
    stop = threading.Event()

    def search():
        os.kill(os.getpid(), signal.SIGINT)
        assert stop.wait(60)

    assert run_interruptibly(search, stop.set)


def test_a_cone_problem_has_duals_and_a_clean_vertex():
    x, held = cp.Variable(2, nonneg=True), cp.Variable(bounds=[0, 0])
    problem = cp.Problem(cp.Minimize(x[0]), [cp.norm(cp.hstack([3 + x[1], 4])) <= x[0] + held])
    lowering = Lowering(problem, {"x": x}, keep=[held])
    answer = solve_continuous(lowering.program({}), Limits(0.0))
    assert lowering.read(answer.x)["x"] == pytest.approx([5, 0], abs=1e-6)
    assert answer.reduced_costs[lowering.columns_of(held)] == pytest.approx(-1, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".cip", ".lp", ".mps"])
@every_solver
def test_an_export_reads_back_to_the_same_optimum(cases, tmp_path, suffix, solver):
    overrides = [f"solve.solver={solver}", "solve.method=direct"]
    compiled = ufls_dsl.compile(ufls_dsl.load(cases / "one_hour.ufls", overrides))
    compiled.export(tmp_path / f"problem{suffix}")
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(tmp_path / f"problem{suffix}"))
    scip.optimize()
    assert scip.getObjVal() == pytest.approx(ufls_dsl.solve(compiled).schedule.total_cost, rel=2e-5)


def test_an_export_never_replaces_a_model(cases, tmp_path):
    compiled = ufls_dsl.compile(ufls_dsl.load(cases / "one_hour.ufls"))
    with pytest.raises(ufls_dsl.InputError, match=r"\.cip, \.lp or \.mps"):
        compiled.export(tmp_path / "model.ufls")


@pytest.mark.parametrize(
    ("name", "words"), [("hihgs", "did you mean `highs`"), ("cplex", "is not installed")]
)
def test_a_missing_solver_is_named(cases, name, words):
    if name.upper() in cp.installed_solvers():
        pytest.skip(f"{name} is installed")
    with pytest.raises(ufls_dsl.InputError, match=words):
        ufls_dsl.compile(ufls_dsl.load(cases / "one_hour.ufls", [f"solve.solver={name}"]))


@every_solver
def test_an_added_constraint_is_kept(cases, solver):
    compiled = ufls_dsl.compile(ufls_dsl.load(cases / "one_hour.ufls", [f"solve.solver={solver}"]))
    compiled.constrain(compiled.decisions["online"][:, 2] >= 7)
    result = ufls_dsl.solve(compiled)
    assert result.secure and result.schedule.online[0, 2] == 7
    assert compiled.decisions["output_mw"].value == pytest.approx(result.schedule.output_mw)
