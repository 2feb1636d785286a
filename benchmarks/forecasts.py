"""How often the wind falls below the lowest scenario, and how much load is lost when it does."""

from dataclasses import replace

import numpy as np
import pandas as pd

import ufls_dsl
from benchmarks.common import MODELS, gb2030, use_one_thread
from ufls_dsl.scenarios.forecast import Forecast
from ufls_dsl.studies.plan import without_frequency_limits

LOWEST = np.array([0.005])
LEADS = np.array([1, 2, 3])  # a CCGT ordered any later arrives too late
YEAR = "simulation.start=2030-01-01", "simulation.length=365 d"


def beyond_lowest(forecast, wind):
    """[step of the data, lead]: whether the wind is below what was forecast so long before."""
    happened = wind.values
    beyond = np.zeros((len(happened), len(LEADS)), bool)
    for now in range(len(happened) - LEADS[-1]):
        lowest = forecast.power_mw(wind.first + now, LEADS, np.zeros_like(LEADS))
        beyond[now + LEADS, LEADS - 1] = happened[now + LEADS] < lowest
    return beyond


def calibration(data):
    def neso(year):
        file = (data / "neso" / f"demanddata_{year}.csv").as_posix()
        overrides = f'let.neso_file="{file}"', f"horizon.start={year}-06-01"
        return ufls_dsl.load(MODELS / "gb2030_neso.ufls", overrides).renewables[0]

    synthetic, real, rows = gb2030().renewables[0], neso(2023), []
    for name, fitted_to, plant in (
        ("synthetic", synthetic, synthetic),
        ("2023", real, real),
        ("2023, fitted to 2022", neso(2022), real),
    ):
        past = Forecast.fitted(fitted_to, 23, LOWEST)
        given = fitted_to.forecast.model_copy(update={"mean": past.mean})  # so errors are normal
        normal = Forecast.fitted(fitted_to.model_copy(update={"forecast": given}), 23, LOWEST)
        for errors, forecast in (("normal", normal), ("past", past)):
            shares = beyond_lowest(replace(forecast, renewable=plant), plant.available_mw).mean(0)
            rows.append({"wind": name, "errors": errors} | dict(zip(LEADS, shares, strict=True)))
    return pd.DataFrame(rows)


def causes(run):
    wind, schedule = run.model.renewables[0], run.steps.schedule
    beyond = beyond_lowest(Forecast.fitted(wind, 23, LOWEST), wind.available_mw).any(axis=1)
    lost = schedule.lost_load_mw
    return {
        "lost_mwh": lost.sum(),
        "share": lost.sum() / schedule.window.demand_mw.sum(),
        "hours": np.count_nonzero(lost > 1e-3),
        "beyond_lowest_mwh": lost[beyond].sum(),
        "cost": schedule.total_cost,
    }


def lost_load():
    use_one_thread()
    model = gb2030(*YEAR)
    models = {"as shipped": model, "no frequency limits": without_frequency_limits(model)}
    return pd.DataFrame(
        {"case": name} | causes(ufls_dsl.simulate(each)) for name, each in models.items()
    )
