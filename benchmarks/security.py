"""Overshoot and margins: against a separate integrator, against brute force, and for speed."""

import time

import pandas as pd

import ufls_dsl
from benchmarks.common import MODELS
from tests.search.one_step_models import beside_brute_force
from tests.search.overshoot_models import checked

MARGINS = {"inertia": "5 %", "response": "10 %", "loss": "2 %", "relief": "10 %", "relay": "30 mHz"}
TIMED = ("island", "island_units", "gb2030", "island_dynamics", "gb2030_dynamics")


def overshoot(seeds=range(500)):
    outcomes = {seed: checked(seed, ["solve.time_limit=20 s"]) for seed in seeds}
    found = {seed: result for seed, (result, _) in outcomes.items() if result.schedule}
    others = {seed: result for seed, (result, _) in outcomes.items() if not result.schedule}
    figures = {
        "seeded models": len(seeds),
        "with a schedule": len(found),
        "infeasible, with a limit named": [seed for seed, r in others.items() if r.shortfalls] or 0,
        "with neither": [seed for seed, r in others.items() if not r.shortfalls] or 0,
        "that sheds load": sum(r.verification.faults.worse.sheds.any() for r in found.values()),
        "refused by the verifier": [seed for seed, r in found.items() if not r.secure] or 0,
        "accepted beyond a limit": {seed: each for seed, (_, each) in outcomes.items() if each}
        or 0,
    }
    return pd.DataFrame(figures.items(), columns=["figure", "value"])


def brute_force(seeds=range(330)):
    outcomes = {seed: beside_brute_force(seed) for seed in seeds}
    missed = {seed: result for seed, (result, cheaper) in outcomes.items() if cheaper}
    figures = {
        "one-step models": len(seeds),
        "infeasible": sum(result.schedule is None for result, _ in outcomes.values()),
        "not secure": [s for s, (r, _) in outcomes.items() if r.schedule and not r.secure] or 0,
        "over 0.5 % dearer": [seed for seed, result in missed.items() if result.schedule] or 0,
        "wrongly infeasible": [seed for seed, result in missed.items() if not result.schedule] or 0,
    }
    return pd.DataFrame(figures.items(), columns=["figure", "value"])


def margins(names=TIMED):
    def timed(name, overrides):
        model, began = ufls_dsl.load(MODELS / f"{name}.ufls", overrides), time.process_time()
        result = ufls_dsl.solve(model)
        assert result.secure
        return time.process_time() - began, result.schedule.total_cost

    timed("island", {"system.load_damping": "1 %/Hz"})  # loads the solver and the simulator
    rows = []
    for name in names:
        plain_s, plain = timed(name, {})
        safer_s, safer = timed(name, {f"margins.{key}": value for key, value in MARGINS.items()})
        rows.append((name, plain_s, safer_s, safer_s / plain_s, 100 * (safer / plain - 1)))
    return pd.DataFrame(rows, columns=["model", "s", "with margins, s", "ratio", "more cost, %"])
