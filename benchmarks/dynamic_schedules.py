"""Schedules with dynamics: small seeded models against the verifier, and against bisection."""

import pandas as pd

import ufls_dsl
from benchmarks.common import MODELS
from benchmarks.fleets import beside_direct
from tests.search.random_dynamics import faults_of, least_response_mw, one_offer_text

MIXES, BISECTED = 500, 100


def measure():
    outcomes = {seed: faults_of(seed, ["solve.time_limit=60 s"]) for seed in range(MIXES)}
    faulty = {seed: faults for seed, (faults, _) in outcomes.items() if faults}
    beyond = []
    for seed in range(BISECTED):
        model = ufls_dsl.loads(one_offer_text(seed))
        if (schedule := ufls_dsl.solve(model).schedule) is not None:
            beyond.append(schedule.response_mw[0, 0] / least_response_mw(model, schedule) - 1)
    figures = {
        "random mixes": MIXES,
        "with a schedule": sum(result.schedule is not None for _, result in outcomes.values()),
        "with a fault": faulty or 0,
        "bisected": len(beyond),
        "most cost beyond bisection, %": 100 * max(beyond),
    }
    return pd.DataFrame(figures.items(), columns=["figure", "value"])


def island():
    return beside_direct([("island_dynamics", MODELS / "island_dynamics.ufls", "0.5 %", 60, False)])
