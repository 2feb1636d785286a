"""How offers are gathered for a simulation.

All offers of one service act as one holding, unless it has a droop: then each runs out on its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.compiler.dynamics.swings import Swing
from ufls_dsl.compiler.matrices import membership
from ufls_dsl.compiler.plant.bounds import PlantBounds
from ufls_dsl.ir import CurvePoint, Model, Service
from ufls_dsl.ir.kinds import Assets
from ufls_dsl.ir.model import OWN_LIMITS
from ufls_dsl.ir.series import most
from ufls_dsl.physics.fault_dynamics import QUICKEST_FALL_S, FaultDynamics
from ufls_dsl.physics.planes import HOLDINGS
from ufls_dsl.physics.simulator import Simulator


@dataclass(frozen=True, eq=False)
class Holdings:
    """The first are the services' own. With a droop, that has only the probe for its price."""

    assets: Assets
    service: Ints
    way: Floats  # 1 if it answers a fall, and −1 if a rise
    of_offer: Floats  # [offer, holding]
    rated_mw: Floats  # by offer with a droop, for each unit; else 0
    units: Floats  # by offer
    most_mw: Floats  # by offer
    usual_gain: Floats  # the capacity behind each MW
    dynamics: tuple[FaultDynamics, ...]  # by swing; like swings share one

    @classmethod
    def of(cls, model: Model, swings: Sequence[Swing], elastic: bool) -> "Holdings":
        """If `elastic`, the last two are ideal services, up and down, for what is short."""
        system, services, offers = model.system, model.services, model.offers
        droops = np.array([services[offer.service].droop is not None for offer in offers], bool)
        own = np.array([offer.service for offer in offers], dtype=np.int64)
        ideal = _ideal_services(swings) if elastic else ()
        service = np.append(np.arange(len(services)), own[droops])
        service = np.append(service, len(services) + np.arange(len(ideal)))
        place = np.where(droops, len(services) + np.cumsum(droops) - 1, own)
        rated = droops * np.array(
            [model.rated_mw(o) or most(model.renewables[o.owner].available_mw) for o in offers]
        )
        assets = model.assets
        units = assets.units[assets.of_offer]
        most_mw = PlantBounds(model).response_mw
        used_up_at_limit = [
            system.frequency_hz * (each.droop or 1.0) / (system.max_deviation_hz or 1.0)
            for each in services
        ]
        gain = np.maximum(rated * units, 1e-9) / np.maximum(most_mw, 1e-9)
        gain = np.concatenate([used_up_at_limit, gain[droops], np.ones(len(ideal))])
        owners = [offer[:2] for offer in offers]
        plant = np.full(len(service), -1)
        plant[place[droops]] = np.array([owners.index(owner) for owner in owners], int)[droops]
        services, shared, dynamics = (*services, *ideal), {}, []
        for swing in swings:
            limits = (getattr(swing.system, name) for name in OWN_LIMITS)
            relief = model.relief(swing.margins)
            kind = swing.way, swing.limits_recovery, relief, *limits
            if kind not in shared:
                simulator = Simulator(swing.system, services, relief)
                shared[kind] = FaultDynamics(
                    simulator, swing.way, service, plant, gain, swing.limits_recovery
                )
            dynamics.append(shared[kind])
        way = np.array([1.0 if each.direction == "up" else -1.0 for each in services])[service]
        of_offer = membership(place, len(service))
        return cls(assets, service, way, of_offer, rated, units, most_mw, gain, tuple(dynamics))

    @property
    def quantities(self) -> int:
        return HOLDINGS + 2 * len(self.service)

    @property
    def most(self) -> Floats:
        """[amount held or capacity, holding], with all plant running."""
        return np.array([self.most_mw, self.rated_mw * self.units]) @ self.of_offer

    def placed(self, held: Floats, capacity: Floats) -> Floats:
        """Among a fault's quantities, from figures whose last axis is the holding."""
        first = np.zeros((*held.shape[:-1], self.quantities - 2 * len(self.service)))
        return np.concatenate([first, held, capacity], axis=-1)


def _ideal_services(swings: Sequence[Swing]) -> tuple[Service, Service]:
    """All but instant, and in full well within every limit."""
    limits = [
        (s.system.max_deviation_hz, s.system.max_rise_hz, s.system.settled_deviation_hz)
        for s in swings
    ]
    full_hz = min(hz for own in limits for hz in own if hz) / 2
    curve = CurvePoint(deviation_hz=0.0, share=0.0), CurvePoint(deviation_hz=full_hz, share=1.0)
    up = Service(name="", curve=curve, lag_s=QUICKEST_FALL_S, lead_s=QUICKEST_FALL_S)
    return up, up.model_copy(update={"direction": "down"})
