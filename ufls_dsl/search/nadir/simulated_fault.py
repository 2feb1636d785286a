"""One fault at one solution: the limits that apply there, and a cut for each that it breaks.

After its quantities come its binaries. For each tier they say whether the loss pays for it, whether
it is armed, and whether this swing may reach it. For each trigger, one says whether it may be
reached. A limit holds for some values of the binaries, and a big-M term relaxes its cut for others.

Where overshoot is limited, a tier within the `relay` margin of the nadir counts as one that it may
reach, and the overshoot is then limited both with and without that tier's trip.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple, TypeAlias

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.physics.fault_dynamics import FaultDynamics
from ufls_dsl.physics.limits import Limit, Stage, is_damped, rocof_limit, stage_limits, stage_of
from ufls_dsl.physics.planes import INERTIA, LOSS, ROCOF_INERTIA, Plane
from ufls_dsl.physics.reaching import reaching
from ufls_dsl.physics.recovery import NEAR, Latched, LateLimit, Recovery
from ufls_dsl.physics.simulator import Relay
from ufls_dsl.search.nadir.faults import NOISE

WHOLE = 1e-6
NO_LOSS = 1e-6
LOCAL_BIG_M = 1.25  # times what the cut needs at the solution where it is made
LEAST_BIG_M = 0.05
LEAST_SETTING_HZ = 1e-3  # a relay is never raised to the nominal frequency
FAR_BEYOND = 0.02  # if the first swing passes a limit by this share, the recovery is not simulated

Row: TypeAlias = tuple[Floats, float]  # weights·values ≥ least


class Condition(NamedTuple):
    """The binaries, by their place among the values, that are off and on wherever a limit holds."""

    off: tuple[int, ...] = ()
    on: tuple[int, ...] = ()


@dataclass(eq=False)
class SimulatedFault:
    dynamics: FaultDynamics
    relays: list[Relay]
    relay_margin_hz: float
    limits_rocof: bool
    is_worst: bool
    decided: Bools  # by binary: whether it is a decision
    bounds: tuple[Floats, Floats]  # on the quantities
    constants: Floats  # the part of each value that is no decision
    values: Floats
    local: bool  # as `SimulatedFaults` has it

    def __post_init__(self) -> None:
        first, count = self.dynamics.quantities, len(self.relays)
        self._quantities, self._tiers = self.values[:first].copy(), count * (self.dynamics.way > 0)
        # There is less than the least inertia only in the search for the limits that fail.
        inertias = self._quantities[INERTIA : ROCOF_INERTIA + 1]
        inertias.clip(self.dynamics.least_inertia_s * self.values[LOSS], out=inertias)
        # Where each kind of binary begins.
        starts = (first + kind * count for kind in range(4))
        self._paid, self._armed, self._reached, self._triggered = starts
        self._paid_for = self._count(self._paid, self._tiers)
        self._may_reach = min(self._count(self._reached, self._tiers), self._paid_for)
        self._may_trigger = self._count(self._triggered, len(self.dynamics.triggers_hz))
        self._known: dict[tuple[int, float], list[Limit]] = {}
        system = self.dynamics.system
        limits_overshoot = bool(system.max_rise_hz or system.settled_deviation_hz)
        self._clearance_hz = self.relay_margin_hz * limits_overshoot

    @cached_property
    def excess(self) -> float:
        late = (limit.excess for limit, _ in self._late)
        return max([self.early_excess, self._latch_excess, *late])

    @property
    def early_excess(self) -> float:
        """Up to the first nadir. With margins that is deeper, so it is not judged as stated."""
        return self._first_excess if self.is_worst else -np.inf

    def cuts(self, tolerance: float, with_recovery: bool) -> Iterator[Row]:
        for limit in self._rocof:
            if limit.excess > tolerance and (plane := limit.cut(self._quantities, self.local)):
                yield self._row(plane, Condition())
        stages = [*self._stages_by_payment(tolerance)] if self.is_worst else []
        for stage, condition in stages + (self._latch_stages if with_recovery else []):
            for limit in self._limits(stage):
                if limit.excess > tolerance and (plane := limit.cut(self._quantities, self.local)):
                    yield self._row(plane, condition, local=self.local)
        claims = set()
        for late, condition in self._late if with_recovery else ():
            if late.excess > tolerance:
                claims |= {binary for binary in condition.off if self._is_on(binary)}
                if not any(map(self._is_on, condition.off)) and (plane := late.plane()) is not None:
                    yield self._row(plane, condition)
        yield from map(self._must_reach, sorted(claims))

    def wasted_binaries(self) -> Bools:
        """By binary: the tiers that it need not pay for, nor reach."""
        wasted = np.zeros(len(self.values), bool)
        paid = self._paid_for * bool(self.values[LOSS] > NO_LOSS)
        if not self.decided[: self._tiers].any():
            return wasted[self._paid :]
        while paid and self._worst(self._paying(paid - 1)[0]) <= 10 * NOISE:
            paid -= 1
        for first in (self._paid, self._reached):
            wasted[first + paid : first + self._tiers] = True
        return wasted[self._paid :]

    @property
    def _plant_bounds(self) -> tuple[Floats, Floats]:
        return self.constants[: self._paid], self.bounds[1]

    def _count(self, first: int, count: int) -> int:
        return int((self.values[first : first + count] > WHOLE).sum())

    def _is_on(self, binary: int) -> bool:
        return bool(self.values[binary] > 1 - WHOLE)

    def _is_decided(self, binary: int) -> bool:
        return bool(self.decided[binary - self._paid])

    def _short_of_tier(self, first: int, tier: int, margin_hz: float) -> tuple[Stage, Condition]:
        """For a loss whose binaries from `first` on are set for the tiers before this one."""
        armed = tier < self._tiers and self._is_on(self._armed + tier)
        stage = stage_of(self.relays, self.dynamics.limit_hz, tier, armed, margin_hz)
        off = (first + tier,) if tier < self._tiers else ()
        return stage, Condition(off, (self._armed + tier,) if armed else ())

    def _paying(self, tiers: int) -> tuple[Stage, Condition]:
        return self._short_of_tier(self._paid, tiers, self.relay_margin_hz)

    @cached_property
    def _first_excess(self) -> float:
        if self.values[LOSS] <= NO_LOSS:
            return -np.inf
        stage, _ = self._paying(self._paid_for)
        return max([self._worst(stage), *(limit.excess for limit in self._rocof)])

    @cached_property
    def _latch_stages(self) -> list[tuple[Stage, Condition]]:
        """It must stop short of any relay or trigger whose binary says that it is not reached.

        Those binaries only select the cuts on the recovery. So they are left free, and need no
        branching, unless the recovery is marginal.
        """
        if (recovery := self._recovery) is None:
            return []
        if not recovery.is_marginal and all(
            limit.excess <= -NEAR for limit in self._if_near_tiers_trip(recovery, self._paid_for)
        ):
            return []
        stages, triggers_hz = [self._paying(self._paid_for)], self.dynamics.triggers_hz
        if self._may_reach < self._paid_for:
            stages.append(self._short_of_tier(self._reached, self._may_reach, self._clearance_hz))
        if self._may_trigger < len(triggers_hz):
            at_hz, (stage, condition) = triggers_hz[self._may_trigger] * (1 - 1e-9), stages[-1]
            relays = [relay for relay in stage.relays if relay.fall_hz < at_hz]
            could_help = any(r.fall_hz < at_hz for r in self.relays[len(relays) : self._tiers])
            off = (self._triggered + self._may_trigger, *(condition.off if could_help else ()))
            if at_hz < stage.limit_hz:
                stages.append((Stage(relays, at_hz), Condition(off)))
        return stages[1:]

    @property
    def _latch_excess(self) -> float:
        return max((self._worst(stage) for stage, _ in self._latch_stages), default=-np.inf)

    def _stages_by_payment(self, tolerance: float) -> Iterator[tuple[Stage, Condition]]:
        """The stage paid for, and each later one while they fail, since a solver would try it."""
        for tiers in range(self._paid_for, self._tiers + 1):
            stage, condition = self._paying(tiers)
            may_pay = tiers < self._tiers and self._is_decided(self._paid + tiers)
            if may_pay and self._gains_nothing_by(tiers):
                continue
            yield stage, condition
            if not may_pay or self._worst(stage) <= tolerance:
                return

    def _gains_nothing_by(self, tier: int) -> bool:
        """Whether the next tier is sure to trip with it. The next stage's row then holds here."""
        armed = self._armed + tier + 1
        if tier + 1 >= self._tiers or self._is_decided(armed) or not self._is_on(armed):
            return False
        return self._paying(tier)[0] == self._paying(tier + 1)[0]

    @cached_property
    def _rocof(self) -> list[Limit]:
        return [rocof_limit(self.dynamics, self._quantities)] if self.limits_rocof else []

    def _limits(self, stage: Stage) -> list[Limit]:
        if (key := (len(stage.relays), stage.limit_hz)) not in self._known:
            limits = stage_limits(self.dynamics, self._quantities, stage)
            if is_damped(self.dynamics, self._quantities, stage):
                limits = islice(limits, 1)  # the others need a simulation, which would be stiff
            self._known[key] = [*limits]
        return self._known[key]

    def _worst(self, stage: Stage) -> float:
        return max(limit.excess for limit in self._limits(stage))

    @cached_property
    def _recovery(self) -> Recovery | None:
        """With every tier that it pays for, whatever its other binaries say."""
        dynamics, (stage, _) = self.dynamics, self._paying(self._paid_for)
        is_whole = not self._paid_for or self._is_on(self._paid + self._paid_for - 1)
        if not (dynamics.recovers and is_whole and -np.inf < self._first_excess <= FAR_BEYOND):
            return None
        return None if is_damped(dynamics, self._quantities, stage) else self._recover(stage)

    def _recover(self, stage: Stage) -> Recovery:
        relay_hz = np.inf
        if self.dynamics.way < 0 and self.relays and self._is_on(self._armed):
            relay_hz = self.relays[0].fall_hz - self.relay_margin_hz
        return Recovery(self.dynamics, self._quantities, stage, self._plant_bounds, relay_hz)

    def _if_near_tiers_trip(self, recovery: Recovery, tiers: int) -> list[LateLimit]:
        """The limits on overshoot, if each of the first `tiers` that it only just misses trips.

        They share the raised setting of the last, since an earlier trip would keep it clear.
        """
        reached, margin_hz = recovery.latched.tiers, self._clearance_hz
        near = sum(r.fall_hz - margin_hz < recovery.deepest_hz for r in self.relays[:tiers])
        if near <= reached or not margin_hz:
            return []
        relays = self.relays[:reached]
        least_hz = relays[-1].fall_hz if relays else LEAST_SETTING_HZ
        raised_hz = max(self.relays[near - 1].fall_hz - margin_hz, least_hz)
        relays += [relay._replace(fall_hz=raised_hz) for relay in self.relays[reached:near]]
        limits = self._recover(Stage(relays, self.dynamics.limit_hz)).surplus_limits
        latched = Latched(near, recovery.latched.triggers)
        return [limit._replace(latched=latched) for limit in limits]

    @cached_property
    def _late(self) -> list[tuple[LateLimit, Condition]]:
        """Those whose cuts would remove this solution: a fraction of a binary relaxes a cut."""
        if (recovery := self._recovery) is None or self._latch_excess > FAR_BEYOND:
            return []
        stage, of_stage = self._paying(self._paid_for)
        if self._latch_stages:
            stage, of_stage = self._latch_stages[-1]
            recovery = self._recover(stage)
        every = [*recovery.limits, *self._if_near_tiers_trip(recovery, self._may_reach)]
        limits = [(limit, self._condition(limit, of_stage)) for limit in every]
        return [(limit, condition) for limit, condition in limits if self._applies(condition)]

    def _condition(self, limit: LateLimit, of_stage: Condition) -> Condition:
        counts = self._tiers, len(self.dynamics.triggers_hz)
        chains = [*zip((self._reached, self._triggered), limit.latched, counts, strict=True)]
        off = [first + some for first, some, count in chains if some < count]
        on = [first + some - 1 for first, some, _ in chains if some]
        off *= not limit.holds_with_more
        on = on * (not limit.holds_with_fewer) + [self._armed] * limit.for_relay
        if limit.for_stage:
            off, on = [*{*off, *of_stage.off}], [*on, *of_stage.on]
        return Condition(tuple(off), tuple(on))

    def _applies(self, condition: Condition) -> bool:
        """A binary that is wrongly on counts too, since `_must_reach` then cuts it off."""
        if any(map(self._is_on, condition.off)):
            return True
        are_off = all(self.values[binary] <= WHOLE for binary in condition.off)
        return are_off and all(map(self._is_on, condition.on))

    def _must_reach(self, binary: int) -> Row:
        """A reverse cut: the fall must reach the relay or trigger whose binary is on."""
        if binary < self._triggered:
            at_hz = self.relays[binary - self._reached].fall_hz
        else:
            at_hz = self.dynamics.triggers_hz[binary - self._triggered]
        earlier = [relay for relay in self.relays[: self._may_reach] if relay.fall_hz < at_hz]
        plane = reaching(self.dynamics, self._quantities, self._plant_bounds, earlier, at_hz)
        return self._row(plane, Condition(on=(binary,)), -1.0)

    def _row(
        self, plane: Plane, condition: Condition, side: float = 1.0, local: bool = False
    ) -> Row:
        """With `side` −1, the loss is held above the plane."""
        weights, least = np.zeros(len(self.values)), -side * plane.height
        own = weights[: self._paid]
        own[:] = side * plane.slopes
        own[LOSS] -= side
        big_m = max(least - float(own @ np.where(own > 0, *self.bounds)), 0.0)
        needed = LOCAL_BIG_M * max(1 - plane.max_loss(self._quantities), 0.0) + LEAST_BIG_M
        for binary in condition.off:
            weights[binary] += min(big_m, needed) if local else big_m
        for binary in condition.on:
            weights[binary] -= big_m
        return weights, least - big_m * len(condition.on)
