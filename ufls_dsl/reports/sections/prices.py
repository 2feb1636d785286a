"""Marginal prices, and what each provider would earn at them."""

from collections.abc import Callable

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import Model
from ufls_dsl.ir.rules import RULE_UNITS
from ufls_dsl.reports.blocks import (
    PAGE,
    TERMINAL,
    Chapter,
    Column,
    Note,
    Section,
    Table,
    only,
)
from ufls_dsl.reports.formatting import decimals_for, fixed, number
from ufls_dsl.reports.late_charts import charts
from ufls_dsl.reports.sections.earnings import earnings_section
from ufls_dsl.reports.sections.steps import step_section
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.data.schedule import Prices, Schedule
from ufls_dsl.results.figures.spread import by_step

_FIXED = (
    "These prices hold the units online and the tiers armed fixed. Use them for what one more MW "
    "is worth to this dispatch. They leave out the cost of committing a unit, so they can price "
    "inertia at zero. To value inertia or a service that could replace a unit, use "
    "--prices relaxed."
)
_RELAXED = (
    "These prices treat units and tiers as divisible, so they include the cost of committing a "
    "unit. Use them to value inertia or a service that could replace one. For what one more MW is "
    "worth to this very dispatch, use --prices fixed."
)
_MOST_EARNERS = 20  # in the terminal
_MOST_DECIMALS = 6  # beyond this, a price is the solver's noise


def prices_chapter(
    outcome: Result | Run, prices: Prices, table: Section, axis: Callable[[], "charts.TimeAxis"]
) -> Chapter:
    """The page has a chart where the terminal has `table`."""
    caption = f"{pricing_note(prices)} Any band is the full range."
    return Chapter(
        "Prices",
        only(TERMINAL, table),
        only(PAGE, lambda _: charts.prices_chart(outcome.model, prices, axis(), caption)),
        lambda medium: earnings_section(outcome, _MOST_EARNERS if medium is TERMINAL else None),
    )


def pricing_note(prices: Prices) -> str:
    return _RELAXED if prices.relaxed else _FIXED


def prices_by_step(model: Model, schedule: Schedule, prices: Prices) -> Section:
    columns = []
    for name, unit, values in _products(model, prices):
        expected = by_step(schedule.window.tree, values).expected
        largest = np.abs(np.nan_to_num(expected)).max().round(_MOST_DECIMALS)
        decimals = min(max(decimals_for(largest, 3), 2), _MOST_DECIMALS)
        columns.append(Column(name, [fixed(price, decimals) for price in expected], unit))
    return step_section("Prices", model, schedule, *columns, remark=pricing_note(prices))


def price_ranges(model: Model, prices: Prices, steps: Bools) -> Section:
    names, units, series = zip(*_products(model, prices), strict=True)
    ranges = [
        Column(heading, [number(round(float(of(each[steps])), _MOST_DECIMALS)) for each in series])
        for heading, of in (("Lowest", np.min), ("Mean", np.mean), ("Highest", np.max))
    ]
    table = Table(Column("Product", names, words=True), *ranges, Column("", units, words=True))
    return Section("Prices", table, Note(pricing_note(prices)))


def _products(model: Model, prices: Prices) -> list[tuple[str, str, Floats]]:
    currency = model.currency or "1"
    products = [("Energy", f"{currency}/MWh", prices.energy_per_mwh)]
    if model.has_use_for_inertia:
        products.append(("Inertia", f"{currency}/MWs/h", prices.inertia_per_mws))
    for service, values in zip(model.services, prices.response_per_mw.T, strict=True):
        products.append((service.name, f"{currency}/MW/h", values))
    for rule, values in zip(model.rules, prices.rule_per_unit.T, strict=True):
        products.append((rule.name, RULE_UNITS[rule.unit].replace("money", currency), values))
    return products
