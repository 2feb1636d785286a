"""A FIT: the wind's level and spread from the paper's three curtailment figures, and nothing else.

Every sum of money is then a prediction. No shipped model uses this wind.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq, least_squares
from scipy.special import expit, logit

import ufls_dsl
from benchmarks.common import MODELS, use_one_thread
from ufls_dsl.language import load_studies
from ufls_dsl.results.figures.summary import summarise
from ufls_dsl.studies import run_study

CURTAILED_TWH = {("fewest", "no_ufls"): 28.6, ("fewest", "ufls"): 27.3, ("most", "ufls"): 4.3}
ROUNDS = 3
YEAR = pd.read_csv(MODELS / "data" / "gb2030.csv", comment="#", index_col="time", parse_dates=True)
COLUMNS = [
    "study",
    "case",
    "total_cost_per_year",
    "security_cost_per_year",
    "saving_per_year",
    "saving_uncertainty_per_year",
    "saving_sampling_uncertainty_per_year",
    "curtailed_mwh_per_year",
    "expected_shed_mwh_per_year",
    "lost_load_mwh_per_year",
    "time_at_level.0",
]


def wind(shift, spread):
    """The shipped weather, moved and stretched on its logit."""
    shipped = logit(YEAR.wind)
    return expit(shipped.mean() + shift + spread * (shipped - shipped.mean()))


def studies_with(parameters):
    file, data = Path(__file__).with_suffix(".ufls"), {"fitted": wind(*parameters)}
    return load_studies(file, ['renewable.wind.available=csv("fitted")'], data=data)


def spilt_twh(case, parameters, floor_mw):
    """A cheap stand-in for a simulation: wind is curtailed below a fixed output of other plant."""
    capacity_mw = case.periods[0].renewables[0].capacity_mw
    spilt = np.maximum(floor_mw + capacity_mw * wind(*parameters) - YEAR.demand, 0)
    starts = [model.horizon.time_of(model.simulation.first_step) for model in case.periods]
    steps = case.periods[0].simulation.steps
    return np.mean([spilt[start:].iloc[:steps] for start in starts]) * 8760 / 1e6


def refit(parameters):
    """Set each case's floor by simulating it, and then fit the stand-in to the paper."""
    cases = {(s.name, case.name): case for s in studies_with(parameters) for case in s.cases}

    def floor_mw(case):
        runs = [ufls_dsl.simulate(model) for model in case.periods]
        twh = summarise(runs).per_year.curtailed_mwh / 1e6
        print(parameters, case.name, twh, file=sys.stderr, flush=True)
        return brentq(lambda floor: spilt_twh(case, parameters, floor) - twh, -60e3, 60e3)

    floors = {key: floor_mw(cases[key]) for key in CURTAILED_TWH}

    def misfit(trial):
        return [
            spilt_twh(cases[key], trial, floors[key]) / twh - 1
            for key, twh in CURTAILED_TWH.items()
        ]

    return least_squares(misfit, parameters, bounds=([-3, 0.1], [3, 3])).x


def measure():
    use_one_thread()
    parameters = np.array([0.0, 1.0])
    for _ in range(ROUNDS):
        parameters = refit(parameters)
    print(f"load factor {wind(*parameters).mean():.1%}, {parameters[1]:.2f} times the spread")
    with tempfile.TemporaryDirectory() as folder:
        run_study(studies_with(parameters), folder)
        return pd.read_csv(Path(folder, "results.csv"))[COLUMNS]
