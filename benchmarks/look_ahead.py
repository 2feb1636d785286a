"""What the relaxed look-ahead costs over three days, against whole units at every node."""

import pandas as pd

import ufls_dsl
from benchmarks.common import gb2030

STEPS = 72
# No open solver proves 0.1 % for 162 whole-unit nodes in a useful time.
ALL_WHOLE = ["simulation.integer_window=all", "solve.gap=3 %"]


def three_days(*overrides):
    """Demand ends with the run, so that every run must leave the stores equally full."""
    model = gb2030(*overrides)
    demand = model.demand_mw.model_copy(update={"first": 0, "values": model.demand_mw.at(0, STEPS)})
    return ufls_dsl.simulate(model.model_copy(update={"demand_mw": demand}))


def measure():
    runs = {"all": three_days(*ALL_WHOLE), "one step": three_days()}
    reference = runs["all"].steps.schedule.total_cost
    return pd.DataFrame(
        {
            "integer_window": name,
            "secure": run.secure,
            "seconds": run.seconds,
            "realised_cost": run.steps.schedule.total_cost,
            "percent_above_all": (run.steps.schedule.total_cost / reference - 1) * 100,
        }
        for name, run in runs.items()
    )
