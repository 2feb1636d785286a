"""Demand, reserve and renewable power at each node, read straight from the model's series."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model, Scenario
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
            values[1:] = forecast.power_mw(first, tree.step[1:], np.zeros(tree.size - 1))
        for branch, scenario in enumerate(scenarios):
            nodes = tree.scenario == branch
            for change in scenario.changes:
                if change.name == path:
                    values[nodes] = change.series.at(first, tree.steps)[tree.step[nodes]]
        return values

    available, least = np.zeros((2, tree.size, len(model.renewables)))
    for index, plant in enumerate(model.renewables):
        median = Forecast.fitted(plant, tree.steps - 1) if scenarios and plant.forecast else None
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
