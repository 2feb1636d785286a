"""Whole years of rolling operation, each written to a folder as `ufls simulate` does."""

import json
import tempfile
from pathlib import Path

import pandas as pd

import ufls_dsl
from benchmarks.common import MODELS, in_fresh_process, peak_mb, timed_simulation

MONTH = 730


def simulate_year(name, file, overrides):
    model = ufls_dsl.load(MODELS / file, [*overrides, "simulation.length=8760 h"])
    with tempfile.TemporaryDirectory() as folder:
        run, seconds, memory = timed_simulation(model, folder)
    return {
        "year": name,
        "steps": len(seconds),
        "status": run.status,
        "secure": run.secure,
        "minutes": run.seconds / 60,
        "ms_per_step": seconds[-1] / len(seconds) * 1e3,
        "ms_first_month": seconds[MONTH] / MONTH * 1e3,
        "ms_last_month": (seconds[-25] - seconds[-25 - MONTH]) / MONTH * 1e3,  # full windows
        "mb_first_month": memory[MONTH],
        "peak_mb": peak_mb(),
        "lost_load_mwh": run.steps.schedule.lost_load_mw.sum(),
    }


def measure(data_folder):
    neso = json.dumps((Path(data_folder) / "neso" / "demanddata_2023.csv").resolve().as_posix())
    years = [
        ("35 GW", "gb2030.ufls", ["horizon.start=2030-01-01"]),
        ("35 GW, with dynamics", "gb2030_dynamics.ufls", ["horizon.start=2030-01-01"]),
        ("55 GW", "gb2030.ufls", ["horizon.start=2030-01-01", "renewable.wind.capacity=55 GW"]),
        ("NESO 2023", "gb2030_neso.ufls", ["horizon.start=2023-01-01", f"let.neso_file={neso}"]),
    ]
    return pd.DataFrame([in_fresh_process(simulate_year, *year) for year in years])
