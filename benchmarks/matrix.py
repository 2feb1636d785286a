"""A day of each invented fleet, beside the last release, each solve in a process of its own.

The search was tuned on odd seeds, and this takes even ones.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from itertools import product
from pathlib import Path

import pandas as pd

from benchmarks.invented_fleets import KINDS, VARIANTS
from ufls_dsl.importers.pglib import import_pglib

RELEASE = "132d0b4"
ROOT = Path(__file__).parents[1]
SEED_OF_SIZE = {6: 2, 18: 4, 40: 6, 100: 8}
STANDARD_GAPS = {
    **{f"egret_case_{number}": 0.01 for number in (1, 2, 3)},
    "rts_gmlc_2020-01-27": 2,
    "rts_gmlc_2020-07-06": 1,
    "ca_2014-09-01_reserves_3": 2,
    "ferc_2015-01-01_lw": 2,
}

# It runs under the release too, whose modules it must keep to.
SOLVE = """
import json, resource, sys, time, ufls_dsl
model, first = ufls_dsl.load(sys.argv[1], sys.argv[2:]), []
from ufls_dsl.scheduling import one_window, session  # imports and numba's compiler are not timed
session.load_simulator(model)
began = time.perf_counter()
note = lambda gap: first or first.append(time.perf_counter() - began)
result = ufls_dsl.solve(model, progress=note)
schedule = result.schedule
print(json.dumps({
    "seconds": time.perf_counter() - began,
    "first_s": first[0] if first else None,
    "secure": result.secure,
    "gap": result.gap,
    "cost": schedule and schedule.total_cost,
    "lost_mwh": schedule and float(schedule.window.tree.probability @ schedule.lost_load_mw),
    "mb": resource.getrusage(0).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
}))
"""


def solve(code, path, gap, seconds):
    settings = f"solve.gap={gap} %", f"solve.time_limit={seconds} s"
    environment = os.environ | {"PYTHONPATH": str(code), "OMP_NUM_THREADS": "1"}
    words = [sys.executable, "-c", SOLVE, path, *settings]
    done = subprocess.run(words, capture_output=True, check=True, cwd=code, env=environment)
    return json.loads(done.stdout)


@contextmanager
def release():
    """A folder with its code."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)


def _ours(path, dynamics):
    """With a short limit first. If that meets the gap, a longer one would change nothing."""
    gap, soon, later = (2, 10, 60) if dynamics else (1, 5, 30)
    early = solve(ROOT, path, gap, soon)
    final = early if (early["gap"] or 1) <= gap / 100 else solve(ROOT, path, gap, later)
    return final | {"early_secure": early["secure"], "early_lost_mwh": early["lost_mwh"]}


def _theirs(old, path, dynamics):
    found = solve(old, path, *((2, 60) if dynamics else (1, 30)))
    return {f"release_{name}": found[name] for name in ("first_s", "seconds", "gap", "cost")}


def beside_release(cases):
    """Each case is a name, a model's file, and whether it has dynamics."""
    rows = []
    with release() as old:
        for name, *case in cases:
            rows.append({"case": name} | _ours(*case) | _theirs(old, *case))
            print(rows[-1], file=sys.stderr, flush=True)
    return pd.DataFrame(rows)


def measure():
    with tempfile.TemporaryDirectory() as folder:
        cases = []
        for kind, (units, seed), variant in product(KINDS, SEED_OF_SIZE.items(), VARIANTS):
            path = Path(folder, f"{kind}_{units}_{variant}.ufls")
            path.write_text(KINDS[kind](units, seed, variant))
            cases.append((path.stem, path, variant == "dynamics"))
        return beside_release(cases).round(4)


def long_window():
    """Eight units to 1 %, for a day and for ten."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for kind, hours in product(KINDS, (24, 240)):
            (path := Path(folder, "fleet.ufls")).write_text(KINDS[kind](8, 2, "plain", hours))
            rows.append({"kind": kind, "hours": hours} | solve(ROOT, path, 1, 120))
    return pd.DataFrame(rows).round(4)


def _both(old, cases, seconds):
    """Each case is a name, a file and a gap. The release solves the same file."""
    rows = []
    for name, path, gap in cases:
        for version, code in (("this", ROOT), ("release", old)):
            found = solve(code, path.resolve(), gap, seconds)
            rows.append({"case": name, "version": version} | found)
            print(rows[-1], file=sys.stderr, flush=True)
    return pd.DataFrame(rows).round(4)


def real_fleets(data):
    with release() as old:
        cases = (
            ("La Palma", data / "la_palma" / "summer_day.ufls", 0.1),
            ("RTS-GMLC", data / "rts_gmlc" / "april_day.ufls", 2),
            ("island_units", old / "models" / "island_units.ufls", 0.5),
            ("gb2030", old / "models" / "gb2030.ufls", 2),
            ("gb2030 to 1 %", old / "models" / "gb2030.ufls", 1),
        )
        return _both(old, cases, 40)


def standard_cases(data):
    """Unit commitment with no frequency limits, from Egret's tests and from pglib-uc."""
    with release() as old, tempfile.TemporaryDirectory() as folder:
        cases = []
        for name, gap in STANDARD_GAPS.items():
            (path := Path(folder, name, "case.ufls")).parent.mkdir()
            import_pglib(data / "uc" / f"{name}.json", path)
            cases.append((name, path, gap))
        return _both(old, cases, 300)
