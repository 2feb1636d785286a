"""The plant behind a limit that cannot be met, in the schedule that misses its limits least."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.results.figures.node_figures import values_of

_MOST_NAMED = 3
_NOISE = 1e-5  # of peak demand
_OF_RESPONSE = {
    "steady_state": "up",
    "steady_rise": "down",
    "overshoot": "down",
    "undershoot": "up",
}
_OPPOSITE = {"up": "down", "down": "up"}
_OF_INERTIA = ("rocof", "nadir", "zenith", "least_inertia")


class Cause(NamedTuple):
    plant: tuple[str, ...]
    clause: str = ""


def cause_of(table: AssetTable, limit: str, subject: str, node: int) -> Cause:
    """`limit` and `subject` are those of a `Shortfall`."""
    model, schedule = table.model, table.schedule
    noise = _NOISE * float(np.abs(schedule.window.demand_mw).max())
    names = table.assets.names
    supply = _named(names, table.power_mw[node])

    def sources(what: str, amounts: list[tuple[str, float]], unit: str = "MW") -> Cause:
        ranked = sorted((pair for pair in amounts if pair[1] > noise), key=lambda pair: -pair[1])
        if not ranked:
            return Cause((), f"no plant gives {what}")
        listed = _some([f"{name} ({_amount(size, unit)})" for name, size in ranked])
        return Cause(tuple(name for name, _ in ranked), f"{what} comes from {listed}")

    if limit in _OF_INERTIA or limit in _OF_RESPONSE:
        trips = next(each.trips for each in model.contingencies if each.name == subject)
        if limit in _OF_INERTIA:
            tripped = np.array([trips.count(name) for name in names])
            left = 1 - tripped / np.maximum(table.online[node], 1)
            holders = sources("inertia", _named(names, left * table.inertia_mws[node]), "MWs")
        else:
            what = "downward response" if limit == "overshoot" else "response"
            holders = sources(what, _response_mw(model, schedule, node, _OF_RESPONSE[limit]))
            if not holders.plant:
                holders = _none_held(table, node, _OF_RESPONSE[limit], noise)
        if not trips:
            return holders
        moment = "after" if limit in _OF_INERTIA else "before"
        return Cause(
            tuple(dict.fromkeys([*trips, *holders.plant])),
            f"{moment} the trip of {_some(list(dict.fromkeys(trips)))}, {holders.clause}",
        )
    match limit:
        case "balance":
            held_back = _held_back(model, schedule, node, noise)
            return held_back or sources("supply", supply)
        case "surplus" | "ufls":
            return sources("supply", supply)
        case "reserve":
            reserve = _named(table.assets.names_of("generator"), schedule.reserve_mw[node])
            held = sources("reserve", reserve)
            return held if held.plant else sources("supply", supply)
        case "rule":
            return _counted_by_rule(model, subject)
    return Cause((subject,))  # its message names the generator or the store


def _none_held(table: AssetTable, node: int, direction: str, noise: float) -> Cause:
    """Why no response is held in this direction."""
    model, up = table.model, direction == "up"
    what, room = ("response", "headroom") if up else ("downward response", "footroom")
    services = [service.direction == direction for service in model.services]
    offers = zip(table.assets.of_offer, model.offers, strict=True)
    offering = list(dict.fromkeys(int(at) for at, offer in offers if services[offer.service]))
    if not offering:
        return Cause((), f"no plant offers {what}")
    running = [at for at in offering if table.online[node, at] > 0]
    full = [at for at in running if table.joined(f"{room}_mw")[node, at] <= noise]
    names = [table.assets.names[at] for at in full or running or offering]
    why = f"no {room} is left for it" if full else "none is held" if running else "no unit is on"
    return Cause(tuple(names), f"{what} is offered by {_some(names)}, but {why}")


def _held_back(model: Model, schedule: Schedule, node: int, noise: float) -> Cause | None:
    """Generators that give less than their capacity, although demand is short."""
    units = np.array([generator.units for generator in model.generators])
    capacity = units * values_of(model, schedule, "generator.capacity")[node]
    output = schedule.output_mw[node]
    held = [
        at for at in np.argsort(output - capacity).tolist() if capacity[at] - output[at] > noise
    ]
    if not held:
        return None
    names = tuple(model.generators[at].name for at in held)
    parts = [
        f"{name} to {_amount(output[at], 'MW')} of its {_amount(capacity[at], 'MW')}"
        for name, at in zip(names, held, strict=True)
    ]
    return Cause(names, f"other limits hold {_some(parts)}")


def _counted_by_rule(model: Model, name: str) -> Cause:
    assets, counted = model.assets, list[str]()
    for term in next(rule.terms for rule in model.rules if rule.name == name):
        kind, chosen = term.quantity.partition(".")[0], model.blocks_of(term)
        if term.quantity == "system.inertia":
            counted += [assets.names[at] for at in np.flatnonzero(assets.inertia_mws)]
        elif kind == "service":
            counted += [offer.owner_name for offer in model.offers if chosen[offer.service]]
        elif kind in model.owners:
            counted += compress(assets.names_of(kind), chosen)
    plant = list(dict.fromkeys(counted))
    return Cause(tuple(plant), f"it counts {_some(plant) if plant else 'no plant'}")


def _response_mw(
    model: Model, schedule: Schedule, node: int, direction: str
) -> list[tuple[str, float]]:
    held: dict[str, float] = {}
    for offer, mw in zip(model.offers, schedule.response_mw[node].tolist(), strict=True):
        if model.services[offer.service].direction != _OPPOSITE[direction]:
            held[offer.owner_name] = held.get(offer.owner_name, 0.0) + mw
    return list(held.items())


def _named(names: list[str], amounts: Floats) -> list[tuple[str, float]]:
    return list(zip(names, amounts.tolist(), strict=True))


def _some(items: list[str]) -> str:
    more = len(items) - _MOST_NAMED
    *first, last = items[:_MOST_NAMED] + [f"{more:,} more"] * (more > 0)
    return f"{', '.join(first)} and {last}" if first else last


def _amount(size: float, unit: str) -> str:
    return amount_text(round(size, 4), unit)


def amount_text(size: float, unit: str) -> str:
    """To three significant digits, with G in place of a thousand M."""
    if size >= 1000 and unit[:1] == "M":
        size, unit = size / 1000, "G" + unit[1:]
    return f"{float(f'{size:.3g}'):z,g} {unit}".rstrip()
