"""Tables of rules, interconnectors, reservoirs and changing data."""

from collections.abc import Callable, Sequence

import numpy as np

from ufls_dsl.reports.blocks import (
    Chapter,
    Column,
    Note,
    Section,
    Table,
)
from ufls_dsl.reports.formatting import MISSING, energy, fixed, inertia, money, number, power
from ufls_dsl.results.figures.changing_settings import changing_settings
from ufls_dsl.results.figures.node_figures import values_of
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.rules import rule_totals

_MOST_SETTINGS = 20
_WIDEST_PATH = 44
_IN_UNIT: dict[str, Callable[[float], str]] = {"MW": power, "MWs": inertia, "MWh": energy}


def system_chapter(period: Period) -> Chapter:
    model, schedule, hours = period.model, period.schedule, period.hours
    imported, exported = hours @ schedule.import_mw, hours @ schedule.export_mw
    cost = period.weight @ period.table.by_kind["interconnector"].costs["trade"]
    links = [
        [link.name, energy(imported[at]), energy(exported[at]), money(cost[at], model.currency)]
        for at, link in enumerate(model.interconnectors)
    ]
    flows = [values_of(model, schedule, "storage.inflow"), schedule.discharge_mw, schedule.spill_mw]
    reservoirs = [
        [store.name, *map(energy, mwh)]
        for store, mwh in zip(model.storage, (hours @ np.array(flows)).T, strict=True)
        if store.inflow_mw or mwh[0]
    ]
    return Chapter(
        "Rules, trade and changing data",
        _rules(period),
        _listing("Interconnectors", ["Link", "Imported", "Exported", "Net cost"], links),
        _listing("Reservoirs", ["Store", "Inflow", "Discharged", "Spilt"], reservoirs),
        _settings(period),
    )


def name_column(heading: str, names: Sequence[str]) -> Column:
    return Column(heading, names, words=True, fold_at=_WIDEST_PATH)


def rule_amount(value: float, unit: str) -> str:
    return _IN_UNIT[unit](value) if unit in _IN_UNIT else f"{number(value)} {unit}".rstrip()


def _rules(period: Period) -> Section | None:
    rows = [
        [
            rule.name,
            rule_amount(rule.least_margin, rule.unit),
            fixed(rule.binding_steps),
            fixed(rule.broken_steps),
            rule_amount(rule.most_short, rule.unit) if rule.broken_steps else MISSING,
            money(rule.penalty, period.model.currency) if rule.soft else MISSING,
        ]
        for rule in rule_totals(period)
    ]
    headings = ["Rule", "Least margin", "Binds", "Broken", "Worst shortfall", "Penalty"]
    return _listing(
        "Rules",
        headings,
        rows,
        "Binds and Broken count the steps at which the rule is only just met, or is not met.",
    )


def _settings(period: Period) -> Section | None:
    model, chosen = period.model, period.nodes
    weights, settings = period.weight[chosen], list(changing_settings(model, period.schedule))
    settings.sort(key=lambda setting: not np.ptp(setting[1][chosen]))  # steady ones go last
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
