"""What the model gives at each node, read straight from its series."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model, Scenario, Series
from ufls_dsl.ir.varying import setting_by_path
from ufls_dsl.scenarios.forecast import Forecast
from ufls_dsl.scenarios.state import State
from ufls_dsl.scenarios.tree import Tree
from ufls_dsl.scenarios.window import Window


def read_window(
    model: Model, tree: Tree, first: int, opening: State, scenarios: tuple[Scenario, ...]
) -> Window:
    """With no `scenarios`, this is what happens. With them, it is what each one expects."""
    own = model.named_series()

    def by_node(path: str, forecast: Forecast | None = None) -> Floats:
        values = own[path].at(first, tree.steps)[tree.step] if path in own else np.zeros(tree.size)
        if forecast is not None:
            values[1:] = forecast.power_mw(first, tree.step[1:], np.zeros(tree.size - 1, int))
        for branch, scenario in enumerate(scenarios):
            nodes = tree.scenario == branch
            for change in scenario.changes:
                if change.name == path:
                    values[nodes] = change.series.at(first, tree.steps)[tree.step[nodes]]
        return values

    available, least = np.zeros((2, tree.size, len(model.renewables)))
    for index, plant in enumerate(model.renewables):
        median = None
        if scenarios and plant.forecast:
            median = Forecast.fitted(plant, model.horizon.steps - 1, np.array([0.5]))
        available[:, index] = by_node(f"renewable.{plant.name}.available", median)
        least[:, index] = by_node(f"renewable.{plant.name}.min_output")
    return Window(
        tree=tree,
        first_step=first,
        opening=opening,
        demand_mw=by_node("demand.power"),
        reserve_mw=by_node("system.reserve"),
        available_mw=available,
        min_renewable_mw=np.minimum(least, available),
    )


def read_setting(
    model: Model, setting: str, tree: Tree, first: int, scenarios: tuple[Scenario, ...]
) -> Floats:
    """[node, part], for a setting such as "generator.capacity". NaN where it is absent."""
    by_path = setting_by_path(model, setting)
    constants = np.array([None if type(one) is Series else one for one in by_path.values()], float)
    values = np.tile(constants, (tree.size, 1))
    for index, (path, given) in enumerate(by_path.items()):
        if type(given) is Series:
            values[:, index] = given.at(first, tree.steps)[tree.step]
        for branch, scenario in enumerate(scenarios):
            for change in scenario.changes:
                if change.name == path:
                    nodes = tree.scenario == branch
                    values[nodes, index] = change.series.at(first, tree.steps)[tree.step[nodes]]
    return values
