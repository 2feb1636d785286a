"""What each plant costs to run. Arrays are by [node, plant], for the whole step."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model
from ufls_dsl.ir.model import OwnerKind
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures.node_figures import values_of


def plant_costs(model: Model, schedule: Schedule) -> dict[OwnerKind, Floats]:
    """Running, starts, stops, response and trade. A store's charging is not among them."""

    def paid(amounts: Floats, price: str) -> Floats:
        return amounts * values_of(model, schedule, price)

    running = paid(schedule.online, "generator.no_load_cost") + _on_cost_curves(model, schedule)
    hourly: dict[OwnerKind, Floats] = {
        "generator": running + paid(schedule.output_mw, "generator.marginal_cost"),
        "storage": paid(schedule.discharge_mw, "storage.marginal_cost"),
        "renewable": paid(schedule.renewable_mw, "renewable.marginal_cost"),
        "interconnector": trade_per_h(model, schedule),
        "provider": np.zeros((schedule.window.tree.size, len(model.providers))),
    }
    response = paid(schedule.response_mw, "provides.price")
    for offer, cost in zip(model.offers, response.T, strict=True):
        hourly[offer.kind][:, offer.owner] += cost
    costs = {kind: cost * model.horizon.step_h for kind, cost in hourly.items()}
    costs["generator"] += schedule.started * _start_prices(model, schedule)
    costs["generator"] += paid(schedule.stopped, "generator.shutdown_cost")
    return costs


def trade_per_h(model: Model, schedule: Schedule) -> Floats:
    """What each interconnector pays at its far end, less what it is paid there."""
    arrives = np.array([1 - link.losses for link in model.interconnectors])
    bought = schedule.import_mw / arrives - schedule.export_mw * arrives
    cost: Floats = bought * values_of(model, schedule, "interconnector.price")
    return cost


def _on_cost_curves(model: Model, schedule: Schedule) -> Floats:
    """For an hour. The units of a class share its output equally."""
    online, cost = schedule.online, np.zeros_like(schedule.online)
    each_mw = schedule.output_mw / np.where(online > 0, online, 1.0)
    point_costs = iter(values_of(model, schedule, "cost_curve.cost").T)
    for at, generator in enumerate(model.generators):
        outputs = [point.output_mw for point in generator.cost_curve]
        for weights in np.eye(len(outputs)):
            cost[:, at] += np.interp(each_mw[:, at], outputs, weights) * next(point_costs)
    return cost * online


def _start_prices(model: Model, schedule: Schedule) -> Floats:
    """A start is priced by the longest time off that the unit has reached."""
    prices, steps_off = np.zeros_like(schedule.started), _steps_since_stop(schedule)
    entries = iter(values_of(model, schedule, "startup_cost.cost").T)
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
