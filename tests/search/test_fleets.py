"""Fleets of different units, secure against the trip of each."""

import cvxpy as cp
import numpy as np
import pytest

import ufls_dsl
from tests.search.agreement import givers
from ufls_dsl.language import parse_model
from ufls_dsl.solvers.effort import OutOfTime
from ufls_dsl.solvers.kept_alive import KeptAliveLp


@pytest.fixture(scope="module")
def island(models):
    def load(*overrides):
        return ufls_dsl.load(models / "island_units.ufls", ["horizon.length=3 h", *overrides])

    return load


@pytest.fixture(scope="module")
def best(island):
    return ufls_dsl.solve(island("solve.gap=0.1 %"))


@pytest.mark.slow
def test_it_is_secure_and_proven(best):
    assert (best.status, best.secure, best.solver) == ("optimal", True, "highs")
    assert best.gap <= 1e-3
    assert not best.schedule.lost_load_mw.any()
    assert best.schedule.may_shed.any()
    assert givers(best.search)[1] == "column generation by steps"
    assert not any(part.failure for part in best.search)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["one_hour", "percent_of_demand", "three_scenarios"])
def test_nothing_is_wasted_at_the_boundary_whatever_the_tolerance(cases, name):
    model = ufls_dsl.load(cases / f"{name}.ufls", ["solve.tolerance=20 %", "solve.gap=0.1 %"])
    result = ufls_dsl.solve(model)
    used = result.verification.faults.least_deviation_hz / model.system.max_deviation_hz
    assert result.secure and result.schedule.nadir_binds[0, 0]
    assert used[result.schedule.nadir_binds] == pytest.approx(1, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("policy", "optimum"), [("never", 72_191.8), ("optimal", 70_522.5)])
def test_la_palma_reaches_its_known_optimum(shared_data, policy, optimum):
    model = ufls_dsl.load(shared_data / "la_palma" / "summer_day.ufls", [f"ufls.policy={policy}"])
    result = ufls_dsl.solve(model)
    cost = result.schedule.total_cost
    assert (result.status, result.secure) == ("optimal", True)
    assert cost * (1 - result.gap) <= optimum + 0.1
    assert optimum - 0.1 <= cost <= optimum * 1.001


@pytest.mark.slow
@pytest.mark.parametrize("stop", [OutOfTime, KeyboardInterrupt])
def test_a_search_that_is_stopped_gives_its_best_so_far(island, best, monkeypatch, stop):
    seen, solve = [], KeptAliveLp.solve

    def stopping(*arguments):
        if len(seen) > 2:
            raise stop
        return solve(*arguments)

    monkeypatch.setattr(KeptAliveLp, "solve", stopping)
    result = ufls_dsl.solve(island("solve.gap=0 %"), progress=seen.append)
    cost = result.schedule.total_cost
    assert (result.status, result.secure) == ("feasible", True)
    assert seen[-1].cost == pytest.approx(cost, rel=1e-6)
    assert cost * (1 - result.gap) <= best.schedule.total_cost


@pytest.mark.slow
def test_an_added_constraint_is_searched_and_a_cone_goes_to_the_solver(island, cases):
    compiled = ufls_dsl.compile(island())
    compiled.constrain(compiled.decisions["armed"][:, 2] == 0)
    result = ufls_dsl.solve(compiled)
    assert (result.secure, result.solver) == (True, "highs")
    assert not result.schedule.armed[:, 2].any()

    compiled = ufls_dsl.compile(ufls_dsl.load(cases / "one_hour.ufls"))
    compiled.constrain(cp.norm(compiled.decisions["online"][0]) <= 1000)
    result = ufls_dsl.solve(compiled)
    assert (result.secure, result.solver) == (True, "scip")


@pytest.mark.slow
def test_the_objective_may_be_the_users_own_variable(cases):
    model = ufls_dsl.load(cases / "half_hours.ufls", ["solve.gap=0.01 %"])
    compiled, total = ufls_dsl.compile(model), cp.Variable()
    cost = compiled.problem.objective.expr * compiled.base_mw * 100
    compiled.problem = cp.Problem(
        cp.Minimize(total), [*compiled.problem.constraints, total >= cost]
    )
    assert ufls_dsl.solve(compiled).schedule.total_cost == pytest.approx(1_909_759, rel=2e-4)


@pytest.mark.slow
def test_a_fleet_that_cannot_be_secured_is_explained(island):
    result = ufls_dsl.solve(island("system.max_rocof=0.01 Hz/s", "system.lost_load_cost=none"))
    assert result.status == "infeasible"
    assert "rocof" in {shortfall.limit for shortfall in result.shortfalls}


@pytest.mark.slow
def test_rolling_looks_ahead_over_whole_units(island):
    rolled = ufls_dsl.simulate(island("simulation.length=4 h"), prices="fixed")
    whole = ufls_dsl.simulate(island("simulation.length=4 h", "simulation.integer_window=all"))
    assert (rolled.status, rolled.secure, whole.secure) == ("complete", True, True)
    assert rolled.steps.schedule.total_cost <= whole.steps.schedule.total_cost * 1.02
    assert np.isnan(rolled.steps.gap_cost).all() and np.isfinite(whole.steps.gap_cost).all()
    assert (
        (rolled.steps.prices.energy_per_mwh > 100) & (rolled.steps.prices.energy_per_mwh < 1000)
    ).all()


@pytest.mark.slow
def test_the_last_window_of_a_fleet_is_carried_out_whole(island):
    model = island("horizon.start=2030-04-02 21:00")
    run = ufls_dsl.simulate(model, prices="fixed")
    assert (run.status, run.secure, run.steps.schedule.window.tree.size) == ("complete", True, 3)
    once = ufls_dsl.solve(model).schedule.total_cost
    assert run.steps.schedule.total_cost == pytest.approx(once, rel=0.01)


@pytest.mark.parametrize("method", ["auto", "direct"])
class TestAClassThatLosesItsOutput:
    def test_it_costs_what_its_units_do(self, cases, method):
        overrides = [f"solve.method={method}"]
        units = ufls_dsl.solve(ufls_dsl.load(cases / "partload_units.ufls", overrides))
        overrides.append("contingency.trip.loses=output")
        as_class = ufls_dsl.solve(
            ufls_dsl.load(cases / "faults" / "partload_class.ufls", overrides)
        )
        assert as_class.secure
        assert as_class.schedule.total_cost == pytest.approx(2160)
        assert units.schedule.total_cost == pytest.approx(2160)

    def test_it_is_suggested(self, cases, method):
        model = ufls_dsl.load(cases / "faults" / "partload_class.ufls", [f"solve.method={method}"])
        result = ufls_dsl.solve(model)
        assert result.status == "infeasible"
        assert "`loses = output`" in result.notes[-1]
        assert "`loses = output`" in model.warnings[0].hint
        assert "`loses = output`" in ufls_dsl.simulate(model).notes[-1]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "direct"])
@pytest.mark.parametrize("more", ["", "provides primary up to 1e9 MW", "ramp_up = 5e8 MW/h"])
def test_a_vast_unit_gives_nothing_while_it_is_off(cases, method, more):
    text = (cases / "huge_backstop.ufls").read_text() + f"\nupdate generator spare {{ {more} }}"
    result = ufls_dsl.solve(parse_model(text, ["solve.solver=highs", f"solve.method={method}"]))
    assert result.secure
    assert result.schedule.total_cost == pytest.approx(11_520)
