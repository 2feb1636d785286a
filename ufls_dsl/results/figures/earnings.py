"""What each provider would earn at the marginal prices, and the uplift that it would need.

Everything held is paid for at one price. That includes the inertia and response of a unit whose
own trip is a contingency, although they are worth nothing against that loss.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model
from ufls_dsl.ir.rules import RULE_UNITS
from ufls_dsl.results.data.schedule import Prices
from ufls_dsl.results.figures.period import Period


@dataclass(frozen=True)
class Earning:
    """Expected revenue and cost. A store's `energy` is net of its charging."""

    kind: str  # such as "generator"
    name: str
    energy: float
    inertia: float
    response: dict[str, float]  # by service
    cost: float = 0.0

    @property
    def total(self) -> float:
        return self.energy + self.inertia + sum(self.response.values())

    @property
    def uplift(self) -> float:
        """The payment that would make it whole over the period."""
        return max(self.cost - self.total, 0.0)


class Product(NamedTuple):
    name: str
    unit: str  # of its price
    price: Floats  # by node
    is_service: bool = False


def priced_products(model: Model, prices: Prices) -> list[Product]:
    currency = model.currency or "1"
    products = [Product("Energy", f"{currency}/MWh", prices.energy_per_mwh)]
    if model.has_use_for_inertia:
        products.append(Product("Inertia", f"{currency}/MWs/h", prices.inertia_per_mws))
    for service, price in zip(model.services, prices.response_per_mw.T, strict=True):
        products.append(Product(service.name, f"{currency}/MW/h", price, is_service=True))
    for rule, price in zip(model.rules, prices.rule_per_unit.T, strict=True):
        products.append(Product(rule.name, RULE_UNITS[rule.unit].replace("money", currency), price))
    return products


def earnings(period: Period | None) -> tuple[Earning, ...]:
    """Empty without prices."""
    if period is None or (prices := period.prices) is None:
        return ()
    model, schedule, table = period.model, period.schedule, period.table
    assets, costs = table.assets, period.weight @ np.sum([*table.costs().values()], axis=0)

    def paid(price: Floats, quantity: Floats) -> float:
        return float(np.nansum(period.hours * price * quantity))

    response = [{service.name: 0.0 for service in model.services} for _ in assets]
    for at, offer, held in zip(assets.of_offer, model.offers, schedule.response_mw.T, strict=True):
        price = prices.response_per_mw[:, offer.service]
        response[at][model.services[offer.service].name] += paid(price, held)
    with_power_first = sorted(range(len(assets)), key=lambda at: not assets[at].kind.has_power)
    return tuple(
        Earning(
            kind=assets[at].kind.name,
            name=assets[at].name,
            energy=paid(prices.energy_per_mwh, table.power_mw[:, at]),
            inertia=paid(prices.inertia_per_mws, table.inertia_mws[:, at]),
            response=response[at],
            cost=float(costs[at]),
        )
        for at in with_power_first
    )
