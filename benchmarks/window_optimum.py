"""The fast path's window optimum, between SCIP's and SCIP's with a 1 % smaller deviation."""

import pandas as pd

from benchmarks.common import gb2030
from ufls_dsl.results.data.stitching import root_of
from ufls_dsl.scenarios.state import initial_state
from ufls_dsl.simulation.carry import state_after
from ufls_dsl.simulation.planner import Planner

STEPS, EVERY = 72, 12
REFERENCE = ["solve.solver=scip", "solve.gap=0.01 %"]


def measure():
    model = gb2030()
    fast, exact = Planner(model), Planner(gb2030(*REFERENCE))
    stricter = Planner(gb2030(*REFERENCE, "system.max_deviation=0.792 Hz"))
    state, rows = initial_state(model), []
    for step in range(STEPS):
        window = (step, model.horizon.steps, state)
        schedule = fast.plan(*window).schedule
        if step % EVERY == 0:
            low, high = (each.plan(*window).schedule.total_cost for each in (exact, stricter))
            cost, gap = schedule.total_cost, model.solve.gap
            rows.append((step, low, cost, high, low * (1 - gap) <= cost <= high * (1 + gap)))
        state = state_after(model, root_of(schedule))
    return pd.DataFrame(rows, columns=["step", "scip", "fast_path", "scip_stricter", "between"])
