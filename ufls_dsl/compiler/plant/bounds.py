"""The most and the least that each asset can do, at any time and in any scenario."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model
from ufls_dsl.ir.kinds import PLANT_KINDS
from ufls_dsl.scenarios.varying import Varying


class PlantBounds:
    def __init__(self, model: Model) -> None:
        self.model, self.assets = model, (assets := model.assets)
        # By asset: the range of one unit's power while it is online, and its lowest output limit.
        self.least_mw, self.most_mw, self.least_capacity_mw = np.zeros((3, len(assets)))
        for kind in PLANT_KINDS.values():
            own = assets.of_kind[kind.name]
            if kind.output_limit:
                limit = Varying(model, kind.setting(kind.output_limit))
                self.most_mw[own], self.least_capacity_mw[own] = limit.most, limit.least
            if kind.committed:
                self.least_mw[own] = Varying(model, kind.setting("min_output")).least
            for name in reversed(kind.intake_limits):
                intake = Varying(model, kind.setting(name)).most
                self.least_mw[own] = np.where(np.isnan(intake), self.least_mw[own], -intake)
        # A forecast may go above the data, as far as the capacity.
        forecast = [getattr(a.block, "forecast", None) and a.fixed_capacity_mw for a in assets]
        self.most_mw = np.fmax(self.most_mw, np.array(forecast, dtype=float))

        # By offer: the limit for one unit, and what all the units have room for.
        self.offered_mw = Varying(model, "provides.limit").most
        room = np.where([a.kind.has_power for a in assets], self.most_mw - self.least_mw, np.inf)
        each = np.minimum(self.offered_mw, room[assets.of_offer])
        self.response_mw: Floats = each * assets.units[assets.of_offer]
