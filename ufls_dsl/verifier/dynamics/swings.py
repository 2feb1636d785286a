"""What the frequency does after a trip, by the simulator and by the plain integration."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model, Service, System
from ufls_dsl.physics.simulator import Course, Disturbance, Relay, Simulator, losses_of
from ufls_dsl.verifier.dynamics.stepping import integrate
from ufls_dsl.verifier.dynamics.trip import Trip


class Swing(NamedTuple):
    """Deviations are in the direction of the loss, and inf if it is never arrested."""

    deepest_hz: float
    rocof_hz_per_s: float
    settled_hz: float  # the largest from `settle_time` on; NaN if the system has none
    stages: int  # how many are reached


class Simulation:
    """The simulator, for the trips of one model."""

    def __init__(self, system: System, services: Sequence[Service], relief: float) -> None:
        self.simulator = Simulator(system, services, relief)
        self._position = {service.name: at for at, service in enumerate(services)}

    @classmethod
    def of(cls, model: Model) -> "Simulation":
        return cls(model.system, model.services, model.ufls.relief if model.ufls else 1.0)

    def disturbance(self, trip: Trip) -> Disturbance:
        holdings = trip.holdings
        return Disturbance(
            inertia_mws=trip.inertia_mws,
            demand_mw=trip.demand_mw,
            losses=losses_of(-trip.loss_mw if trip.rises else trip.loss_mw),
            service=np.array([self._position[each.service.name] for each in holdings], np.int64),
            held_mw=np.array([each.held_mw for each in holdings], float),
            capacity_mw=np.array([each.capacity_mw for each in holdings], float),
            relays=[Relay(*stage) for stage in trip.stages],
        )

    def course(self, trip: Trip) -> Course:
        return self.simulator.run(self.disturbance(trip), trip.length_s)

    def swing(self, trip: Trip) -> Swing:
        course, sign = self.course(trip), -1.0 if trip.rises else 1.0
        time, deviation = course.time_s, sign * course.fall_hz
        window, settle = trip.system.rocof_window_s, trip.system.settle_time_s or 0.0

        # The simulator also gives up on an overshoot that runs away, which is not judged.
        overshoots = deviation[-1] <= -0.999 * trip.runaway_hz

        def at(time_s: float) -> float:
            if time_s <= time[-1]:
                return sign * course.fall_at(time_s)
            return 0.0 if overshoots else math.inf

        # The simulator lends some inertia to a system that has next to none.
        first = max(sign * course.rate_after(0.0), _first_rate(trip))
        rocof = at(window) / window if window else first
        late = max(at(settle), deviation[time >= settle].max(initial=0.0))
        deepest = float(deviation.max())
        cut_short = not course.complete and time[-1] < trip.length_s and deviation[-1] == deepest
        if deepest >= 0.999 * trip.runaway_hz or cut_short:
            deepest = math.inf
        return _for_ever(trip, deepest, rocof, late, course.reached_s)


def stepped_swing(trip: Trip, finer: int = 1) -> Swing:
    step, deviation, deepest, reached = integrate(trip, finer)
    window, settle = trip.system.rocof_window_s, trip.system.settle_time_s or 0.0

    def at(time_s: float) -> float:
        whole, part = divmod(time_s / step, 1.0)
        near = deviation[int(whole) : int(whole) + 2]
        return float(near[0] + part * (near[1] - near[0])) if len(near) == 2 else math.inf

    rocof = at(window) / window if window else _first_rate(trip)
    late = max(at(settle), deviation[math.ceil(settle / step) :].max(initial=0.0))
    return _for_ever(trip, deepest if deepest < trip.runaway_hz else math.inf, rocof, late, reached)


def _first_rate(trip: Trip) -> float:
    """In Hz/s. Only a lead that waits for nothing gives power at the very first instant."""
    deficit = trip.loss_mw
    for (service, _, _), (deviations, powers) in zip(trip.holdings, trip.asked, strict=True):
        if service.lead_s and not service.delay_s and not deviations[0]:
            deficit -= powers[0] * service.lead_s / service.lag_s
    mass = 2 * trip.inertia_mws / trip.system.frequency_hz
    return deficit / mass if mass else math.inf


def _for_ever(trip: Trip, deepest: float, rocof: float, late: float, reached_s: Floats) -> Swing:
    """Carry a run on to where it would come to rest, however slowly it drifts there."""
    reached = [s.deviation_hz for s, at in zip(trip.stages, reached_s, strict=True) if at < np.inf]
    deepest = max([deepest, *reached])
    if deepest < math.inf and (resting := trip.resting_hz(deepest, deepest)) > deepest:
        deepest = late = resting
    settled = math.nan
    if trip.system.settle_time_s is not None:
        settled = trip.resting_hz(late, deepest) if deepest < math.inf else math.inf
    stages = sum(1 for stage in trip.stages if stage.deviation_hz <= deepest)
    if not trip.inertia_mws and not trip.system.rocof_window_s:
        rocof = math.inf
    return Swing(deepest, max(rocof, 0.0), float(settled), stages)
