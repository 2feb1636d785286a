"""How offers are gathered for a simulation.

All offers of one service act as one holding, unless it has a droop: then each runs out on its own.
"""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.compiler.matrices import membership
from ufls_dsl.compiler.plant.response import most_response_mw
from ufls_dsl.ir import Model
from ufls_dsl.ir.series import most
from ufls_dsl.physics.bearable import Bearable
from ufls_dsl.physics.simulator import Simulator


@dataclass(frozen=True, eq=False)
class Holdings:
    """The first are the services' own. With a droop, that has only the probe for its price."""

    service: Ints
    way: Floats  # 1 if it answers a fall, and −1 if a rise
    of_offer: Floats  # [offer, holding]
    rated_mw: Floats  # by offer with a droop, for each unit; else 0
    units: Floats  # by offer
    most_mw: Floats  # by offer
    usual_gain: Floats  # the capacity behind each MW
    bearable: dict[float, Bearable]  # by way

    @classmethod
    def of(cls, model: Model) -> "Holdings":
        system, services, offers = model.system, model.services, model.offers
        droops = np.array([services[offer.service].droop is not None for offer in offers], bool)
        own = np.array([offer.service for offer in offers], dtype=np.int64)
        service = np.append(np.arange(len(services)), own[droops])
        place = np.where(droops, len(services) + np.cumsum(droops) - 1, own)
        rated = droops * np.array(
            [model.rated_mw(o) or most(model.renewables[o.owner].available_mw) for o in offers]
        )
        units = np.array(
            [model.generators[o.owner].units if o.kind == "generator" else 1.0 for o in offers]
        )
        most_mw = most_response_mw(model)
        used_up_at_limit = [
            system.frequency_hz * (each.droop or 1.0) / (system.max_deviation_hz or 1.0)
            for each in services
        ]
        gain = np.maximum(rated * units, 1e-9) / np.maximum(most_mw, 1e-9)
        gain = np.append(used_up_at_limit, gain[droops])
        simulator = Simulator(system, services, model.ufls.relief if model.ufls else 1.0)
        return cls(
            service,
            simulator.services["sign"][service],
            membership(place, len(service)),
            rated,
            units,
            most_mw,
            gain,
            {way: Bearable(simulator, way, service, gain) for way in (1.0, -1.0)},
        )

    @property
    def quantities(self) -> int:
        return self.bearable[1.0].quantities

    def placed(self, held: Floats, capacity: Floats) -> Floats:
        """Among a fault's quantities, from figures whose last axis is the holding."""
        first = np.zeros((*held.shape[:-1], self.quantities - 2 * len(self.service)))
        return np.concatenate([first, held, capacity], axis=-1)
