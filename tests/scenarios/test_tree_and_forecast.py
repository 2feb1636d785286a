import numpy as np
import pytest
from scipy.special import expit, ndtr

from ufls_dsl import InputError
from ufls_dsl.language import parse_model
from ufls_dsl.scenarios.forecast import Forecast
from ufls_dsl.scenarios.outlook import Outlook, scenario_tree
from ufls_dsl.scenarios.state import initial_state
from ufls_dsl.scenarios.tree import Tree, quantile_probabilities

FIXED = "autoregressive(mean = 0, coefficients = [1.2, -0.3], sigma = 0.2)"


def windy(shares, forecast=FIXED, more=""):
    return parse_model(f"""
        system s {{ frequency = 50 Hz }}
        horizon {{ length = 4 h }}
        demand {{ power = 100 MW }}
        renewable wind {{
            capacity = 100 MW; available = {[round(100 * float(s), 6) for s in shares]} %
            forecast = {forecast}
        }}
        scenarios {{ quantiles = [0.1, 0.5, 0.9]; {more} }}
    """)


def window(model, step):
    return Outlook(model).window(scenario_tree(model, 4, 1), step, initial_state(model))


def test_the_papers_quantiles():
    probabilities = quantile_probabilities([0.005, 0.1, 0.3, 0.5, 0.7, 0.9, 0.995])
    expected = [0.05263, 0.14737, 0.2, 0.2, 0.2, 0.14737, 0.05263]
    assert probabilities == pytest.approx(expected, abs=5e-6)
    assert Tree.branching(24, probabilities, 1).size == 162


@pytest.mark.parametrize("quantiles", [[0.3], [0.2, 0.9], [0.1, 0.5, 0.9], [0.45, 0.5, 0.55]])
def test_probabilities_are_positive_and_sum_to_one(quantiles):
    probabilities = quantile_probabilities(quantiles)
    assert (probabilities > 0).all() and probabilities.sum() == pytest.approx(1)


def test_a_forecast_follows_its_recursion_and_a_high_quantile_is_low_wind():
    wind = window(windy(expit([0.5, 1.0, 0, 0, 0])), 1).available_mw[:, 0]
    first = 1.2 * 1.0 - 0.3 * 0.5
    second, spread = 1.2 * first - 0.3 * 1.0, 0.2 * np.hypot(1, 1.2) * 1.281552
    assert wind[[0, 2, 5]] == pytest.approx(100 * expit([1.0, first, second]))
    assert wind[[4, 6]] == pytest.approx(100 * expit([second + spread, second - spread]), rel=1e-6)


def test_later_data_changes_no_forecast():
    shares = np.random.default_rng(0).uniform(0.1, 0.9, 12)
    changed = np.concatenate([shares[:6], 1 - shares[6:]])
    same = [
        np.array_equal(*(window(windy(s), step).available_mw for s in (shares, changed)))
        for step in range(8)
    ]
    assert same == [True] * 6 + [False] * 2


def test_a_fit_recovers_the_process():
    noise, values = np.random.default_rng(1).normal(0, 0.1, 4000), [0.0, 0.0]
    for shock in noise:
        values.append(1.2 * values[-1] - 0.3 * values[-2] + shock)
    model = windy(expit(np.array(values) - 0.5), "autoregressive(order = 2)")
    forecast = Forecast.fitted(model.renewables[0], 1, ndtr(np.ones(1)))
    assert forecast.from_history[0] == pytest.approx([1.2, -0.3], abs=0.03)
    assert (forecast.mean, forecast.errors[0, 0]) == pytest.approx((-0.5, 0.1), rel=0.1)


def test_too_little_data_for_a_fit_is_refused():
    with pytest.raises(InputError, match="too few values"):
        Outlook(windy([0.1, 0.2, 0.3, 0.4], "autoregressive(order = 2)"))


def test_net_demand_error_grows_with_the_lead_and_spares_the_root():
    demand = window(windy([0.5] * 4, more="net_demand_error = [1, 2] MW"), 0).demand_mw
    assert demand[[0, 3, 6, 9]] == pytest.approx(100 + 1.281552 * np.array([0, 1, 2, 2]))
