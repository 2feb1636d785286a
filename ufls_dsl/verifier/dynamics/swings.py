"""What the frequency does after a trip, by the simulator and by the plain integration."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model, SecurityMargins, Service, System
from ufls_dsl.physics.rebound import steepest_rebound
from ufls_dsl.physics.simulator import Disturbance, Relay, Simulator, Trajectory, losses_of
from ufls_dsl.verifier.dynamics.stepping import integrate
from ufls_dsl.verifier.dynamics.trip import FOLLOWED_S, Trip

_AT_NOMINAL_HZ = 1e-6  # an integration that comes back to nominal may pass it by so much


class Swing(NamedTuple):
    """Deviations are in the direction of the loss, and inf if it is never arrested."""

    deepest_hz: float
    rocof_hz_per_s: float  # the deepest within the window, over its length
    settled_hz: float  # the farthest from `settle_time` on, negative for an overshoot; or NaN
    stages: int  # how many are reached
    overshoot_hz: float = 0.0
    rebound_hz_per_s: float = math.nan  # the steepest rise in any window, if load is shed


class Simulation:
    """The simulator, for the trips of one model."""

    def __init__(self, system: System, services: Sequence[Service], relief: float) -> None:
        self.simulator = Simulator(system, services, relief)
        self._position = {service.name: at for at, service in enumerate(services)}

    @classmethod
    def of(cls, model: Model, margins: SecurityMargins | None = None) -> "Simulation":
        return cls(model.system, model.services, model.relief(margins))

    def disturbance(self, trip: Trip) -> Disturbance:
        holdings = (*trip.holdings, *trip.opposing)
        return Disturbance(
            inertia_mws=trip.inertia_mws,
            demand_mw=trip.demand_mw,
            losses=losses_of(-trip.loss_mw if trip.rises else trip.loss_mw),
            service=np.array([self._position[each.service.name] for each in holdings], np.int64),
            held_mw=np.array([each.held_mw for each in holdings], float),
            capacity_mw=np.array([each.capacity_mw for each in holdings], float),
            relays=[Relay(*stage) for stage in trip.stages],
            plant=np.array([each.plant for each in holdings], np.int64),
        )

    def trajectory(self, trip: Trip) -> Trajectory:
        return self.simulator.run(self.disturbance(trip), max(trip.length_s, FOLLOWED_S))

    def swing(self, trip: Trip) -> Swing:
        run, sign = self.trajectory(trip), -1.0 if trip.rises else 1.0
        time, deviation = run.time_s, sign * run.fall_hz
        window, settle = trip.system.rocof_window_s, trip.system.settle_time_s or 0.0

        def at(time_s: float) -> float:
            if time_s <= time[-1]:
                return sign * run.fall_at(time_s)
            return -math.inf if deviation[-1] <= -0.999 * trip.runaway_hz else math.inf

        # The simulator lends some inertia to a system that has next to none.
        first = max(sign * run.rate_after(0.0), _first_rate(trip))
        rocof = (
            float(deviation[time <= window].max(initial=at(window))) / window if window else first
        )
        late = np.append(deviation[time >= settle], at(settle))
        deepest = float(deviation.max())
        if not run.complete and time[-1] < trip.length_s and deviation[-1] == deepest:
            deepest = math.inf
        swing = _to_equilibrium(trip, deepest, -float(deviation.min()), rocof, late, run.reached_s)
        if not swing.stages:
            return swing
        return swing._replace(rebound_hz_per_s=steepest_rebound(run, window).hz_per_s)


def stepped_swing(trip: Trip, finer: int = 1) -> Swing:
    step, deviation, deepest, reached = integrate(trip, finer)
    window, settle = trip.system.rocof_window_s, trip.system.settle_time_s or 0.0

    def at(time_s: float) -> float:
        whole, part = divmod(time_s / step, 1.0)
        near = deviation[int(whole) : int(whole) + 2]
        if len(near) < 2:
            return math.copysign(math.inf, deviation[-1])
        return float(near[0] + part * (near[1] - near[0]))

    early = float(deviation[: int(window / step) + 1].max(initial=at(window)))
    rocof = early / window if window else _first_rate(trip)
    late = np.append(deviation[math.ceil(settle / step) :], at(settle))
    swing = _to_equilibrium(trip, deepest, -float(deviation.min()), rocof, late, reached)
    if not (swing.stages and trip.limits_rebound):
        return swing
    steps, span = np.arange(len(deviation)), window or step
    rises = deviation - np.interp(steps + span / step, steps, deviation)
    return swing._replace(rebound_hz_per_s=float(rises.max()) / span)


def _first_rate(trip: Trip) -> float:
    """In Hz/s. Only a lead that waits for nothing gives power at the very first instant."""
    deficit = trip.loss_mw
    for (service, *_), (deviations, powers) in zip(trip.holdings, trip.asked, strict=True):
        if service.lead_s and not service.delay_s and not deviations[0]:
            deficit -= powers[0] * service.lead_s / service.lag_s
    mass = 2 * trip.inertia_mws / trip.system.frequency_hz
    return deficit / mass if mass else math.inf


def _to_equilibrium(
    trip: Trip, deepest: float, overshoot: float, rocof: float, late: Floats, reached_s: Floats
) -> Swing:
    """Carry a run on to where it would come to rest, however slowly it drifts there.

    `late` is its trajectory from `settle_time` on.
    """
    reached = [s.deviation_hz for s, at in zip(trip.stages, reached_s, strict=True) if at < np.inf]
    deepest, overshoot = (
        math.inf if hz >= 0.999 * trip.runaway_hz else hz + 0.0
        for hz in (max([deepest, *reached]), overshoot if overshoot > _AT_NOMINAL_HZ else 0.0)
    )
    near, far = float(late.max()), -float(late.min())
    for _ in range(2):  # a drift to one side may trip something that sends it to the other
        if max(deepest, overshoot) == math.inf:
            break
        if (resting := trip.equilibrium_hz(deepest, deepest, overshoot)) > deepest:
            deepest = near = resting
        if deepest == math.inf:
            break
        if (resting := trip.equilibrium_overshoot_hz(overshoot, deepest, overshoot)) <= overshoot:
            break
        overshoot = far = resting
    settled = math.nan
    if trip.system.settle_time_s is not None and max(deepest, overshoot) == math.inf:
        settled = math.inf if deepest == math.inf else -math.inf
    elif trip.system.settle_time_s is not None:
        near = trip.equilibrium_hz(near, deepest, overshoot)
        far = trip.equilibrium_overshoot_hz(far, deepest, overshoot)
        settled = -far if far > max(near, _AT_NOMINAL_HZ) else near
    stages = sum(1 for stage in trip.stages if stage.deviation_hz <= deepest)
    if not trip.inertia_mws and not trip.system.rocof_window_s:
        rocof = math.inf
    return Swing(deepest, max(rocof, 0.0), float(settled), stages, overshoot)
