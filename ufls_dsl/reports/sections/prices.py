"""Marginal prices, and what each provider would earn at them."""

import numpy as np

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
from ufls_dsl.results.figures.earnings import Product, priced_products
from ufls_dsl.results.figures.period import Period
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


def prices_chapter(period: Period) -> Chapter | None:
    """The page has a chart where the terminal has a table."""
    if period.prices is None:
        return None
    note = _RELAXED if period.prices.relaxed else _FIXED
    products, table = (
        priced_products(period.model, period.prices),
        _ranges if period.steps else _by_step,
    )
    return Chapter(
        "Prices",
        only(TERMINAL, table(period, products, note)),
        only(
            PAGE,
            lambda _: charts.prices_chart(period, products, f"{note} Any band is the full range."),
        ),
        lambda medium: earnings_section(period, _MOST_EARNERS if medium is TERMINAL else None),
    )


def _by_step(period: Period, products: list[Product], note: str) -> Section:
    columns = []
    for name, unit, values, _ in products:
        expected = by_step(period.tree, values).expected
        largest = np.abs(np.nan_to_num(expected)).max().round(_MOST_DECIMALS)
        decimals = min(max(decimals_for(largest, 3), 2), _MOST_DECIMALS)
        columns.append(Column(name, [fixed(price, decimals) for price in expected], unit))
    return step_section("Prices", period, *columns, remark=note)


def _ranges(period: Period, products: list[Product], note: str) -> Section:
    steps = period.nodes
    names, units, series, _ = zip(*products, strict=True)
    ranges = [
        Column(heading, [number(round(float(of(each[steps])), _MOST_DECIMALS)) for each in series])
        for heading, of in (("Lowest", np.min), ("Mean", np.mean), ("Highest", np.max))
    ]
    table = Table(Column("Product", names, words=True), *ranges, Column("", units, words=True))
    return Section("Prices", table, Note(note))
