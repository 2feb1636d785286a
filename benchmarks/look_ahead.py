"""What the relaxed look-ahead costs over three days, against whole units at every node."""

import pandas as pd

import ufls_dsl
from benchmarks.common import gb2030

STEPS = 72
# By integer window: about the least gap that HiGHS proves in seconds.
GAPS = {"all": "5 %", "4 h": "0.7 %", "1 h": "0.1 %"}


def three_days(*overrides):
    """Demand ends with the run, so that every run must leave the stores equally full."""
    model = gb2030(*overrides, "solve.time_limit=90 s")
    demand = model.demand_mw.model_copy(update={"first": 0, "values": model.demand_mw.at(0, STEPS)})
    return ufls_dsl.simulate(model.model_copy(update={"demand_mw": demand}))


def measure():
    runs = {
        window: three_days(f"simulation.integer_window={window}", f"solve.gap={gap}")
        for window, gap in GAPS.items()
    }
    reference = runs["all"].steps.schedule.total_cost
    return pd.DataFrame(
        {
            "integer_window": name,
            "gap": GAPS[name],
            "status": run.status,
            "secure": run.secure,
            "seconds": run.seconds,
            "realised_cost": run.steps.schedule.total_cost,
            "percent_above_all": (run.steps.schedule.total_cost / reference - 1) * 100,
        }
        for name, run in runs.items()
    )
