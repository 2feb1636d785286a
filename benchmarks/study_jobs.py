"""One job against two, on the quick study and on the same with longer periods."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.common import MODELS

STUDIES = {"quick": [], "three times as long": ["--set", "simulation.length=15 d"]}


def run_study(options, jobs):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "ufls_dsl.cli", "study", MODELS / "studies" / "quick.ufls"]
        began = time.perf_counter()
        subprocess.run(
            [*command, *options, "--out", folder, "--jobs", str(jobs)],
            capture_output=True,
            check=True,
        )
        seconds = time.perf_counter() - began
        results = pd.read_csv(Path(folder) / "results.csv")
    return seconds, results


def measure():
    rows = []
    for name, options in STUDIES.items():
        (one, first), (two, second) = (run_study(options, jobs) for jobs in (1, 2))
        rows.append((name, one, two, one / two, first.equals(second)))
    return pd.DataFrame(rows, columns=["study", "one_job_s", "two_jobs_s", "ratio", "same_figures"])
