"""Check and mend a week of an 18-unit island, and check that week repeated for a year."""

import time
from pathlib import Path

import pandas as pd

import ufls_dsl
from benchmarks.common import in_fresh_process, peak_mb, use_one_thread
from tests.checking.separate_check import disagreements

ISLAND = Path(__file__).parents[1] / "tests" / "cases" / "island18"
MODELS = ("ramps", "governors", "own_governors")


def _week():
    return pd.read_csv(ISLAND / "island18_dispatch.csv", index_col=0, parse_dates=True)


def _model(name):
    """With the simulator compiled, which happens only once after installing."""
    use_one_thread()
    model = ufls_dsl.load(ISLAND / f"island18_{name}.ufls")
    ufls_dsl.check(model, _week()[:2])
    return model


def _timed_check(name, hours):
    week, model = _week(), _model(name)
    table = pd.concat([week] * (hours // len(week) + 1))[:hours]
    table.index = pd.date_range(week.index[0], periods=hours, freq="h")
    began = time.perf_counter()
    check = ufls_dsl.check(model, table)
    seconds = time.perf_counter() - began
    return {"seconds": seconds, "insecure_steps": check.insecure_steps, "mb": peak_mb()}


def measure():
    return pd.DataFrame(
        {"model": name, "hours": hours} | in_fresh_process(_timed_check, name, hours)
        for name in MODELS[:2]
        for hours in (876, 8760)
    ).round(2)


def beside_separate_integrator():
    rows = []
    for name in MODELS:
        check = ufls_dsl.check(_model(name), _week())
        trips, differing = disagreements(check, _week())
        rows.append((name, check.insecure_steps, trips, len(differing), differing[:3] or ""))
    return pd.DataFrame(rows, columns=["model", "insecure_steps", "trips", "differing", "such_as"])


def mending():
    rows = []
    for name in MODELS:
        model, began = _model(name), time.perf_counter()
        check = ufls_dsl.check(model, _week(), mend=True)
        extra = sum(change.cost for change in check.changes)
        rows.append((name, time.perf_counter() - began, check.mended.secure, extra))
    return pd.DataFrame(rows, columns=["model", "seconds", "secure", "extra_cost"]).round(1)
