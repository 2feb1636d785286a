"""Bounds on each contingency's loss, inertia and response, from the model's limits alone."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.matrices import membership
from ufls_dsl.compiler.plant.bounds import PlantBounds
from ufls_dsl.ir import Contingency, Generator, System
from ufls_dsl.scenarios.varying import Varying

# With shed load in its steady state, a loss may ask more of the slowest service than it holds.
# No finite set of tangents or chords then suits every ratio, so `tolerance` holds up to this one.
MOST_RARE_RATIO = 10.0


class Ramp(NamedTuple):
    """The timing of one or more services. Those with the same timing act as one."""

    delay_s: float
    delivery_s: float

    @property
    def end_s(self) -> float:
        return self.delay_s + self.delivery_s


class LossRange(NamedTuple):
    """Below zero where frequency would rise."""

    least: float
    least_real: float  # leaving aside that there may be no unit online to trip
    least_running: float  # with every unit that trips online
    most: float


def delivered(ramps: tuple[Ramp, ...], time_s: Floats) -> Floats:
    """[time, ramp]: the share of each ramp that has arrived."""
    delay, delivery = np.array(ramps).T
    shares: Floats = np.clip((time_s[..., None] - delay) / delivery, 0.0, 1.0)
    return shares


@dataclass(frozen=True, eq=False)
class FaultRange:
    """Power is per unit of `scale_mw`, the largest loss. Energy is in those units times seconds.

    Every bound has the model's margins in it. With plain ramps a fault that is secure with them
    is secure as stated too.
    """

    contingency: Contingency
    system: System  # with the contingency's own limits
    scale_mw: float
    loss_per_mw: float
    response_per_mw: float
    energy_per_mws: float  # B = 2·H·Δ/f0: the energy that inertia gives up within the limit
    least_loss: float
    least_real_loss: float  # as in `LossRange`
    least_running_loss: float
    least_energy: float
    most_energy: float
    ramps: tuple[Ramp, ...]  # the slowest is last
    ramp_of_service: Floats  # [service, ramp]
    most_response: Floats  # by ramp

    @classmethod
    def of(cls, bounds: PlantBounds, contingency: Contingency) -> "FaultRange":
        model, assets = bounds.model, bounds.assets
        left = assets.units.copy()
        for at, count in assets.tripped(contingency).items():
            left[at] -= count
        least_mws = float(left * assets.always_online @ assets.inertia_mws)
        most_mws = float(left @ assets.inertia_mws + assets.most_synthetic_inertia_mws.sum())
        offered = np.minimum(bounds.response_mw, left[assets.of_offer] * bounds.offered_mw)
        by_service = offered @ model.service_of_offer
        timings = [Ramp(service.delay_s, service.delivery_s) for service in model.services]
        # With nothing on offer, any ramp will do to measure the shortfall.
        used = {ramp for ramp, most in zip(timings, by_service, strict=True) if most > 0}
        ramps = sorted(used or timings or [Ramp(0.0, 1.0)], key=lambda r: (r.end_s, r.delivery_s))
        ramps = list(dict.fromkeys(ramps))
        grouping = membership([ramps.index(t) if t in ramps else -1 for t in timings], len(ramps))

        # The range is that of a fall.
        system, margins = model.limits_for(contingency), model.margins
        loss = LossRange(*np.maximum(loss_range_mw(bounds, contingency), 0.0) * (1 + margins.loss))
        assert system.max_deviation_hz is not None
        scale_mw = float(loss.most) or 1.0
        energy_per_mws = 2 * system.max_deviation_hz / system.frequency_hz / scale_mw
        energy_per_mws *= 1 - margins.inertia
        return cls(
            contingency=contingency,
            system=system,
            scale_mw=scale_mw,
            loss_per_mw=(1 + margins.loss) / scale_mw,
            response_per_mw=(1 - margins.response) / scale_mw,
            energy_per_mws=energy_per_mws,
            least_loss=loss.least / scale_mw,
            least_real_loss=loss.least_real / scale_mw,
            least_running_loss=loss.least_running / scale_mw,
            least_energy=least_mws * energy_per_mws,
            most_energy=most_mws * energy_per_mws,
            ramps=tuple(ramps),
            ramp_of_service=grouping,
            most_response=by_service @ grouping * (1 - margins.response) / scale_mw,
        )

    @property
    def slowest(self) -> Ramp:
        return self.ramps[-1]

    @property
    def least_slow_share(self) -> float:
        """A lower bound on the part of the loss that the slowest service must cover."""
        return self.slow_share(self.least_loss)

    @property
    def least_shedding_share(self) -> float:
        """The same bound where load may be shed, and so some unit is online to trip."""
        return self.slow_share(self.least_real_loss)

    def slow_share(self, loss: float) -> float:
        """The part of a loss that is left when the faster services give all that they can."""
        return max(loss - float(self.most_response[:-1].sum()), 0.0)

    @property
    def most_armed_ratio(self) -> float:
        """The largest ratio of the slowest service's share to its size, if load may be shed."""
        return 1.0 if self.contingency.credible else MOST_RARE_RATIO

    @property
    def guard_s(self) -> float:
        """When every faster service is complete and the slowest has begun."""
        return max([self.slowest.delay_s, *(ramp.end_s for ramp in self.ramps[:-1])])

    def completes_before_nadir(self, ramp: Ramp) -> bool:
        """Whether even all the response on offer cannot arrest the fall before this ramp ends."""
        arrived = delivered(self.ramps, np.array(ramp.end_s)) @ self.most_response
        return bool(arrived <= self.least_loss)


def loss_range_mw(bounds: PlantBounds, contingency: Contingency) -> LossRange:
    model, assets, low, high = bounds.model, bounds.assets, bounds.least_mw, bounds.most_mw
    given = Varying(model, "contingency.loss")
    case = [each.name for each in model.contingencies].index(contingency.name)
    lost = list(assets.tripped(contingency).elements())
    certain = [at for at in lost if assets.always_online[at]]

    def lightest(at: int) -> float:
        """The least that the trip of one unit takes, if it is online."""
        kind, block = assets[at].kind, assets[at].block
        if not kind.committed or has_known_share(block) or loses_output(block, contingency):
            return float(low[at])
        return float(bounds.least_capacity_mw[at])

    each, least = [*map(lightest, lost)], float(given.least[case] + low[certain].sum())
    real = least if certain or not lost else min(each)
    return LossRange(
        least, real, given.least[case] + sum(each), given.most[case] + high[lost].sum()
    )


def has_known_share(generator: Generator) -> bool:
    """Whether a unit's share of its class's output is known before the units are committed."""
    return generator.always_online or generator.units <= 1


def loses_output(generator: Generator, contingency: Contingency) -> bool:
    """Whether the units online are taken to share their class's output equally."""
    return not generator.committed or contingency.loses == "output"
