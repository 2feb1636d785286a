"""The convex form of one contingency's nadir condition, and how `tolerance` is shared out."""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.security.fault_range import FaultRange, delivered
from ufls_dsl.compiler.security.levels import may_reach_relays
from ufls_dsl.compiler.security.paper import Paper
from ufls_dsl.compiler.security.ramp_energy import RampEnergy
from ufls_dsl.compiler.security.shedding import Convexification
from ufls_dsl.compiler.security.tight import Tight
from ufls_dsl.ir import Model
from ufls_dsl.physics.chords import place_rays
from ufls_dsl.physics.tangents import exact_root

# Shares of the tolerance. Tangents cost integers and chords do not, so tangents get the most.
# Relaxed nodes have no tangents.
TANGENT_SHARE = 0.75
RELAXED_CHORD_SHARE = {"tight": 1.0, "paper": 0.5}
# A chord's error is set against the energy of its own ramp, and for the rest against the least
# inertia. That part lets the chords reach zero.
OWN_ENERGY_SHARE = 0.8
# The tolerance holds where the loss needs at least this long to use up the allowed deviation.
QUICKEST_FALL_S = 0.05


@dataclass(frozen=True, eq=False)
class NadirShape:
    limits: FaultRange
    shedding: Convexification | None  # None if the loss must not reach the relays, or is exact
    whole: tuple[RampEnergy, ...]  # by ramp, at whole-unit nodes
    relaxed: tuple[RampEnergy, ...]

    @classmethod
    def of(cls, model: Model, limits: FaultRange, chords: bool) -> "NadirShape":
        contingency, settings = limits.contingency, model.solve
        quickest_s = max(limits.least_energy, QUICKEST_FALL_S)
        shedding: Convexification | None = None
        if may_reach_relays(model, contingency):
            shedding = (
                Paper(model, limits)
                if settings.convexification == "paper"
                else Tight(model, limits, settings.tolerance * TANGENT_SHARE, quickest_s)
            )

        def ramp_energies(error: float) -> tuple[RampEnergy, ...]:
            energies = []
            for ramp in limits.ramps:
                least, most = 0.0, 1.0
                if ramp == limits.slowest:
                    share = shedding.least_ramp_share if shedding else limits.least_slow_share
                    least = share / max(limits.most_response[-1], 1.0)
                    most = limits.most_armed_ratio if shedding else 1.0
                elif limits.completes_before_nadir(ramp):
                    energies.append(RampEnergy(ramp, np.ones(1)))  # used in full, so linear
                    continue
                spare_s = ramp.delay_s + quickest_s * (1 / OWN_ENERGY_SHARE - 1)
                offset = 2 * spare_s / ramp.delivery_s
                rays = place_rays(least, most, error * OWN_ENERGY_SHARE, offset)
                energies.append(RampEnergy(ramp, rays if chords else None))
            return tuple(energies)

        return cls(
            limits,
            shedding,
            ramp_energies(settings.tolerance * (1 - TANGENT_SHARE)),
            ramp_energies(settings.tolerance * RELAXED_CHORD_SHARE[settings.convexification]),
        )

    @classmethod
    def exact(cls, limits: FaultRange) -> "NadirShape":
        """The exact condition, to which the search converges. It tells where the nadir binds."""
        ramps = tuple(RampEnergy(ramp, None) for ramp in limits.ramps)
        return cls(limits, None, ramps, ramps)

    def unarmed_energy(self, loss: Floats, response: Floats) -> Floats:
        """The least that the constraints allow, with the loss shared as at the true nadir."""
        ramps = self.limits.ramps
        times = np.unique([time for ramp in ramps for time in (ramp.delay_s, ramp.end_s)])
        arrived = response @ delivered(ramps, times).T
        stretch = np.maximum(np.diff(arrived, axis=1), 1e-12)
        passed = np.clip((loss[:, None] - arrived[:, :-1]) / stretch, 0, 1)
        shares = response * delivered(ramps, times[0] + passed @ np.diff(times))
        return self._spent(shares, response)

    def armed_energy(
        self, level: int, shed: Floats, loss: Floats, response: Floats
    ) -> tuple[Floats, Floats]:
        """The least that a level's cone allows, and the least that its guard does."""
        covered = np.minimum(np.cumsum(response[:, :-1], axis=1), loss[:, None])
        shares = np.diff(covered, axis=1, prepend=0.0)
        slow_share, slowest = loss - shares.sum(axis=1), self.limits.slowest
        spent = self._spent(shares, response) + slow_share * slowest.delay_s
        slow, ramp = response[:, -1], self.whole[-1]
        if self.shedding is None:
            z = ramp.value(exact_root(slow_share, shed), slow)
        else:
            z = self.shedding.least_energy(level, shed, slow_share, slow, ramp)
        # That z is not negative is part of the guard.
        cone = np.where(z > 0, spent + z, -np.inf)
        return cone, spent + (self.limits.guard_s - slowest.delay_s) * slow_share

    def _spent(self, shares: Floats, response: Floats) -> Floats:
        spent = np.zeros(len(shares))
        for ramp, share, size in zip(self.whole, shares.T, response.T, strict=False):
            spent += share * ramp.ramp.delay_s + ramp.value(share, size)
        return spent
