"""A month of the shipped Ireland-like model, beside one of `island_units`, a fleet of like size."""

import time

import pandas as pd

import ufls_dsl
from benchmarks.common import MODELS, in_fresh_process, peak_mb, timed_simulation

LENGTH = "30 d"


def roll(name):
    began = time.process_time()
    run, seconds, _ = timed_simulation(
        ufls_dsl.load(MODELS / f"{name}.ufls", [f"simulation.length={LENGTH}"])
    )
    return {
        "model": name,
        "steps": len(seconds),
        "status": run.status,
        "secure": run.secure,
        "cpu_s": time.process_time() - began,
        "wall_s": run.seconds,
        "peak_mb": peak_mb(),
        "lost_load_mwh": run.steps.schedule.lost_load_mw.sum(),
    }


def measure():
    return pd.DataFrame([in_fresh_process(roll, name) for name in ("ireland", "island_units")])
