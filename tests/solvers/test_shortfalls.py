"""An infeasible window says which limit fails, when, where and by how much."""

import pytest

import ufls_dsl
from ufls_dsl.language import parse_model

MODEL = """
system s { frequency = 50 Hz; max_deviation = 1 Hz; max_rocof = 1 Hz/s }
service slow { delivery = 4 s }
demand { power = [50, 50] MW }
generator base { capacity = 100 MW; must_run = true }
storage store { energy = 100 MWh; power = 10 MW }
provider mass { inertia = 500 MWs; provides slow up to 20 MW }
contingency cable { loss = 10 MW }
"""


@pytest.mark.parametrize("route", ["scip direct", "highs direct", "highs auto"])
@pytest.mark.parametrize(
    ("overrides", "limit", "amount", "message"),
    [
        # 2·H·max_rocof/f0 ≥ L needs 1,000 MWs.
        (
            ["system.max_rocof=0.25 Hz/s"],
            "rocof",
            500,
            "RoCoF for cable at 00:00 needs 500 MWs",
        ),
        # 2·H·Δ/f0 ≥ T·L²/(2·R) needs 2,500 MWs.
        (["system.max_deviation=0.1 Hz"], "nadir", 2000, "the nadir for cable at 00:00 needs 2"),
        (["provider.mass.provides.slow=7 MW"], "steady_state", 3, "needs 3 MW more response"),
        (["demand.power=[50, 125] MW"], "balance", 15, "demand at 01:00 is 15 MW more than"),
        (["generator.base.min_output=65 MW"], "surplus", 5, "at 00:00 is 5 MW more than demand"),
        (
            ["storage.store.final_charge=95 %"],
            "final_charge",
            25,
            "at 01:00 25 MWh below",
        ),
        (["system.reserve=[70, 0] MW"], "reserve", 10, "reserve at 00:00 is 10 MW short"),
    ],
)
def test_the_failing_limit_is_named(route, overrides, limit, amount, message):
    solver, method = route.split()
    overrides = [*overrides, f"solve.solver={solver}", f"solve.method={method}"]
    result = ufls_dsl.solve(parse_model(MODEL, overrides))
    assert (result.status, result.schedule, result.secure) == ("infeasible", None, False)
    assert {shortfall.limit for shortfall in result.shortfalls} == {limit}
    assert result.shortfalls[0].amount == pytest.approx(amount, rel=0.005)
    assert message in result.shortfalls[0].message


def test_the_scenario_is_named():
    scenarios = "scenarios { quantiles = [0.5, 0.999]; net_demand_error = 25 MW }"
    (shortfall,) = ufls_dsl.solve(parse_model(MODEL + scenarios)).shortfalls
    assert (shortfall.step, shortfall.scenario) == (1, 1)
    assert "at 01:00 in the scenario of quantile 0.999" in shortfall.message
