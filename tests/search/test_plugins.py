"""Each part of the search alone, on a fleet whose optimum the whole search proves."""

import numpy as np
import pytest

import ufls_dsl
from benchmarks.invented_fleets import utility
from tests.search.agreement import givers
from ufls_dsl.search import plugins
from ufls_dsl.search.bounds.linear import LinearRelaxation
from ufls_dsl.search.heuristics.neighbourhoods import Disputed, FewSteps, FewUnits
from ufls_dsl.search.heuristics.relax_and_fix import BY_STEPS, QuickRelaxAndFix, RelaxAndFix
from ufls_dsl.search.one_step import switches
from ufls_dsl.search.plugin import Bound, Stage, Turn
from ufls_dsl.search.state import SearchState
from ufls_dsl.search.steps import hull
from ufls_dsl.search.steps.branch_and_price import BranchAndPrice
from ufls_dsl.solvers import back_ends
from ufls_dsl.solvers.kept_alive import SimplexFailure
from ufls_dsl.solvers.program import Answer

SYSTEM = """
system isle { frequency = 50 Hz; max_deviation = 1.2 Hz; lost_load_cost = 10_000 EUR/MWh }
demand { power = [62, 75, 98, 84] MW }
renewable wind { available = [25, 20, 12, 16] MW }
service fast { delivery = 0.5 s }
service primary { delivery = 6 s }
storage battery { energy = 10 MWh; power = 3 MW; provides fast up to 4 MW }
ufls { duration = 1 h; tier 8 % of demand at 3_000 EUR/MWh }
horizon { length = 4 h }
solve { gap = 0.01 % }
"""
UNIT = """
generator g{at} {{
    capacity = {mw} MW; min_output = {least} MW; inertia = 5 s; min_up = 2 h; units = {units}
    startup_cost = {start} EUR; no_load_cost = {idle} EUR/h; marginal_cost = {price} EUR/MWh
    provides primary up to {response} MW
}}
contingency trip{at} {{ trips = g{at}; rate = 4 / yr }}
"""
FLEET = [(40, 45, 1), (38, 48, 1), (24, 70, 1), (22, 74, 1), (20, 80, 1), (10, 120, 3)]


VARIANTS = [[], ["ufls.policy=never"], ["service.primary.delay=1 s", "generator.g2.must_run=true"]]


def fleet(*overrides):
    units = [
        UNIT.format(
            at=at,
            mw=mw,
            least=mw / 4,
            units=count,
            start=20 * mw,
            idle=12 * mw,
            price=price,
            response=0.4 * mw,
        )
        for at, (mw, price, count) in enumerate(FLEET)
    ]
    return ufls_dsl.loads(SYSTEM + "".join(units), overrides)


@pytest.fixture
def solve_with(monkeypatch):
    def solve(model, *chosen):
        with monkeypatch.context() as patch:
            patch.setattr(plugins, "every_plugin", lambda back_end: chosen)
            return ufls_dsl.solve(model)

    return solve


def cost(result):
    assert result.secure
    return result.schedule.total_cost


@pytest.mark.slow
@pytest.mark.parametrize("overrides", VARIANTS)
def test_heuristics_alone_come_near_the_optimum(solve_with, overrides):
    model = fleet(*overrides)
    optimum, first = cost(ufls_dsl.solve(model)), solve_with(model, QuickRelaxAndFix())
    assert (first.status, first.gap) == ("feasible", None)
    assert givers(first.search) == ("quick relax-and-fix", None)
    assert not first.schedule.lost_load_mw.any()
    best = cost(solve_with(model, *plugins.heuristics()))
    assert optimum * (1 - 1e-4) <= best <= optimum * 1.01


@pytest.mark.slow
@pytest.mark.parametrize(
    "heuristic", [RelaxAndFix("steps", BY_STEPS), FewSteps(), Disputed(), FewUnits()]
)
def test_each_heuristic_improves_a_wasteful_schedule(solve_with, heuristic):
    class AllUnitsOn(QuickRelaxAndFix):
        name = "all units on"

        def turns(self, state):
            program, online = state.problem.program, state.problem.online[:, :5].ravel()
            least, program.lower[online] = program.lower[online], 1
            yield from super().turns(state)
            program.lower[online] = least

    result = solve_with(fleet(), AllUnitsOn(), LinearRelaxation(), heuristic)
    assert givers(result.search)[0] == heuristic.name
    saved = sum(part.cost_saved for part in result.search)
    assert cost(result) + saved == pytest.approx(cost(solve_with(fleet(), AllUnitsOn())), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("overrides", VARIANTS)
@pytest.mark.parametrize("listed", [0, 3])
def test_shallow_trees_give_true_bounds(solve_with, monkeypatch, overrides, listed):
    model = fleet(*overrides)
    optimum = cost(ufls_dsl.solve(model))
    monkeypatch.setattr(switches, "MOST_SWITCHES", listed)
    monkeypatch.setattr(hull, "FIRST_SOLVES", 2)
    bounds, prove = [], SearchState.prove
    monkeypatch.setattr(
        SearchState, "prove", lambda s, bound: bounds.append(bound) or prove(s, bound)
    )
    result = solve_with(model, LinearRelaxation(), BranchAndPrice())
    assert givers(result.search) == ("column generation by steps",) * 2
    assert cost(result) == pytest.approx(optimum, rel=2e-4)
    assert bounds[0] < max(bounds) <= optimum / ufls_dsl.compile(model).base_mw * (1 + 1e-6)


class Faulty(Bound):
    name, stage = "faulty", Stage.OPENING

    def __init__(self, fault):
        self._fault = fault

    def turns(self, state):
        self._fault(state)
        yield Turn.WORKED


@pytest.mark.slow
def test_a_numerical_failure_is_recorded_and_the_rest_go_on(solve_with):
    def fail(state):
        raise SimplexFailure

    result = solve_with(fleet(), Faulty(fail), *plugins.heuristics(), BranchAndPrice())
    assert (result.status, result.secure) == ("optimal", True)
    assert "accurately" in result.search[0].failure
    assert any(note.startswith("numerical trouble in faulty") for note in result.notes)


@pytest.mark.slow
@pytest.mark.parametrize(("bound", "place"), [(np.inf, 1), (1e9, 1), (1e9, 0)])
def test_a_bound_that_a_schedule_contradicts_is_no_proof(solve_with, bound, place):
    chosen = [QuickRelaxAndFix()]
    chosen.insert(place, Faulty(lambda state: state.prove(bound)))
    result = solve_with(fleet(), *chosen)
    assert (result.status, result.secure, result.gap) == ("feasible", True, None)
    assert any("above a schedule in hand" in note for note in result.notes)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "direct"])
def test_a_solvers_infeasible_does_not_close_the_gap(monkeypatch, method):
    monkeypatch.setattr(back_ends, "solve_with_scip", lambda *_: Answer("infeasible", "infeasible"))
    monkeypatch.setattr(BranchAndPrice, "applies", lambda *_: False)
    result = ufls_dsl.solve(fleet("solve.solver=scip", f"solve.method={method}"))
    assert (result.status, result.secure) == ("feasible", True)
    assert result.gap is None or result.gap > 1e-3
    assert [part.solver for part in result.search if part.failure] == ["scip"]


@pytest.mark.slow
def test_the_same_model_takes_the_same_path():
    first, second = (ufls_dsl.solve(fleet()) for _ in range(2))
    assert [part.turns for part in first.search] == [part.turns for part in second.search]
    assert np.array_equal(first.schedule.output_mw, second.schedule.output_mw)


@pytest.mark.slow
def test_the_first_sweep_finds_the_few_secure_commitments_of_a_tight_fleet(monkeypatch):
    """Rounding alone switches every unit off here, and loses the whole load."""
    model = ufls_dsl.loads(utility(5, 19, "plain"))
    monkeypatch.setattr(plugins, "every_plugin", lambda _: [LinearRelaxation(), QuickRelaxAndFix()])
    result = ufls_dsl.solve(model)
    assert result.secure and result.schedule.lost_load_mw.max() < 1e-6


def test_the_search_for_shortfalls_is_recorded_with_its_failures(monkeypatch):
    """The first relaxation proves this model infeasible, so only that search has any sweep."""

    def fail(self, state):
        raise SimplexFailure
        yield

    monkeypatch.setattr(QuickRelaxAndFix, "turns", fail)
    result = ufls_dsl.solve(
        fleet("system.lost_load_cost=none", "demand.power=500 MW", "horizon.length=1 h")
    )
    assert result.status == "infeasible" and result.shortfalls
    assert [part.name for part in result.search if part.failure] == ["quick relax-and-fix"]
    assert any("numerical trouble in quick relax-and-fix" in note for note in result.notes)
