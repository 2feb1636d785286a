"""Branch by branch, the search finds what it finds with the window whole."""

import pytest

import ufls_dsl
from tests.search.agreement import givers
from ufls_dsl.results.data.stitching import root_of
from ufls_dsl.scenarios.state import initial_state
from ufls_dsl.search.benders import by_branches
from ufls_dsl.simulation.carry import state_after
from ufls_dsl.simulation.planner import Planner
from ufls_dsl.verifier import verify_decisions

GAP = 1e-4
SMALL = ["horizon.length=6 h", "scenarios.quantiles=[0.1, 0.5, 0.9]", "solve.gap=0.01 %"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("overrides", "secure"),
    [
        ([], True),
        (["ufls.tier.1.size=2 % of demand", "generator.ocgt.capacity=500 MW"], True),
        (["contingency.nuclear_trip=none"], True),
        (["generator.ccgt.initial_online=2"], False),
    ],
)
def test_the_costs_and_bounds_agree(models, monkeypatch, overrides, secure):
    model = ufls_dsl.load(models / "gb2030.ufls", [*SMALL, *overrides])
    together, apart, state = Planner(model), Planner(model), initial_state(model)
    for step in range(3 if secure else 1):
        whole = together.plan(step, 6, state)
        with monkeypatch.context() as patch:
            patch.setattr(by_branches, "LEAST_COLUMNS", 0)
            plan = apart.plan(step, 6, state)
        assert verify_decisions(model, plan.schedule).secure == secure
        assert {s.limit for s in plan.shortfalls} == {s.limit for s in whole.shortfalls}
        if secure:
            assert givers(whole.answer.parts) == ("Benders decomposition",) * 2
            assert givers(plan.answer.parts) == ("Benders decomposition by branches",) * 2
            assert plan.answer.objective == pytest.approx(whole.answer.objective, rel=GAP)
            assert plan.answer.bound <= whole.answer.objective * (1 + 1e-6)
        state = state_after(model, root_of(plan.schedule))
