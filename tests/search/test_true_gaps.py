"""No bound lies above a secure schedule, and no status says more than is known."""

import cvxpy as cp
import numpy as np
import pytest

import ufls_dsl


def test_the_papers_cone_is_bounded_itself_and_not_its_chords(cases):
    result = ufls_dsl.solve(ufls_dsl.load(cases / "faults" / "paper_gap.ufls"))
    assert (result.status, result.secure) == ("optimal", True)
    assert result.schedule.total_cost == pytest.approx(1_093_117, abs=12)
    assert result.schedule.total_cost * (1 - result.gap) <= 1_093_118


@pytest.mark.slow
def test_synthetic_inertia_alone_needs_no_simulated_cuts(cases):
    model = ufls_dsl.load(cases / "faults" / "bound_synthetic_inertia.ufls", ["solve.gap=0.02 %"])
    result = ufls_dsl.solve(model)
    assert (result.status, result.secure) == ("optimal", True)
    assert result.schedule.total_cost * (1 - result.gap) <= 3403.83
    assert result.search[-1].name == "nadirs by formula"
    assert result.schedule.synthetic_inertia_mws.any()


@pytest.mark.slow
def test_a_small_window_of_known_data_is_simulated_whole(cases):
    model = ufls_dsl.load(cases / "faults" / "simulate_dear.ufls")
    run = ufls_dsl.simulate(model)
    assert run.secure
    assert run.steps.schedule.total_cost == pytest.approx(811.75, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [[], ["solve.method=direct"], ["solve.method=direct", "solve.solver=highs"]]
)
def test_an_unbounded_problem_is_not_called_infeasible(cases, settings):
    compiled = ufls_dsl.compile(ufls_dsl.load(cases / "one_hour.ufls", settings))
    objective = cp.Minimize(compiled.problem.objective.expr + cp.Variable())
    compiled.problem = cp.Problem(objective, compiled.problem.constraints)
    result = ufls_dsl.solve(compiled)
    assert result.status == "no_solution"
    assert result.native_status.startswith("Unbounded")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "direct"])
def test_a_parameter_as_a_bound_leaves_the_other_bounds(cases, method):
    model = ufls_dsl.load(cases / "one_hour.ufls", [f"solve.method={method}", "solve.gap=0 %"])
    plain = ufls_dsl.solve(model).schedule
    compiled, least = ufls_dsl.compile(model), cp.Parameter(value=plain.online.sum() + 3)
    units = cp.Variable(bounds=[least, np.inf])
    compiled.constrain(cp.sum(compiled.decisions["online"]) >= units)
    result = ufls_dsl.solve(compiled)
    assert result.secure
    assert result.schedule.online.sum() == plain.online.sum() + 3
