"""How the time to load a model grows with the rows of its table of units."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from ufls_dsl.language import load_model

REPEATS = 3
MODEL = """
system grid { frequency = 50 Hz }
service primary { delivery = 8 s }
demand { power = 1 GW }
for u in table("FILE") where u.fuel != "hydro" {
    let size = u."PMax MW" MW
    generator (u.unit) {
        capacity = size; min_output = 40 % * size
        marginal_cost = u.cost EUR/MWh; startup_cost = u.start EUR
        min_up = u.up h; min_down = u.up h
        inertia = u.h_s s * u.mbase_mva / u."PMax MW"
        provides primary up to 20 % * size
    }
}
"""


def write_model(folder, ending, rows):
    random = np.random.default_rng(0)
    figures = ("PMax MW", "mbase_mva", "cost", "start")
    table = pd.DataFrame(
        {"unit": [f"unit {n}" for n in range(rows)], "fuel": "gas"}
        | {name: random.uniform(50, 500, rows).round(1) for name in figures}
        | {name: random.integers(1, 9, rows) for name in ("up", "h_s")}
    )
    (table.to_csv if ending == "csv" else table.to_excel)(folder / f"units.{ending}", index=False)
    (folder / "model.ufls").write_text(MODEL.replace("FILE", f"units.{ending}"))
    return folder / "model.ufls"


def load_seconds(path, rows):
    began = time.process_time()
    model = load_model(path)
    seconds = time.process_time() - began
    assert len(model.generators) == rows
    return seconds


def measure() -> pd.DataFrame:
    """The least processor time of a few loads, from the files to the checked model."""
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for ending in ("csv", "xlsx"):
            seconds = []
            for rows in (1_000, 10_000):
                path = write_model(Path(folder), ending, rows)
                seconds.append(min(load_seconds(path, rows) for _ in range(REPEATS)))
            results.append((ending, *seconds, seconds[1] / seconds[0]))
    return pd.DataFrame(results, columns=["file", "1000_units_s", "10000_units_s", "ratio"])
