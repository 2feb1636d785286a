"""A schedule worked out by hand, which uses every feature and breaks no limit."""

from dataclasses import replace

import numpy as np
import pytest

from ufls_dsl.language import parse_model
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.scenarios.state import initial_state
from ufls_dsl.scenarios.tree import Tree
from ufls_dsl.scenarios.window import Window

MODEL = """
system town {
    frequency = 50 Hz; max_deviation = 0.8 Hz; max_rocof = 1 Hz/s; rocof_window = 0.2 s
    lost_load_cost = 1000 GBP/MWh; reserve = 10 MW
}
service fast { delivery = 1 s; sustain = 15 min }
service slow { delay = 1 s; delivery = 4 s }
demand { power = [300, 380, 370, 290] MW }
renewable wind { available = 60 MW; min_output = 5 MW; marginal_cost = 1 GBP/MWh }
generator base {
    units = 2; capacity = 100 MW; min_output = 60 MW; must_run = true; inertia = 10 s
    marginal_cost = 10 GBP/MWh
    provides slow up to 10 MW
}
generator gas {
    units = 5; capacity = 50 MW; min_output = 20 MW; inertia = 10 s; initial_online = 3
    no_load_cost = 100 GBP/h; marginal_cost = 50 GBP/MWh; startup_cost = 300 GBP
    startup_time = 1 h; min_up = 2 h; min_down = 2 h
    provides slow up to 20 MW at 2 GBP/MW/h
}
generator peaker {
    capacity = 80 MW; min_output = 20 MW; inertia = 5 s; initial_online = 0; initial_down = 1 h
    ramp_up = 25 MW/h; ramp_down = 15 MW/h; startup_limit = 40 MW; shutdown_limit = 30 MW
    cost_curve = [[20 MW, 2000 GBP/h], [30 MW, 2800 GBP/h], [80 MW, 7800 GBP/h]]
    startup_cost = [[1 h, 70 GBP], [3 h, 200 GBP]]
    provides slow up to 10 MW
}
storage battery {
    energy = 100 MWh; power = 40 MW; charge_efficiency = 80 %; discharge_efficiency = 50 %
    final_charge = 40 %
    provides fast up to 60 MW
}
provider condenser { inertia = 2000 MWs; provides fast up to 5 MW }
contingency base_trip { trips = base; rate = 876 / yr }
contingency gas_trip { trips = gas }
ufls { duration = 30 min; tier 20 MW at 100 GBP/MWh; tier 5 % of demand at 400 GBP/MWh }
scenarios { quantiles = [0.25, 0.75]; net_demand_error = 1 MW }
"""

# By step. Generators are base, gas and peaker.
STEPS = {
    "online": [[2, 3, 0], [2, 4, 1], [2, 4, 1], [2, 3, 0]],
    "ordered": [[0, 1, 0], [0, 0, 1], [0, 0, 0], [0, 0, 0]],
    "started": [[0, 0, 0], [0, 1, 1], [0, 0, 0], [0, 0, 0]],
    "stopped": [[0, 0, 0], [0, 0, 0], [0, 0, 0], [0, 1, 1]],
    "output_mw": [[180, 80, 0], [180, 100, 35], [180, 100, 25], [170, 70, 0]],
    "reserve_mw": [[0, 10, 0]] * 4,
    "charge_mw": [[10], [0], [0], [0]],
    "discharge_mw": [[0], [5], [0], [0]],
    "energy_mwh": [[58], [48], [48], [48]],
    "renewable_mw": [[50], [60], [60], [50]],
    "response_mw": [
        [20, 60, 0, 40, 5],
        [20, 80, 10, 35, 5],
        [20, 80, 0, 40, 5],
        [20, 60, 0, 40, 5],
    ],
    "lost_load_mw": [0, 0, 5, 0],
    "armed": [[1, 1], [0, 0], [0, 0], [1, 0]],
    "may_shed": [[1, 0], [0, 0], [0, 0], [1, 0]],
    "cost": [
        [1800 + 4300 + 50, 0, 120, 0, 0.2 * 0.5 * (2000 + 6000)],
        [1800 + 5400 + 3300 + 60, 300 + 70, 160, 0, 0],
        [1800 + 5400 + 2400 + 60, 0, 160, 5000, 0],
        [1700 + 3800 + 50, 0, 120, 0, 0.2 * 0.5 * 2000],
    ],
}


@pytest.fixture(scope="session")
def town():
    def model(*overrides, text=""):
        return parse_model(MODEL + text, overrides)

    return model


@pytest.fixture(scope="session")
def by_hand(town):
    """Nodes 1, 3 and 5 are of the low quantile, and 2, 4 and 6 of the high one."""

    def schedule(model=None, tree=None, **window_changes):
        model, tree = model or town(), tree or Tree.branching(4, [0.5, 0.5], 4)
        arrays = {name: np.array(rows, dtype=float)[tree.step] for name, rows in STEPS.items()}
        window = Window(
            tree=tree,
            first_step=0,
            opening=initial_state(model),
            demand_mw=np.array([300.0, 380, 370, 290])[tree.step],
            reserve_mw=np.full(tree.size, 10.0),
            available_mw=np.full((tree.size, 1), 60.0),
            min_renewable_mw=np.full((tree.size, 1), 5.0),
        )
        unflagged = np.zeros((tree.size, 2), dtype=bool)
        return Schedule(
            window=replace(window, **window_changes),
            nadir_binds=unflagged,
            guard_binds=unflagged,
            total_cost=float(tree.probability @ arrays["cost"].sum(axis=1)),
            **arrays,
        )

    return schedule
