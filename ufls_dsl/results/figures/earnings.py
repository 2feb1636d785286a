"""What each provider would earn at the marginal prices, and the uplift that it would need.

Everything held is paid for at one price. That includes the inertia and response of a unit whose
own trip is a contingency, although they are worth nothing against that loss.
"""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import Model
from ufls_dsl.ir.model import OwnerKind
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.data.schedule import Prices, Schedule
from ufls_dsl.results.figures.node_figures import counted, storage_output_mw
from ufls_dsl.results.figures.plant_costs import plant_costs


@dataclass(frozen=True)
class Earning:
    """Expected revenue and cost. A store's `energy` is net of its charging."""

    kind: str  # "generator", "storage", "renewable", "interconnector" or "provider"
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


def earnings(outcome: Result | Run) -> tuple[Earning, ...]:
    """Over a solve's window, or a simulation without its warm-up. Empty without prices."""
    source = outcome if isinstance(outcome, Result) else outcome.steps
    if source is None or source.schedule is None or source.prices is None:
        return ()
    nodes = None if isinstance(outcome, Result) else counted(outcome.model, source.schedule)
    return _earnings(outcome.model, source.schedule, source.prices, nodes)


def _earnings(
    model: Model, schedule: Schedule, prices: Prices, nodes: Bools | None
) -> tuple[Earning, ...]:
    weight = schedule.window.tree.probability * (1.0 if nodes is None else nodes)
    hours, costs = weight * model.horizon.step_h, plant_costs(model, schedule)

    def paid(price: Floats, quantity: Floats | float) -> float:
        return float(np.nansum(hours * price * quantity))

    def earning(
        kind: OwnerKind, at: int, output: Floats | float, inertia: Floats | float
    ) -> Earning:
        name, cost = model.owners[kind][at].name, float(weight @ costs[kind][:, at])
        response = {service.name: 0.0 for service in model.services}
        for offer, held in zip(offers, schedule.response_mw.T, strict=True):
            if (offer.kind, offer.owner_name) == (kind, name):
                price = prices.response_per_mw[:, offer.service]
                response[model.services[offer.service].name] += paid(price, held)
        energy = paid(prices.energy_per_mwh, output)
        return Earning(kind, name, energy, paid(prices.inertia_per_mws, inertia), response, cost)

    offers, stored = model.offers, storage_output_mw(schedule)
    output, online, renewable = schedule.output_mw, schedule.online, schedule.renewable_mw
    synthetic = iter(schedule.synthetic_inertia_mws.T)  # of the stores, and then the renewables
    return (
        *(
            earning("generator", at, output[:, at], online[:, at] * unit.inertia_mws)
            for at, unit in enumerate(model.generators)
        ),
        *(earning("storage", at, mw, next(synthetic)) for at, mw in enumerate(stored.T)),
        *(earning("renewable", at, mw, next(synthetic)) for at, mw in enumerate(renewable.T)),
        *(earning("interconnector", at, mw, 0.0) for at, mw in enumerate(schedule.flow_mw.T)),
        *(earning("provider", at, 0.0, p.inertia_mws) for at, p in enumerate(model.providers)),
    )
