"""The bound by dynamic programming, on a few hours of Great Britain."""

import pytest

import ufls_dsl
from ufls_dsl.search import plugins
from ufls_dsl.search.bounds.linear import LinearRelaxation
from ufls_dsl.search.paths.dynamic_program import DynamicProgram
from ufls_dsl.search.steps import branch_and_price

KNOWN = ["scenarios=none", "renewable.wind.forecast=none", "horizon.length=6 h"]
INFLOW = ["storage.battery_1.inflow=37 MW", "storage.battery_1.min_charge=13 %"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("overrides", "optimum", "least_share"),
    [
        # Branch and cut proves each optimum within 0.02 %, but takes up to a minute.
        (KNOWN, 3_475_767, 0.1),
        (["scenarios.quantiles=[0.2, 0.8]", "horizon.length=5 h"], 2_844_473, 0.5),
        ([*KNOWN, "storage.battery_1.cyclic=true"], 3_800_767, 0.0),
        ([*KNOWN, *INFLOW], 3_492_017, 0.0),
        ([*KNOWN, "storage.battery_1.self_discharge=2 %/h"], 3_443_267, 0.0),
    ],
)
def test_it_closes_a_share_of_the_gap_to_the_optimum_and_no_more(
    models, monkeypatch, overrides, optimum, least_share
):
    chosen = [LinearRelaxation(), branch_and_price.BranchAndPrice(), DynamicProgram()]
    monkeypatch.setattr(plugins, "every_plugin", lambda _: chosen)
    monkeypatch.setattr(branch_and_price, "MOST_BRANCHES", 0)
    result = ufls_dsl.solve(ufls_dsl.load(models / "gb2030.ufls", [*overrides, "solve.gap=0.02 %"]))
    own = next(part for part in result.search if part.name == DynamicProgram.name)
    assert own.failure is None and own.turns > 1
    left = optimum - result.schedule.total_cost * (1 - result.gap)
    assert left >= 0
    assert own.bound_raised >= least_share * (own.bound_raised + left)
