"""A forecast's quantiles are exceeded as often as they claim."""

import numpy as np
import pytest
from scipy.special import ndtri

import ufls_dsl
from ufls_dsl.scenarios.forecast import Forecast
from ufls_dsl.scenarios.outlook import Outlook, scenario_tree
from ufls_dsl.scenarios.state import initial_state
from ufls_dsl.shipped_files import shipped_folder

MODELS = shipped_folder("models")
LEADS = (1, 3, 6)


def assert_calibrated(model):
    outlook, wind = Outlook(model), model.renewables[0].available_mw
    tree, opening = scenario_tree(model, max(LEADS) + 1, 1), initial_state(model)
    steps = range(wind.first + 1, wind.first + len(wind.values) - tree.steps)
    planned = np.array([outlook.window(tree, step, opening).available_mw[:, 0] for step in steps])
    for lead in LEADS:
        happened = wind.at(steps.start + lead, len(steps))
        less_wind = (happened[:, None] < planned[:, tree.step == lead]).mean(axis=0)
        assert 1 - less_wind == pytest.approx(model.scenarios.quantiles, abs=0.002)


@pytest.mark.slow
def test_on_the_synthetic_year():
    assert_calibrated(ufls_dsl.load(MODELS / "gb2030.ufls"))


@pytest.mark.slow
def test_on_real_wind(shared_data):
    file = (shared_data / "neso" / "demanddata_2023.csv").as_posix()
    assert_calibrated(ufls_dsl.load(MODELS / "gb2030_neso.ufls", [f'let.neso_file="{file}"']))


@pytest.mark.slow
@pytest.mark.parametrize("given", ["sigma = 0.1", "mean = 0", "coefficients = [0.9]"])
def test_a_forecast_with_a_parameter_of_its_own_has_normal_errors(given):
    override = f"renewable.wind.forecast=autoregressive({given})"
    wind = ufls_dsl.load(MODELS / "gb2030.ufls", [override]).renewables[0]
    quantiles = np.array([0.005, 0.3, 0.9])
    deviations = Forecast.fitted(wind, 3, quantiles).errors / ndtri(quantiles)
    assert np.ptp(deviations, axis=1) == pytest.approx(0, abs=1e-12)
