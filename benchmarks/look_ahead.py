"""What the default rolling run costs over three days, against one solve of all three.

That solve has whole units throughout and sees all the data, so no rolling run can beat its bound.
"""

import pandas as pd

import ufls_dsl
from benchmarks.common import MODELS

STEPS = 72
KNOWN_WIND = ["renewable.wind.forecast=none", "scenarios=none"]


def three_days(path, *overrides):
    """Demand ends with the run, so that every run must leave the stores equally full."""
    model = ufls_dsl.load(path, overrides)
    demand = model.demand_mw.model_copy(update={"first": 0, "values": model.demand_mw.at(0, STEPS)})
    return model.model_copy(update={"demand_mw": demand})


def measure(data):
    rows = []
    for name, path, *overrides in (
        ("La Palma", data / "la_palma" / "summer_week.ufls"),
        ("island_units", MODELS / "island_units.ufls"),
        ("gb2030, wind known", MODELS / "gb2030.ufls", *KNOWN_WIND),
    ):
        run = ufls_dsl.simulate(three_days(path, *overrides))
        at_once = f"horizon.length={STEPS} h", "solve.gap=0.2 %", "solve.time_limit=90 s"
        whole = ufls_dsl.solve(three_days(path, *overrides, *at_once))
        cost, reference = run.steps.schedule.total_cost, whole.schedule.total_cost
        rows.append(
            {
                "case": name,
                "secure": run.secure and whole.secure,
                "rolling": cost,
                "at_once": reference,
                "its_gap": whole.gap,
                "percent_above": (cost / reference - 1) * 100,
            }
        )
    return pd.DataFrame(rows)
