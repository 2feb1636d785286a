"""Marginal prices, and what each provider would earn at them."""

import numpy as np
from rich.console import Group

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import Model
from ufls_dsl.ir.rules import RULE_UNITS
from ufls_dsl.reports.earnings import earnings_listing, pricing_note
from ufls_dsl.reports.formatting import decimals_for, fixed, number
from ufls_dsl.reports.terminal.layout import Column, Figures, aside, section
from ufls_dsl.reports.terminal.listings import listing_section
from ufls_dsl.reports.terminal.steps import step_section
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.data.schedule import Prices, Schedule
from ufls_dsl.results.figures.spread import by_step

_MOST_EARNERS = 20
_MOST_DECIMALS = 6  # beyond this, a price is the solver's noise


def prices_section(model: Model, schedule: Schedule, prices: Prices) -> Group:
    columns = []
    for name, unit, values in _products(model, prices):
        expected = by_step(schedule.window.tree, values).expected
        largest = np.abs(np.nan_to_num(expected)).max().round(_MOST_DECIMALS)
        decimals = min(max(decimals_for(largest, 3), 2), _MOST_DECIMALS)
        columns.append(Column([name, unit], [fixed(price, decimals) for price in expected]))
    return step_section("Prices", model, schedule, *columns, remark=pricing_note(prices))


def price_range_section(model: Model, prices: Prices, steps: Bools) -> Group:
    products = _products(model, prices)
    return section(
        "Prices",
        Figures(
            Column(["Product"], [name for name, _, _ in products], words=True),
            *(
                Column(
                    [header],
                    [
                        number(round(float(of(values[steps])), _MOST_DECIMALS))
                        for _, _, values in products
                    ],
                )
                for header, of in (("Lowest", np.min), ("Mean", np.mean), ("Highest", np.max))
            ),
            Column([""], [unit for _, unit, _ in products], words=True),
        ),
        aside(pricing_note(prices)),
    )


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


def earnings_section(outcome: Result | Run) -> Group | None:
    listing = earnings_listing(outcome, _MOST_EARNERS)
    return listing and listing_section(listing)
