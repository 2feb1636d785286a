"""Real fleets from the command line, from the start of the process, each beside `direct`."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.common import MODELS, in_fresh_process, peak_mb
from ufls_dsl.importers.pglib import import_pglib

NO_UFLS = "ufls.policy=never"
PGLIB = ("ca_2014-09-01_reserves_3", "ferc_2015-01-01_lw", "rts_gmlc_2020-01-27")


def _run(command, model, overrides, *options):
    words = [sys.executable, "-m", "ufls_dsl.cli", command, model, "--json", *options]
    began = time.perf_counter()
    done = subprocess.run(
        [*words, *(f"--set={each}" for each in overrides)], capture_output=True, check=False
    )
    seconds = time.perf_counter() - began
    return json.loads(done.stdout or "{}"), seconds, peak_mb(resource.RUSAGE_CHILDREN)


def solve(model, *overrides):
    found, seconds, memory = in_fresh_process(_run, "compile", model, overrides)
    return {
        "seconds": round(seconds, 1),
        "status": found.get("status"),
        "secure": found.get("secure"),
        "cost": (found.get("cost") or {}).get("total"),
        "gap": found.get("gap"),
        "lost_mwh": found.get("lost_load_mwh"),
        "peak_mb": round(memory),
    }


def beside_direct(cases):
    """Each case is a name, a model, a gap, the seconds allowed and any overrides.

    `direct` is stopped after those seconds. The search is given twice as long, unless it must stop.
    """
    rows = []
    for name, model, gap, seconds, stops, *overrides in cases:
        for method, limit in (("auto", seconds * (1 if stops else 2)), ("direct", seconds)):
            settings = f"solve.gap={gap}", f"solve.time_limit={limit} s", f"solve.method={method}"
            rows.append({"case": name, "method": method} | solve(model, *settings, *overrides))
            print(rows[-1], file=sys.stderr, flush=True)
    return pd.DataFrame(rows)


def islands(data):
    day = data / "la_palma" / "summer_day.ufls"
    return beside_direct(
        [
            ("La Palma", day, "0.1 %", 15, False),
            ("La Palma, no UFLS", day, "0.1 %", 15, False, NO_UFLS),
            ("island_units", MODELS / "island_units.ufls", "0.5 %", 30, False),
        ]
    )


def rts_gmlc(data):
    day = data / "rts_gmlc" / "april_day.ufls"
    return beside_direct(
        [("RTS-GMLC, no UFLS", day, "2 %", 55, True, NO_UFLS), ("RTS-GMLC", day, "2 %", 175, True)]
    )


def gb2030():
    model = MODELS / "gb2030.ufls"
    return beside_direct(
        [("as shipped", model, "2 %", 20, False), ("0.1 %", model, "0.1 %", 115, True)]
    )


def pglib(data):
    with tempfile.TemporaryDirectory() as folder:
        models = [Path(folder, name, "case.ufls") for name in PGLIB]
        for name, model in zip(PGLIB, models, strict=True):
            model.parent.mkdir()
            import_pglib(data / "uc" / f"{name}.json", model)
        return beside_direct(
            (name, model, "2 %", 300, True, "solve.solver=highs")
            for name, model in zip(PGLIB, models, strict=True)
        )


def la_palma_days(data):
    folder, rows = data / "la_palma", []
    for (season, day), hours in pd.read_csv(folder / "profiles.csv").groupby(["season", "day"]):
        renewable = (hours.wind_mw + hours.solar_mw).clip(lower=0).round(4).tolist()
        overrides = (
            f"demand.power={hours.demand_mw.round(4).tolist()} MW",
            f"renewable.wind_and_sun.available={renewable} MW",
            "solve.time_limit=120 s",
        )
        rows.append({"day": f"{season} {day}"} | solve(folder / "summer_day.ufls", *overrides))
        print(rows[-1], file=sys.stderr, flush=True)
    return pd.DataFrame(rows)


def rolling(data):
    rows = []
    march = "horizon.start=2030-03-01", "simulation.length=744 h"
    for name, model, overrides in (
        ("La Palma, a week", data / "la_palma" / "summer_week.ufls", ()),
        ("island_units, March", MODELS / "island_units.ufls", march),
    ):
        with tempfile.TemporaryDirectory() as out:
            found, seconds, memory = in_fresh_process(
                _run, "simulate", model, overrides, "--out", out
            )
        figures = {key: found.get(key) for key in ("status", "secure", "steps", "lost_load_mwh")}
        rows.append({"case": name, "seconds": round(seconds), "peak_mb": round(memory)} | figures)
        print(rows[-1], file=sys.stderr, flush=True)
    return pd.DataFrame(rows)
