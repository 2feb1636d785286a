"""Tables of rules, interconnectors, reservoirs and changing data, for the terminal and the page."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Bools
from ufls_dsl.ir import Model
from ufls_dsl.reports.formatting import MISSING, energy, fixed, inertia, money, number, power
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures.plant_totals import changing_settings, link_totals, reservoir_totals
from ufls_dsl.results.figures.rules import rule_totals

_MOST_SETTINGS = 20
_IN_UNIT: dict[str, Callable[[float], str]] = {"MW": power, "MWs": inertia, "MWh": energy}


class Listing(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]
    caption: str = ""


def system_listings(model: Model, schedule: Schedule, nodes: Bools | None = None) -> list[Listing]:
    """Those that this model has something for."""
    links = [
        [a.name, energy(a.imported_mwh), energy(a.exported_mwh), money(a.net_cost, model.currency)]
        for a in link_totals(model, schedule, nodes)
    ]
    reservoirs = [
        [each.name, *map(energy, (each.inflow_mwh, each.discharged_mwh, each.spilt_mwh))]
        for each in reservoir_totals(model, schedule, nodes)
    ]
    listings = [
        _rules(model, schedule, nodes),
        Listing("Interconnectors", ["Link", "Imported", "Exported", "Net cost"], links),
        Listing("Reservoirs", ["Store", "Inflow", "Discharged", "Spilt"], reservoirs),
        _settings(model, schedule, nodes),
    ]
    return [listing for listing in listings if listing.rows]


def rule_amount(value: float, unit: str) -> str:
    return _IN_UNIT[unit](value) if unit in _IN_UNIT else f"{number(value)} {unit}".rstrip()


def _rules(model: Model, schedule: Schedule, nodes: Bools | None) -> Listing:
    rows = [
        [
            rule.name,
            rule_amount(rule.least_margin, rule.unit),
            fixed(rule.binding_steps),
            fixed(rule.broken_steps),
            rule_amount(rule.most_short, rule.unit) if rule.broken_steps else MISSING,
            money(rule.penalty, model.currency) if rule.soft else MISSING,
        ]
        for rule in rule_totals(model, schedule, nodes)
    ]
    headings = ["Rule", "Least margin", "Binds", "Broken", "Most short", "Penalty"]
    return Listing("Rules", headings, rows, "Binds and Broken are counts of steps.")


def _settings(model: Model, schedule: Schedule, nodes: Bools | None) -> Listing:
    chosen = slice(None) if nodes is None else nodes
    weights, settings = (
        schedule.window.tree.probability[chosen],
        list(changing_settings(model, schedule)),
    )
    rows = [
        [
            path,
            number(values[chosen].min()),
            number(float(np.average(values[chosen], weights=weights))),
            number(values[chosen].max()),
            unit.replace("money", model.currency or "1"),
        ]
        for path, values, unit in settings[:_MOST_SETTINGS]
    ]
    hidden = len(settings) - len(rows)
    caption = f"And {hidden:,} more; the JSON and the CSV have them all." if hidden else ""
    headings = ["Setting", "Lowest", "Mean", "Highest", "Unit"]
    return Listing("Settings that change with time", headings, rows, caption)
