"""Simulate a fault from its quantities, and make tangent cuts by finite differences.

Scaling all powers and the inertia together leaves the frequency as it was. So the losses that a
limit allows form a cone in the other quantities, which is nearly convex. A tangent plane to it cuts
off losses that are too large, and hardly any others.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import cache, partial
from typing import TypeAlias

import numpy as np
from scipy.optimize import brentq

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.physics.planes import DEMAND, HOLDINGS, INERTIA, INSIDE, LOSS, Plane
from ufls_dsl.physics.responses import DROOP, PLAIN, asked
from ufls_dsl.physics.simulator import Disturbance, Relay, Simulator, losses_of

QUICKEST_FALL_S = 0.05  # at its first rate, no loss may reach the limit sooner
PERTURBATION = 5e-3
FARTHEST = 2.0  # times a limit: a simulation stops there
ROUGH = 0.05  # a cut this deep is loosened by more than the error of cached slopes
ALIKE = 0.12  # faults whose proportions differ by less than about this share cached slopes
MOST_CACHED = 20_000
KNOT_RATIO, LOWEST_KNOT = 1.15, -20  # of the deviation at which a droop saturates, over the limit

# By what share of a limit a fault passes it.
Excess: TypeAlias = Callable[[Disturbance], float]
# The derivative of the largest loss, from a cache key, the perturbed fault and the step.
Sensitivity: TypeAlias = Callable[[Hashable, Callable[[], Disturbance], float], float]


class FaultDynamics:
    """For faults in one direction. Their loss and their deviation count as positive in it."""

    def __init__(
        self,
        simulator: Simulator,
        way: float,
        service: Ints,
        plant: Ints,
        usual_gain: Floats,
        recovers: bool,
    ) -> None:
        """By holding: its `service` and `plant`, and the capacity usually behind a MW of it.

        `recovers` is true if any limit applies after the first nadir.
        """
        self.simulator, self.system, self.way = simulator, simulator.system, way
        self.service, self._usual_gain, self.recovers = service, usual_gain, recovers
        self._plant = plant
        self.held = slice(HOLDINGS, HOLDINGS + len(service))
        self._capacity = slice(self.held.stop, self.held.stop + len(service))
        self.quantities = self._capacity.stop
        services, system = simulator.services[service], simulator.system
        self._droops = services["kind"] == DROOP
        times = services["delay"] + services["delivery"] + 2 * services["lag"]
        self.slowest_s = float(times.max(initial=0.0))
        self._shares: dict[float, Floats] = {}
        self._sensitivities: dict[Hashable, dict[Hashable, float]] = {}
        # By holding: whether it answers the loss, and whether it answers that or the overshoot.
        self.own: Bools = services["sign"] == way
        self.acts: Bools = self.own | (recovers & (services["kind"] != PLAIN))
        self.trigger_hz: Floats = services["trigger"]  # 0 for any other kind
        limits = [system.max_deviation_hz or np.inf, system.max_rise_hz or np.inf]
        self.limit_hz, self.overshoot_limit_hz = limits if way > 0 else limits[::-1]
        self.least_inertia_s = QUICKEST_FALL_S * system.frequency_hz / (2 * self.limit_hz)  # by MW
        within = self.own & (self.trigger_hz > 0) & (self.trigger_hz < self.limit_hz) & recovers
        self.triggers_hz: list[float] = np.unique(self.trigger_hz[within]).tolist()

    def fault(
        self, quantities: Floats, relays: Sequence[Relay] = (), both_ways: bool = False
    ) -> Disturbance:
        some = (quantities[self.held] > 1e-12) & (self.own | both_ways)
        return Disturbance(
            quantities[INERTIA],
            quantities[DEMAND],
            losses_of(self.way * quantities[LOSS]),
            self.service[some],
            quantities[self.held][some],
            np.maximum(quantities[self._capacity][some], 0.0),
            relays,
            plant=self._plant[some],
        )

    def steady_state(
        self, quantities: Floats, at_hz: float, relays: Sequence[Relay], reached_hz: float = 0.0
    ) -> Plane:
        """The loss that is balanced at a steady deviation, with these relays tripped.

        Triggers count as far as that deviation, or `reached_hz`.
        """
        slopes = self.steady_slopes(quantities, at_hz, self.own, reached_hz)
        shed = sum(relay.size_mw for relay in relays)
        return Plane(slopes, shed * (self.simulator.relief - slopes[DEMAND]))

    def steady_slopes(
        self, quantities: Floats, at_hz: float, acting: Bools, reached_hz: float
    ) -> Floats:
        """The gradient of the power from damping and these holdings, just inside a deviation."""
        at_hz, slopes = at_hz * (1 - INSIDE), np.zeros(self.quantities)
        if at_hz not in self._shares:
            # For a droop this is of its capacity, and for any other of what is held.
            services, curves = self.simulator.services, self.simulator.curves
            each = zip(self.service.tolist(), np.where(self._droops, np.inf, 1.0), strict=True)
            asks = [asked(services[at], curves[at], held, 1.0, at_hz) for at, held in each]
            self._shares[at_hz] = np.array(asks)
        shares = self._shares[at_hz] * (acting & (self.trigger_hz <= max(at_hz, reached_hz)))
        held = quantities[self.held]
        capacity = np.where(quantities[self._capacity] > 1e-9, quantities[self._capacity], np.nan)
        runs_out = np.where(np.isnan(capacity), 1 / self._usual_gain, held / capacity) < shares
        slopes[self.held] = np.where(self._droops, runs_out, shares)
        slopes[self._capacity] = shares * (self._droops & ~runs_out)
        slopes[DEMAND] = self.system.load_damping_per_hz * at_hz
        return slopes

    def depth(self, limit_hz: float) -> Excess:
        """The limit on deviation, at the first nadir."""

        def excess(fault: Disturbance) -> float:
            run = self.simulator.run(fault, farthest_hz=limit_hz * FARTHEST)
            if not run.complete:
                return FARTHEST - 1
            for relay, time in zip(fault.relays, run.reached_s.tolist(), strict=True):
                if relay.fall_hz >= limit_hz and time < np.inf:
                    # An instant relay at the limit hides how near it came, but the deficit that
                    # it leaves does not.
                    return run.rate_after(time) / run.rate_after(0.0)
            return float((self.way * run.fall_hz).max()) / limit_hz - 1

        return excess

    def plane(
        self,
        excess: Excess,
        quantities: Floats,
        relays: Sequence[Relay],
        most: float = np.inf,
        limit: Hashable = None,
        both_ways: bool = False,
    ) -> Plane | None:
        """The tangent at the largest loss that meets the limit. None if that is above `most`.

        If the `limit` is named and the loss is far beyond it, cached slopes may be used.
        """
        fault = self.fault(quantities, relays, both_ways)

        @cache
        def beyond(loss: float) -> float:
            return excess(fault._replace(losses=losses_of(self.way * loss))) + INSIDE

        low = high = min(float(quantities[LOSS]), most)
        stride = 1.05
        while beyond(high) <= 0:
            if high >= most or stride > 1e3:
                return None
            low, high, stride = high, min(high * stride, most), stride**2
        while beyond(low) > 0 and stride < 1e9:
            low, high, stride = low / stride, low, stride**2
        loss = brentq(beyond, low, high, rtol=1e-6) if beyond(low) <= 0 else low
        rough = limit is not None and quantities[LOSS] > loss * (1 + ROUGH)

        # Every change is to the safe side, since on the other the fall may never end.
        fault = fault._replace(losses=losses_of(self.way * loss))
        by_loss = (beyond(loss) - beyond(loss * (1 - PERTURBATION))) / (loss * PERTURBATION)
        if by_loss <= 0:
            return Plane(np.eye(self.quantities)[INERTIA] * loss / quantities[INERTIA], 0.0)
        here, known = beyond(loss) - INSIDE, self._cached_near(fault, limit) if rough else {}
        slopes = self.slopes(
            lambda changed: (here - excess(changed)) / by_loss, fault, quantities, both_ways, known
        )
        return Plane(slopes, loss - float(slopes @ quantities))

    def slopes(
        self,
        gain: Callable[[Disturbance], float],
        fault: Disturbance,
        quantities: Floats,
        both_ways: bool,
        known: dict[Hashable, float],
    ) -> Floats:
        """The gradient of `gain` in every quantity but the loss. `known` is the cache."""
        slopes, loss = np.zeros(self.quantities), abs(fault.losses[0, 1])

        def sensitivity(name: Hashable, change: Callable[[], Disturbance], size: float) -> float:
            if name not in known:
                known[name] = gain(change()) / size
            return known[name]

        more = fault.inertia_mws * PERTURBATION
        heavier = partial(fault._replace, inertia_mws=fault.inertia_mws + more)
        slopes[INERTIA] = sensitivity("inertia", heavier, more)
        if damping := self.system.load_damping_per_hz:
            more = PERTURBATION * min(max(fault.demand_mw, loss), loss / damping)
            busier = partial(fault._replace, demand_mw=fault.demand_mw + more)
            slopes[DEMAND] = sensitivity("demand", busier, more)
        acting = self.acts if both_ways else self.own
        slopes[HOLDINGS:] = self._holding_slopes(fault, quantities, sensitivity, acting)
        return slopes

    def _cached_near(self, fault: Disturbance, limit: Hashable) -> dict[Hashable, float]:
        """The slopes found so far at this limit, for faults of about these proportions."""
        shed = sum(relay.size_mw for relay in fault.relays)
        damped = fault.demand_mw * self.system.load_damping_per_hz
        sizes = fault.inertia_mws, fault.held_mw.sum(), fault.capacity_mw.sum(), shed, damped
        loss = abs(fault.losses[0, 1])
        cell = [round(math.log(max(size / loss, 0.1)) / ALIKE) for size in sizes]
        if len(self._sensitivities) >= MOST_CACHED:
            self._sensitivities.clear()
        return self._sensitivities.setdefault((limit, len(fault.relays), *cell), {})

    def _holding_slopes(
        self, fault: Disturbance, quantities: Floats, sensitivity: Sensitivity, acting: Bools
    ) -> Floats:
        """In each holding's size and capacity, from a small probe that is added to the fault.

        The value of a MW of droop capacity depends only on where it saturates. So a few probes
        serve a whole fleet, including the units that are off.
        """
        size, limit_hz = abs(fault.losses[0, 1]) * PERTURBATION, self.system.max_deviation_hz or 1.0
        reach = limit_hz / np.where(self._droops, self.simulator.services["full"][self.service], 1)

        # Against an overshoot, each plant must first withdraw what it gave the other way.
        in_turn = self.simulator.services["follows"][self.service] >= 0
        waits_as = np.where(in_turn & ~self.own, self._plant, -1).tolist()

        def added(at: int, held: float, capacity: float) -> Disturbance:
            return fault._replace(
                service=np.append(fault.service, self.service[at]),
                held_mw=np.append(fault.held_mw, held),
                capacity_mw=np.append(fault.capacity_mw, capacity),
                plant=None if fault.plant is None else np.append(fault.plant, self._plant[at]),
                probes=1,
            )

        def knot(at: int, service: int, number: int) -> tuple[float, float]:
            if number < LOWEST_KNOT:
                return 0.0, 0.0
            share = reaches[at] * KNOT_RATIO**number
            capacity = size / min(share, reaches[at])
            more = partial(added, at, share * capacity, capacity)
            return share, sensitivity((service, number, waits_as[at]), more, capacity)

        held, capacity = quantities[self.held], quantities[self._capacity]
        shares = np.where(capacity > 1e-9, held / np.maximum(capacity, 1e-9), 1 / self._usual_gain)
        numbers = np.floor(np.log(np.maximum(shares / reach, 1e-9)) / math.log(KNOT_RATIO))
        numbers, reaches = np.maximum(numbers, LOWEST_KNOT - 1).astype(int).tolist(), reach.tolist()
        slopes = np.zeros((2, len(self.service)))
        for at in np.flatnonzero(acting).tolist():
            service, number = int(self.service[at]), numbers[at]
            if not self._droops[at]:
                slopes[0, at] = sensitivity(service, partial(added, at, size, 0.0), size)
                continue
            (left, low), (right, high) = knot(at, service, number), knot(at, service, number + 1)
            slope = (high - low) / (right - left)
            slopes[:, at] = slope, low - slope * left
        return slopes.ravel()
