"""What each provider would earn if it were paid the marginal prices.

Everything held is paid for at one price. That includes the inertia and response of a unit whose
own trip is a contingency, although they are worth nothing against that loss.
"""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import Model
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.data.schedule import Prices, Schedule
from ufls_dsl.results.figures.node_figures import counted, storage_output_mw


@dataclass(frozen=True)
class Earning:
    """Expected revenue, before any costs. A store's `energy` is net of its charging."""

    kind: str  # "generator", "storage", "renewable", "interconnector" or "provider"
    name: str
    energy: float
    inertia: float
    response: dict[str, float]  # by service

    @property
    def total(self) -> float:
        return self.energy + self.inertia + sum(self.response.values())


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
    hours = schedule.window.tree.probability * model.horizon.step_h
    if nodes is not None:
        hours = hours * nodes

    def paid(price: Floats, quantity: Floats | float) -> float:
        return float(np.nansum(hours * price * quantity))

    def earning(kind: str, name: str, output: Floats | float, inertia: Floats | float) -> Earning:
        response = {service.name: 0.0 for service in model.services}
        for offer, held in zip(offers, schedule.response_mw.T, strict=True):
            if (offer.kind, offer.owner_name) == (kind, name):
                price = prices.response_per_mw[:, offer.service]
                response[model.services[offer.service].name] += paid(price, held)
        energy = paid(prices.energy_per_mwh, output)
        return Earning(kind, name, energy, paid(prices.inertia_per_mws, inertia), response)

    offers, stored = model.offers, storage_output_mw(schedule)
    output, online, renewable = schedule.output_mw, schedule.online, schedule.renewable_mw
    synthetic = iter(schedule.synthetic_inertia_mws.T)  # of the stores, and then the renewables
    return (
        *(
            earning("generator", unit.name, output[:, at], online[:, at] * unit.inertia_mws)
            for at, unit in enumerate(model.generators)
        ),
        *(
            earning("storage", s.name, stored[:, at], next(synthetic))
            for at, s in enumerate(model.storage)
        ),
        *(
            earning("renewable", plant.name, renewable[:, at], next(synthetic))
            for at, plant in enumerate(model.renewables)
        ),
        *(
            earning("interconnector", link.name, flow, 0.0)
            for link, flow in zip(model.interconnectors, schedule.flow_mw.T, strict=True)
        ),
        *(earning("provider", p.name, 0.0, p.inertia_mws) for p in model.providers),
    )
