"""What the planner knows at a given step, laid out on the scenario tree."""

import numpy as np
from scipy.special import ndtri

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model, Series
from ufls_dsl.scenarios.forecast import Forecast
from ufls_dsl.scenarios.state import State
from ufls_dsl.scenarios.tree import Tree, quantile_probabilities
from ufls_dsl.scenarios.window import Window


def whole_steps(model: Model, integer_window_h: float | None) -> int:
    """How many steps have whole units. The first always has."""
    horizon = model.horizon
    return horizon.steps if integer_window_h is None else max(horizon.steps_in(integer_window_h), 1)


def scenario_tree(model: Model, steps: int, whole: int) -> Tree:
    scenarios = model.scenarios
    if scenarios.named:
        return Tree.branching(steps, [scenario.probability for scenario in scenarios.named], whole)
    probabilities = scenarios.probabilities or quantile_probabilities(scenarios.quantiles).tolist()
    return Tree.branching(steps, probabilities, whole)


def data_is_known(model: Model) -> bool:
    """Whether every window is given what will in fact happen."""
    scenarios = model.scenarios
    erring = any(scenarios.net_demand_error_mw) and scenarios.quantiles != (0.5,)
    forecast = any(renewable.forecast is not None for renewable in model.renewables)
    return scenarios.count == 1 and not (erring or forecast or scenarios.named)


class Outlook:
    """Builds a model's windows. Every source of error takes the branch's quantile at once.

    A named scenario has its own series, and the median of any forecast that it leaves alone.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        named = model.scenarios.named
        quantiles = np.array([0.5] * len(named) or model.scenarios.quantiles)
        self._deviations = ndtri(quantiles)
        self._error_mw = np.array(model.scenarios.net_demand_error_mw or (0.0,))
        self._forecasts = {
            # Quantiles are of net demand, so a high one is low wind.
            index: Forecast.fitted(renewable, model.horizon.steps - 1, 1 - quantiles)
            for index, renewable in enumerate(model.renewables)
            if renewable.forecast is not None
        }

    def window(self, tree: Tree, first_step: int, opening: State) -> Window:
        model = self._model

        def by_node(series: Series | None) -> Floats:
            if series is None:
                return np.zeros(tree.size)
            return series.at(first_step, tree.steps)[tree.step]

        leads, deviations = tree.step[1:], self._deviations[tree.scenario[1:]]
        demand = by_node(model.demand_mw)
        error = self._error_mw[np.minimum(leads, len(self._error_mw)) - 1] * deviations
        demand[1:] = np.maximum(demand[1:] + error, np.minimum(demand[1:], 0))

        available, least = np.zeros((2, tree.size, len(model.renewables)))
        for index, renewable in enumerate(model.renewables):
            available[:, index] = by_node(renewable.available_mw)
            least[:, index] = by_node(renewable.min_output_mw)
        for index, forecast in self._forecasts.items():
            available[1:, index] = forecast.power_mw(first_step, leads, tree.scenario[1:])
        reserve = by_node(model.reserve_mw)
        columns = {"demand.power": demand, "system.reserve": reserve}
        for index, renewable in enumerate(model.renewables if model.scenarios.named else ()):
            columns[f"renewable.{renewable.name}.available"] = available[:, index]
            columns[f"renewable.{renewable.name}.min_output"] = least[:, index]
        for branch, scenario in enumerate(model.scenarios.named):
            for change in scenario.changes:
                if change.name in columns:  # `Varying` reads the others
                    nodes = tree.scenario == branch
                    np.copyto(columns[change.name], by_node(change.series), where=nodes)
        return Window(
            tree=tree,
            first_step=first_step,
            opening=opening,
            demand_mw=demand,
            reserve_mw=reserve,
            available_mw=available,
            min_renewable_mw=np.minimum(least, available),
        )
