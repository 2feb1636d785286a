"""Limits and Ctrl-C on the solvers behind cvxpy. Those that are not installed are skipped."""

import os
import signal
import subprocess
import threading

import cvxpy as cp
import numpy as np
import pytest
import scipy.optimize
from cvxpy.reductions.solvers.conic_solvers.scipy_conif import SCIPY
from cvxpy.reductions.solvers.defines import MI_SOLVERS

import ufls_dsl
from ufls_dsl.compiler.lowering import Lowering
from ufls_dsl.language.assembly.model_warnings import SOLVERS_WITHOUT_LIMITS
from ufls_dsl.solvers.dialects import DIALECTS
from ufls_dsl.solvers.program import Limits
from ufls_dsl.solvers.through_cvxpy import solve_through_cvxpy


def on(*names):
    installed = cp.installed_solvers()
    marks = {n: pytest.mark.skipif(n not in installed, reason=f"needs {n}") for n in names}
    return pytest.mark.parametrize("solver", [pytest.param(n, marks=marks[n]) for n in names])


every_solver = on("SCIPY", "GUROBI", "COPT", "XPRESS")


def market_split(slack, constant=0):
    """Small, but far too hard to prove. With no slack it is as hard to find any solution."""
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))
    x, short = cp.Variable(50, boolean=True), cp.Variable(6, bounds=[0, slack])
    split = weights @ x + short == weights.sum(axis=1) // 2
    return Lowering(cp.Problem(cp.Minimize(cp.sum(short) + constant), [split]), {}).program({})


def test_every_solver_is_told_the_limits_or_warned_of():
    untold = set(MI_SOLVERS) - set(DIALECTS) - {cp.SCIP, cp.HIGHS}
    assert {name.lower() for name in untold} == set(SOLVERS_WITHOUT_LIMITS)


@every_solver
def test_the_known_optimum(cases, solver):
    overrides = [f"solve.solver={solver}", "solve.method=direct", "ufls.policy=never"]
    result = ufls_dsl.solve(ufls_dsl.load(cases / "one_hour.ufls", overrides))
    assert result.secure and result.schedule.total_cost == pytest.approx(753_755, rel=2e-3)


@every_solver
@pytest.mark.parametrize("seconds", [0.0, 0.2])
def test_a_time_out_is_not_infeasible(solver, seconds):
    answer = solve_through_cvxpy(solver, market_split(0), Limits(0.0, seconds))
    assert (answer.status, answer.native_status) == ("no_solution", "time limit")


def test_cvxpys_word_for_a_time_out_is_not_infeasible(monkeypatch):
    monkeypatch.setitem(SCIPY.STATUS_MAP, 1, cp.INFEASIBLE_INACCURATE)  # as for Gurobi and COPT
    assert solve_through_cvxpy(cp.SCIPY, market_split(0), Limits(0.0, 0.0)).status == "no_solution"


@every_solver
def test_a_proof_of_infeasibility_is_kept(solver):
    x = cp.Variable(2, integer=True, bounds=[0, 5])
    program = Lowering(cp.Problem(cp.Minimize(x[0]), [2 * cp.sum(x) == 3]), {}).program({})
    assert solve_through_cvxpy(solver, program, Limits(0.0, 60)).status == "infeasible"


@every_solver
def test_the_gap_is_of_the_whole_cost_and_the_bound_is_given(solver):
    answer = solve_through_cvxpy(solver, market_split(1e4, constant=1e5), Limits(0.01, 60))
    assert answer.status == "optimal" and answer.objective > 1e5
    if solver == cp.XPRESS:
        assert answer.gap is None
    else:
        assert answer.bound == pytest.approx(1e5) and 0 < answer.gap <= 0.01


@on("GUROBI", "COPT")
@pytest.mark.parametrize(("slack", "status"), [(0, "no_solution"), (1e4, "feasible")])
def test_ctrl_c_that_the_solver_catches_is_reported(solver, slack, status):
    program = market_split(slack)
    press = subprocess.Popen(["sh", "-c", f"sleep 3; kill -INT {os.getpid()}"])
    try:
        answer = solve_through_cvxpy(solver, program, Limits(0.0, 60))
    finally:
        press.kill()
    assert (answer.status, answer.interrupted) == (status, True)
    with pytest.raises(KeyboardInterrupt):  # the next one is Python's again
        signal.raise_signal(signal.SIGINT)


def test_ctrl_c_does_not_wait_for_scipy(monkeypatch):
    raised, ended = threading.Event(), threading.Event()

    def search(*_, **__):
        os.kill(os.getpid(), signal.SIGINT)
        raised.wait(60)
        ended.set()

    monkeypatch.setattr(scipy.optimize, "milp", search)
    with pytest.raises(KeyboardInterrupt):
        solve_through_cvxpy(cp.SCIPY, market_split(0), Limits(0.0))
    assert not ended.is_set()
    raised.set()
