"""Tables of rules, interconnectors, reservoirs and changing data."""

from collections.abc import Callable, Sequence

import numpy as np

from ufls_dsl.arrays import Bools
from ufls_dsl.ir import Model
from ufls_dsl.reports.blocks import (
    Chapter,
    Column,
    Note,
    Section,
    Table,
)
from ufls_dsl.reports.formatting import MISSING, energy, fixed, inertia, money, number, power
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures.plant_totals import changing_settings, link_totals, reservoir_totals
from ufls_dsl.results.figures.rules import rule_totals

_MOST_SETTINGS = 20
_WIDEST_PATH = 44
_IN_UNIT: dict[str, Callable[[float], str]] = {"MW": power, "MWs": inertia, "MWh": energy}


def system_chapter(model: Model, schedule: Schedule, nodes: Bools | None = None) -> Chapter:
    links = [
        [a.name, energy(a.imported_mwh), energy(a.exported_mwh), money(a.net_cost, model.currency)]
        for a in link_totals(model, schedule, nodes)
    ]
    reservoirs = [
        [each.name, *map(energy, (each.inflow_mwh, each.discharged_mwh, each.spilt_mwh))]
        for each in reservoir_totals(model, schedule, nodes)
    ]
    return Chapter(
        "Rules, trade and changing data",
        _rules(model, schedule, nodes),
        _listing("Interconnectors", ["Link", "Imported", "Exported", "Net cost"], links),
        _listing("Reservoirs", ["Store", "Inflow", "Discharged", "Spilt"], reservoirs),
        _settings(model, schedule, nodes),
    )


def name_column(heading: str, names: Sequence[str]) -> Column:
    return Column(heading, names, words=True, fold_at=_WIDEST_PATH)


def rule_amount(value: float, unit: str) -> str:
    return _IN_UNIT[unit](value) if unit in _IN_UNIT else f"{number(value)} {unit}".rstrip()


def _rules(model: Model, schedule: Schedule, nodes: Bools | None) -> Section | None:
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
    return _listing(
        "Rules",
        headings,
        rows,
        "Binds and Broken count the steps at which the rule binds or is broken.",
    )


def _settings(model: Model, schedule: Schedule, nodes: Bools | None) -> Section | None:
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
    return _listing("Settings that change with time", headings, rows, caption)


def _listing(
    title: str, headings: list[str], rows: list[list[str]], caption: str = ""
) -> Section | None:
    """A name and its figures in each row. None if there are no rows."""
    if not rows:
        return None
    names, *figures = zip(*rows, strict=True)
    table = Table(name_column(headings[0], names), *map(Column, headings[1:], figures))
    return Section(title, table, Note(caption) if caption else None)
