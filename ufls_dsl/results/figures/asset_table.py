"""A schedule by node and asset. The verifier, the figures and the reports all read it."""

from functools import cached_property

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures.operation import OPERATIONS, Settings
from ufls_dsl.scenarios.varying import Varying


class AssetTable:
    """Arrays are by [node, asset], with the assets as in `Model.assets`."""

    def __init__(self, model: Model, schedule: Schedule, setting: Settings | None = None) -> None:
        """The verifier gives `setting`, since it reads the model's series for itself."""
        self.model, self.schedule, self.assets = model, schedule, model.assets
        self.setting = setting or (lambda name: Varying(model, name).by_node(schedule.window))
        self.by_kind = {
            kind: operation(model, schedule, self.setting) for kind, operation in OPERATIONS.items()
        }

    def joined(self, name: str) -> Floats:
        """A field of `Operation`, such as "headroom_mw", for the assets of every kind."""
        values = self._zeros()
        for kind, operation in self.by_kind.items():
            values[:, self.assets.of_kind[kind]] = getattr(operation, name)
        return values

    @cached_property
    def power_mw(self) -> Floats:
        """What each gives the system. It is negative while it takes."""
        return self.joined("power_mw")

    @cached_property
    def online(self) -> Floats:
        return self.joined("online")

    @cached_property
    def synchronous_inertia_mws(self) -> Floats:
        return self.online * self.assets.inertia_mws

    @cached_property
    def synthetic_inertia_mws(self) -> Floats:
        values = self._zeros()
        values[:, self.assets.synthetic] = self.schedule.synthetic_inertia_mws
        return values

    @cached_property
    def inertia_mws(self) -> Floats:
        return self.synchronous_inertia_mws + self.synthetic_inertia_mws

    def response_mw(self, direction: str, weights: Floats | float = 1.0) -> Floats:
        """The response held in one direction. Any `weights` are by service."""
        weights = np.array([s.direction == direction for s in self.model.services]) * weights
        services = [offer.service for offer in self.model.offers]
        return self.summed_by_asset(self.schedule.response_mw * weights[services])

    def summed_by_asset(self, by_offer: Floats) -> Floats:
        values = self._zeros()
        np.add.at(values.T, self.assets.of_offer, by_offer.T)
        return values

    def costs(self) -> dict[str, Floats]:
        """By part of the cost, for the whole step. A store's charging is not among them."""
        services = self.schedule.response_mw * self.setting("provides.price")
        costs = {"services": self.summed_by_asset(services) * self.model.horizon.step_h}
        for kind, operation in self.by_kind.items():
            for part, cost in operation.costs.items():
                costs.setdefault(part, self._zeros())[:, self.assets.of_kind[kind]] += cost
        return costs

    def _zeros(self) -> Floats:
        return np.zeros((self.schedule.window.tree.size, len(self.assets)))
