"""La Palma's summer day 4, beside the results that its authors published."""

import time

import pandas as pd

import ufls_dsl
from benchmarks.common import use_one_thread

# As the authors' preventive model has them. Their corrective model has no damping.
DAMPING = (
    "system.load_damping=1 %/Hz",
    "system.settled_deviation=0.5 Hz",
    "system.settle_time=60 s",
)
TIERS = range(1, 5)


def cases():
    """The name of a published run, whether ours has damping, and its other settings."""
    for limit in ("2.5", "3"):
        for damped in (False, True):
            settings = "ufls.policy=never", f"system.max_deviation={limit} Hz"
            yield f"APFCUC_{limit}", damped, settings
    for price in (20, 100):
        for damped in (False, True):
            settings = tuple(f"ufls.tier.{tier}.price={1000 * price} EUR/MWh" for tier in TIERS)
            yield f"ACFCUC_{price}", damped, settings


def measure(data):
    folder, rows = data / "la_palma", []
    published = pd.read_csv(folder / "published_results.csv", index_col="run")
    use_one_thread()
    for name, damped, settings in cases():
        overrides = [*settings, *DAMPING * damped, "solve.time_limit=60 s"]
        model, began = ufls_dsl.load(folder / "summer_day.ufls", overrides), time.process_time()
        result = ufls_dsl.solve(model)
        theirs = published.loc[f"{name}_summer_d4"]
        rows.append(
            {
                "run": name,
                "damping": damped,
                "cost": round(result.schedule.total_cost),
                "gap": result.gap,
                "secure": result.secure,
                "shed_mw": result.schedule.tiers_paid.sum(),  # each tier is 1 MW
                "cpu_s": round(time.process_time() - began, 1),
                "their_cost": 1000 * theirs.objective_keur,
                "their_shed_mw": theirs.sum_ufls_mw,
                "their_s": theirs.solver_s,
            }
        )
        print(rows[-1], flush=True)
    return pd.DataFrame(rows)
