"""The search of the root alone finds what a general solver finds, window after window."""

import numpy as np
import pytest

import ufls_dsl
from tests.search.agreement import givers
from ufls_dsl.results.data.stitching import root_of
from ufls_dsl.scenarios.state import initial_state
from ufls_dsl.search.benders import whole_window
from ufls_dsl.simulation.carry import state_after
from ufls_dsl.simulation.planner import Planner
from ufls_dsl.verifier import verify_decisions

GAP = 1e-4
SMALL = ["horizon.length=6 h", "scenarios.quantiles=[0.1, 0.9]", "solve.gap=0.01 %"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("gb2030", []),
        ("gb2030", ["ufls.tier.1.size=2 % of demand"]),
        ("gb2030", ["solve.convexification=paper"]),
        ("gb2030", ["ufls.policy=never", "contingency.nuclear_trip.trips=ccgt"]),
        ("gb_products", []),
    ],
)
def test_window_optimum_is_between_scips(models, name, overrides):
    def planner(*more):
        return Planner(ufls_dsl.load(models / f"{name}.ufls", [*SMALL, *overrides, *more]))

    model = ufls_dsl.load(models / f"{name}.ufls", [*SMALL, *overrides])
    scip = "solve.solver=scip", "solve.method=direct"
    fast, looser = planner(), planner(*scip, "system.max_deviation=0.808 Hz")
    stricter = planner(*scip, "system.max_deviation=0.792 Hz")
    state = initial_state(model)
    for step in range(3):
        plan = fast.plan(step, 6, state)
        cost, ceiling = plan.schedule.total_cost, stricter.plan(step, 6, state)
        assert verify_decisions(model, plan.schedule).secure
        assert cost >= looser.plan(step, 6, state).schedule.total_cost * (1 - GAP)
        assert ceiling.shortfalls or cost <= ceiling.schedule.total_cost * (1 + GAP)
        state = state_after(model, root_of(plan.schedule))


@pytest.mark.slow
@pytest.mark.parametrize("budget", ["MOST_TRIES", "MOST_SOLVES"])
def test_the_bound_is_true_and_a_hard_step_is_handed_over(models, monkeypatch, budget):
    like_sized = ["generator.ocgt.capacity=500 MW", "generator.ccgt.initial_online=40"]
    model = ufls_dsl.load(models / "gb2030.ufls", [*SMALL, *like_sized])
    own = Planner(model).plan(0, 6, initial_state(model)).answer

    monkeypatch.setattr(whole_window, budget, 0)
    general = Planner(model).plan(0, 6, initial_state(model)).answer
    assert givers(own.parts)[0] == "Benders decomposition" != givers(general.parts)[0]
    assert own.bound <= general.objective + 1e-6
    assert np.isclose(own.objective, general.objective, rtol=GAP)
