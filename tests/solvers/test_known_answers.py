"""The cases whose optima come from a separate, global solution of the true problem."""

import cvxpy as cp
import pytest

import ufls_dsl

SOLVER_TOLERANCE = 3e-5
# The exact optimum, the same with max_deviation 1 % smaller, and the optimum without UFLS.
OPTIMA = {
    "one_hour": (734_827, 735_261, 753_755),
    "percent_of_demand": (688_026, 688_470, 714_538),
    "half_hours": (1_909_759, 1_912_091, 1_934_616),
    "three_scenarios": (1_916_508, 1_920_232, 2_369_499),
}
every_case = pytest.mark.parametrize("name", OPTIMA)
every_solver = pytest.mark.parametrize("solver", ["scip", "highs"])


@pytest.fixture
def cost(cases):
    def solve(name, *overrides, method="direct"):
        overrides += (f"solve.method={method}",)
        result = ufls_dsl.solve(ufls_dsl.load(cases / f"{name}.ufls", overrides))
        assert (result.status, result.secure) == ("optimal", True)
        return result.schedule.total_cost

    return solve


def between(low, value, high):
    return low * (1 - SOLVER_TOLERANCE) <= value <= high * (1 + SOLVER_TOLERANCE)


@pytest.mark.slow
@every_case
@every_solver
def test_the_search_finds_the_exact_optimum(cost, name, solver):
    found = cost(name, f"solve.solver={solver}", method="auto")
    assert found == pytest.approx(OPTIMA[name][0], rel=SOLVER_TOLERANCE)


@pytest.mark.slow
@every_case
def test_the_search_is_exact_without_ufls_and_keeps_the_papers_cone(cost, name):
    exact, _, never = OPTIMA[name]
    assert cost(name, "ufls.policy=never", method="auto") == pytest.approx(
        never, rel=SOLVER_TOLERANCE
    )
    assert between(exact, cost(name, "solve.convexification=paper", method="auto"), never)


@pytest.mark.slow
@every_case
@every_solver
def test_tight_is_within_its_tolerance(cost, name, solver):
    exact, stricter, _ = OPTIMA[name]
    assert between(exact, cost(name, f"solve.solver={solver}"), stricter)


@pytest.mark.slow
@every_case
@every_solver
def test_paper_lies_between_the_exact_cost_and_no_ufls(cost, name, solver):
    exact, _, never = OPTIMA[name]
    assert between(
        exact, cost(name, f"solve.solver={solver}", "solve.convexification=paper"), never
    )


@pytest.mark.slow
@every_case
def test_never_is_exact_on_a_conic_solver(cost, name):
    assert cost(name, "ufls.policy=never") == pytest.approx(OPTIMA[name][2], rel=SOLVER_TOLERANCE)


@pytest.mark.slow
@every_case
def test_chords_add_no_more_than_their_tolerance(cost, cases, name):
    deviation = ufls_dsl.load(cases / f"{name}.ufls").system.max_deviation_hz
    stricter = cost(name, "ufls.policy=never", f"system.max_deviation={deviation * 0.99} Hz")
    assert between(OPTIMA[name][2], cost(name, "ufls.policy=never", "solve.solver=highs"), stricter)


def test_response_price(cases):
    result = ufls_dsl.solve(ufls_dsl.load(cases / "response_price.ufls"), prices="fixed")
    assert result.schedule.total_cost == pytest.approx(6697.02, abs=0.01)
    assert result.schedule.output_mw[0] == pytest.approx([100, 202.98, 97.02], abs=0.01)
    assert result.prices.energy_per_mwh[0] == pytest.approx(18, abs=1e-4)
    assert result.prices.response_per_mw[0, 0] == pytest.approx(1, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "direct"])
def test_a_linear_solver_through_cvxpy_gets_chords(cost, method):
    assert between(734_827, cost("one_hour", "solve.solver=scipy", method=method), 735_261)


@pytest.mark.parametrize("solver", ["XPRESS", "GUROBI"])
def test_a_commercial_conic_solver_agrees(cases, solver):
    if solver not in cp.installed_solvers():
        pytest.skip(f"{solver} is optional, and is not installed")
    overrides = [f"solve.solver={solver}", "solve.method=direct"]
    result = ufls_dsl.solve(ufls_dsl.load(cases / "one_hour.ufls", overrides))
    assert (result.status, result.secure) == ("optimal", True)
    assert result.gap <= 1e-5 if solver == "GUROBI" else result.gap is None
    assert between(734_827, result.schedule.total_cost, 735_261)
