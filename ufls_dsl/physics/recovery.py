"""The limits of one fault after its first nadir: settling, overshoot, rebound, a later swing.

They depend on which relays and triggers have latched. One more helps the frequency to settle and
adds to the overshoot, so each plane holds only for the latches with which it was made.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from typing import NamedTuple, TypeAlias

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.physics.fault_dynamics import FARTHEST, PERTURBATION, FaultDynamics
from ufls_dsl.physics.limits import SAFE_SIDE, Stage
from ufls_dsl.physics.planes import DEMAND, FIRM, INERTIA, INSIDE, LOSS, Plane
from ufls_dsl.physics.reaching import deeper_faults
from ufls_dsl.physics.rebound import steepest_rebound
from ufls_dsl.physics.simulator import Disturbance, Trajectory, losses_of

STILL_S = 5.0  # at least: it is at rest once it stands still for as long as its slowest service
STEEPEST = 100.0  # of a limit, by the loss; a little more loss may never be arrested
FAR_OUT = 1.5  # times the settled deviation
NEAR = 0.02  # of a limit
WELL_WITHIN = 0.9  # of a limit
EVERY = slice(None)


class Band(NamedTuple):
    """From `since_s` on, `side` times the fall must be no more than `limit_hz`."""

    side: float
    since_s: float
    limit_hz: float
    unseen: float = 0.0  # the share of it that is used only after a shortened simulation ends

    def used(self, run: Trajectory) -> float:
        """As a share of the limit."""
        since_s = min(self.since_s, run.time_s[-1])
        later = self.side * run.fall_hz[run.time_s.searchsorted(since_s) :]
        farthest = max(self.side * run.fall_at(since_s), float(later.max()))
        return farthest / self.limit_hz + self.unseen

    def first_s(self, run: Trajectory, share: float) -> float:
        """When so much of it is first used."""
        if self.side * run.fall_at(self.since_s) >= share * self.limit_hz:
            return self.since_s
        used = self.side * run.fall_hz * (run.time_s > self.since_s) >= share * self.limit_hz
        return max(float(run.time_s[used.argmax()]), self.since_s)


class Steepness(NamedTuple):
    """The rebound must be no steeper than `limit_hz_per_s`. It is measured as a `Band` is."""

    window_s: float
    limit_hz_per_s: float
    unseen: float = 0.0

    def used(self, run: Trajectory) -> float:
        return steepest_rebound(run, self.window_s).hz_per_s / self.limit_hz_per_s + self.unseen

    def first_s(self, run: Trajectory, _: float) -> float:
        return steepest_rebound(run, self.window_s).end_s


Measure: TypeAlias = Band | Steepness


class Latched(NamedTuple):
    """How many of each, from the shallowest."""

    tiers: int
    triggers: int


class LateLimit(NamedTuple):
    excess: float  # as in `Limit`
    plane: Callable[[], Plane | None]
    latched: Latched
    holds_with_fewer: bool = False
    holds_with_more: bool = False
    for_relay: bool = False  # whether it holds only if the first tier is armed
    for_stage: bool = False  # whether it is the stage's own limit, which other stages lack


class _LatchesDiffer(Exception):
    pass


class Recovery:
    def __init__(
        self,
        dynamics: FaultDynamics,
        quantities: Floats,
        stage: Stage,
        bounds: tuple[Floats, Floats] | None = None,
        relay_hz: float = np.inf,
    ) -> None:
        """`bounds` are about the least and the most of each quantity that the plant allows.

        `relay_hz` is how far a rise may swing back before it is too near an armed tier.
        """
        self._bounds, self._relay_hz = bounds, relay_hz
        self._dynamics, self._quantities, self._way = dynamics, quantities, dynamics.way
        self._stage, self._since = stage, dynamics.system.settle_time_s or 0.0
        still_s = max(dynamics.slowest_s, STILL_S) + max([0.0, *(r.delay_s for r in stage.relays)])
        self._fault = dynamics.fault(quantities, stage.relays, both_ways=True)
        self._run = dynamics.simulator.run(self._fault, self._since, still_s=still_s)
        self._overshoot_hz = -float((self._way * self._run.fall_hz).min())
        self.deepest_hz = float((self._way * self._run.fall_hz).max())
        self.latched = self._latched(self._run)
        self._relays = stage.relays[: self.latched.tiers]
        self._reached_hz = max([0.0, *dynamics.triggers_hz[: self.latched.triggers]])
        # By holding: the triggers that the loss has latched, and those that the overshoot has.
        reached_hz = np.where(dynamics.own, self._reached_hz, self._overshoot_hz)
        latched = (dynamics.trigger_hz > 0) & (dynamics.trigger_hz <= reached_hz)
        self._triggered, self._opposing_triggered = latched & dynamics.own, latched & ~dynamics.own

    @cached_property
    def limits(self) -> list[LateLimit]:
        return [*self.settling(), *self.surplus_limits, *self._later_swing()]

    @cached_property
    def surplus_limits(self) -> list[LateLimit]:
        """Those that shedding too much would break."""
        return [*self.overshoot(), *self._rebound()]

    @property
    def is_marginal(self) -> bool:
        """Whether it is near a limit, or stops only just short of a relay or a trigger."""
        tiers, triggers = self.latched
        missed_hz = [r.fall_hz for r in self._stage.relays[tiers:]]
        missed_hz += self._dynamics.triggers_hz[triggers:]
        just_short = any(self.deepest_hz > hz * (1 - SAFE_SIDE) for hz in missed_hz)
        return just_short or any(limit.excess > -NEAR for limit in self.limits)

    def settling(self) -> Iterator[LateLimit]:
        """On the side of the loss."""
        dynamics, quantities = self._dynamics, self._quantities
        if (settled_hz := dynamics.system.settled_deviation_hz) is None:
            return
        yield self._steady(plane := self._deficit(settled_hz))._replace(holds_with_fewer=True)
        if (most := plane.max_loss(quantities)) > 1e-6 * quantities[LOSS]:
            band = Band(self._way, self._since, settled_hz)
            limit = self._simulated(band, partial(self._by_loss, most))
            yield limit._replace(latched=self._in_time(settled_hz))

    def _in_time(self, settled_hz: float) -> Latched:
        """A latch beyond the settled deviation is of no use if reached after `settle_time`."""
        run, since = self._run, min(self._since, self._run.time_s[-1])
        early = (self._way * run.fall_hz[run.time_s <= since]).max()
        by_hz = max(settled_hz, early, self._way * run.fall_at(since)) + 1e-8
        triggers_hz = self._dynamics.triggers_hz[: self.latched.triggers]
        tiers = sum(relay.fall_hz <= by_hz for relay in self._relays)
        return Latched(int(tiers), int(sum(hz <= by_hz for hz in triggers_hz)))

    def overshoot(self) -> Iterator[LateLimit]:
        dynamics, settled_hz = self._dynamics, self._dynamics.system.settled_deviation_hz
        limits = [(0.0, dynamics.overshoot_limit_hz, False), (self._since, settled_hz, False)]
        limits += [(0.0, self._relay_hz, True)] * (self._relay_hz <= dynamics.overshoot_limit_hz)
        bands = [(Band(-self._way, s, hz), relay) for s, hz, relay in limits if hz and hz < np.inf]
        has_surplus = False
        for band, for_relay in bands if any(self.latched) else ():
            limit = self._steady(self._surplus(band.limit_hz))
            has_surplus |= limit.excess > 1e-3 * self._quantities[LOSS]
            yield limit._replace(holds_with_more=True, for_relay=for_relay)
        for band, for_relay in () if has_surplus else bands:
            yield self._simulated(band)._replace(for_relay=for_relay)

    def _rebound(self) -> Iterator[LateLimit]:
        """Where `max_rise` limits the overshoot, `max_rocof` holds after load is shed too."""
        system = self._dynamics.system
        if not (self.latched.tiers and system.max_rise_hz and (limit := system.max_rocof_hz_per_s)):
            return
        # No mean over a window is steeper than the steepest instant, which is quick to find.
        if Steepness(0.0, limit).used(self._run) > WELL_WITHIN:
            yield self._simulated(Steepness(system.rocof_window_s, limit))

    def _later_swing(self) -> Iterator[LateLimit]:
        """Response against an overshoot can send the frequency deeper than it first went."""
        deviation, limit_hz = self._way * self._run.fall_hz, self._stage.limit_hz
        within = sum(hz < limit_hz for hz in self._dynamics.triggers_hz)
        latched = Latched(self.latched.tiers, min(self.latched.triggers, within))
        if deviation[: deviation.argmax()].min(initial=0.0) < 0:
            limit = self._simulated(Band(self._way, 0.0, limit_hz))
            yield limit._replace(latched=latched, for_stage=True)
        elif self._opposing_triggered.any() and self._dynamics.system.settled_deviation_hz is None:
            yield self._steady(self._deficit(limit_hz))._replace(latched=latched, for_stage=True)

    def _steady(self, plane: Plane) -> LateLimit:
        excess = self._quantities[LOSS] - plane.max_loss(self._quantities)
        return LateLimit(excess, lambda: plane, self.latched)

    def _deficit(self, at_hz: float) -> Plane:
        """loss + opposing triggers ≤ damping + response + relief·shed, at a steady deviation."""
        plane = self._dynamics.steady_state(self._quantities, at_hz, self._relays, self._reached_hz)
        plane.slopes[self._dynamics.held] -= self._opposing_triggered
        return plane

    def _surplus(self, at_hz: float) -> Plane:
        """relief·shed + latched triggers − loss ≤ damping + response, at a steady overshoot."""
        dynamics, quantities = self._dynamics, self._quantities
        against = dynamics.acts & ~dynamics.own
        slopes = dynamics.steady_slopes(quantities, at_hz, against, self._overshoot_hz)
        slopes[dynamics.held] -= self._triggered
        slopes[LOSS] = 2.0
        shed = sum(relay.size_mw for relay in self._relays)
        return Plane(slopes, -shed * (dynamics.simulator.relief + slopes[DEMAND]))

    def _latched(self, run: Trajectory) -> Latched:
        deepest_hz = (self._way * run.fall_hz).max() + 1e-8
        triggers = sum(hz <= deepest_hz for hz in self._dynamics.triggers_hz)
        return Latched(int(np.isfinite(run.reached_s).sum()), int(triggers))

    def _simulated(
        self, band: Measure, plane: Callable[[Measure, float], Plane | None] | None = None
    ) -> LateLimit:
        used = band.used(self._run)

        def cut() -> Plane | None:
            """A frequency that hunts takes minutes to reach its widest swing, so perturbed faults
            are simulated only until it nearly has, and the little that is left is added.
            """
            length_s = 1.2 * band.first_s(self._run, used - max(FIRM, (used - 1) / 4)) + 2.0
            shorter = band.used(self._dynamics.simulator.run(self._fault, length_s))
            unseen = min(max(used - shorter, 0.0), FIRM)
            return (plane or self._tangent)(band._replace(unseen=unseen), length_s)

        return LateLimit(min(used, FARTHEST) - 1 + SAFE_SIDE, cut, self.latched)

    def _excess(self, band: Measure, length_s: float, timed: bool, fault: Disturbance) -> float:
        """A perturbed fault may miss a latch. If `timed`, each latch acts at its original time."""
        if timed:
            times = self._run.reached_s.tolist()
            relays = [
                r._replace(fall_hz=np.inf, reached_s=t)
                for r, t in zip(self._relays, times, strict=False)
            ]
            begun = zip(self._dynamics.simulator.services, self._run.begun_s, strict=True)
            triggered = [
                (s["sign"] * s["trigger"], t) for s, t in begun if s["trigger"] and t < np.inf
            ]
            fault = fault._replace(relays=relays, triggered=triggered)
        run = self._dynamics.simulator.run(fault, length_s)
        if not timed and any(np.less(self._latched(run), self.latched)):
            raise _LatchesDiffer
        return band.used(run) - 1

    def _by_loss(self, most: float, band: Measure, length_s: float) -> Plane | None:
        """The tangent at a smaller loss that just settles, unless that loss misses a latch."""
        quantities = self._quantities
        excess = partial(self._excess, band, length_s, False)
        try:
            found = self._dynamics.plane(excess, quantities, self._relays, most, both_ways=True)
        except _LatchesDiffer:
            return self._settling_tangent(band, length_s)
        # Inertia slows a recovery, and response puts off a latch.
        return found and found.loosened(quantities, EVERY if any(self.latched) else [INERTIA])

    def _tangent(self, band: Measure, length_s: float) -> Plane:
        """At the fault itself, since a larger loss may as well lessen an overshoot as add to it."""
        return self._own_tangent(band, length_s).loosened(self._quantities, EVERY)

    def _settling_tangent(self, band: Measure, length_s: float) -> Plane:
        """A fault that latches just before `settle_time` is far out, and no small change helps it.

        So its plane is made on the way to one that settles, if one is found.
        """
        quantities = self._quantities
        if self._bounds and band.used(self._run) > FAR_OUT:
            edge = self._edge(band, *self._bounds)
            nearer = edge and edge._own_tangent(band, length_s)
            if nearer and nearer.max_loss(quantities) < quantities[LOSS] * (1 - FIRM):
                return nearer.loosened(quantities, EVERY)
        return self._tangent(band, length_s)

    def _edge(self, band: Measure, least: Floats, most: Floats) -> "Recovery | None":
        """A fault with the same latches that just keeps to the limit."""
        quantities = self._quantities

        def keeping(share: float, end: Floats) -> Recovery | None:
            other = Recovery(self._dynamics, quantities + share * (end - quantities), self._stage)
            keeps = other.latched == self.latched and band.used(other._run) < 1
            return other if keeps else None

        dynamics, ends = self._dynamics, [*deeper_faults(self._dynamics, quantities, least, most)]
        stronger = ends[0].copy()
        stronger[dynamics.held][self._triggered] = most[dynamics.held][self._triggered]
        for end in [*ends, stronger]:
            for share in (0.25, 0.5, 0.75, 1.0):
                if found := keeping(share, end):
                    for halvings in range(3, 9):
                        if nearer := keeping(share - 0.5**halvings, end):
                            found, share = nearer, share - 0.5**halvings
                    return found
        return None

    def _own_tangent(self, band: Measure, length_s: float) -> Plane:
        quantities, loss = self._quantities, self._quantities[LOSS]
        fault = self._fault._replace(relays=self._relays)

        def plane(timed: bool) -> Plane:
            excess = partial(self._excess, band, length_s, timed)
            here = excess(fault)

            def gain(changed: Disturbance) -> float:
                return float((here - excess(changed)) * loss)

            slopes = self._dynamics.slopes(gain, fault, quantities, True, {})
            larger = fault._replace(losses=losses_of(self._way * loss * (1 + PERTURBATION)))
            slopes[LOSS] = 1 + max(gain(larger) / (loss * PERTURBATION), -STEEPEST)
            return Plane(slopes, loss * (1 - here - INSIDE) - float(slopes @ quantities))

        with suppress(_LatchesDiffer):
            return plane(timed=False)
        return plane(timed=True)
