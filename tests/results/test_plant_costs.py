"""The plants' costs add up to those that the optimiser counted and the verifier checked."""

import pytest

import ufls_dsl
from ufls_dsl.results.figures.asset_table import AssetTable

MODEL = """
system s { frequency = 50 Hz; max_deviation = 1 Hz }
horizon { step = 30 min }
service r { delivery = 2 s }
demand { power = [150, 20, 150, 20, 20, 20, 207, 20] MW }
generator coal {
    capacity = 100 MW; min_output = 50 MW; initial_online = 0; initial_down = 30 min
    cost_curve = [[50 MW, 900 EUR/h], [80 MW, 1_500 EUR/h], [100 MW, 2_200 EUR/h]]
    startup_cost = [[30 min, 10 EUR], [1 h, 70 EUR]]; shutdown_cost = 3 EUR
}
generator gas { units = 3; capacity = 30 MW; no_load_cost = 40 EUR/h; marginal_cost = 90 EUR/MWh }
renewable wind { available = 9 MW; marginal_cost = 2 EUR/MWh }
storage battery { energy = 5 MWh; power = 4 MW; marginal_cost = 1 EUR/MWh }
interconnector link { import_limit = 5 MW; losses = 3 %; price = 30 EUR/MWh }
provider mass { inertia = 900 MWs; provides r up to 9 MW at 4 EUR/MW/h }
contingency c { loss = 5 MW }
"""


@pytest.mark.slow
@pytest.mark.parametrize("command", [ufls_dsl.solve, ufls_dsl.simulate])
def test_plant_costs_add_up_at_each_step(command):
    outcome = command(ufls_dsl.loads(MODEL))
    schedule = outcome.schedule if command is ufls_dsl.solve else outcome.steps.schedule
    table = AssetTable(outcome.model, schedule)
    costs = sum(table.costs().values())
    assert outcome.secure and all(costs[:, own].sum() > 0 for own in table.assets.of_kind.values())
    assert {10, 70} <= set(schedule.cost[:, schedule.cost_parts.index("startup")].round(3))
    assert costs.sum(axis=1) == pytest.approx(schedule.cost.sum(axis=1), rel=1e-6)
