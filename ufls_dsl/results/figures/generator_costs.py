"""Generators' cost curves and the prices of their starts, by [node, class]."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model
from ufls_dsl.results.data.schedule import Schedule


def cost_on_curves_per_h(model: Model, schedule: Schedule, point_costs: Floats) -> Floats:
    """The units of a class share its output equally. `point_costs` are by [node, point]."""
    online, cost = schedule.online, np.zeros_like(schedule.online)
    each_mw = schedule.output_mw / np.where(online > 0, online, 1.0)
    points = iter(point_costs.T)
    for at, generator in enumerate(model.generators):
        outputs = [point.output_mw for point in generator.cost_curve]
        for weights in np.eye(len(outputs)):
            cost[:, at] += np.interp(each_mw[:, at], outputs, weights) * next(points)
    return cost * online


def start_prices(model: Model, schedule: Schedule, startup_costs: Floats) -> Floats:
    """A start is priced by the longest time off that the unit has reached."""
    prices, entries = np.zeros_like(schedule.started), iter(startup_costs.T)
    depends_on_time_off = any(len(generator.startup_costs) > 1 for generator in model.generators)
    steps_off = _steps_since_stop(schedule) if depends_on_time_off else np.zeros_like(prices)
    for at, generator in enumerate(model.generators):
        for place, start in enumerate(generator.startup_costs):
            reached = steps_off[:, at] >= model.horizon.steps_in(start.off_h) * (place > 0)
            np.copyto(prices[:, at], next(entries), where=reached)
    return prices


def _steps_since_stop(schedule: Schedule) -> Floats:
    earlier = schedule.window.opening.stopped > 0.5
    opening = np.where(earlier.any(axis=0), earlier.argmax(axis=0), np.inf)
    steps = np.zeros_like(schedule.stopped)
    for node, parent in enumerate(schedule.window.tree.parent.tolist()):
        before = steps[parent] if node else opening
        steps[node] = np.where(schedule.stopped[node] > 0.5, 0.0, before + 1)
    return steps
