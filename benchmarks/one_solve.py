"""`ufls-compile models/gb2030.ufls --report`, from the start of the process to its end."""

import resource
import subprocess
import sys
import time

import pandas as pd

from benchmarks.common import MODELS, in_fresh_process, peak_mb

REPEATS = 3


def run_command(solver):
    command = [sys.executable, "-m", "ufls_dsl.cli", "compile", MODELS / "gb2030.ufls", "--report"]
    began = time.perf_counter()
    done = subprocess.run([*command, "--solver", solver], capture_output=True, check=False)
    seconds = time.perf_counter() - began
    return solver, seconds, peak_mb(resource.RUSAGE_CHILDREN), done.returncode == 0


def measure():
    runs = [in_fresh_process(run_command, s) for s in ("scip", "highs") for _ in range(REPEATS)]
    table = pd.DataFrame(runs, columns=["solver", "seconds", "peak_mb", "secure"])
    summary = {"seconds": "median", "peak_mb": "max", "secure": "all"}
    return table.groupby("solver", as_index=False).agg(summary)
