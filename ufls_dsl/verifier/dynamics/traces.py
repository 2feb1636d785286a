"""The frequency after a trip, for a plot."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.physics.simulator import Trajectory
from ufls_dsl.results.data.point import RelayTrip, Trace
from ufls_dsl.verifier.audit import Audit
from ufls_dsl.verifier.dynamics.faults import Trips
from ufls_dsl.verifier.dynamics.judgement import as_simulated
from ufls_dsl.verifier.dynamics.swings import Simulation
from ufls_dsl.verifier.dynamics.trip import Stage, Trip

_SAMPLES = 481
_AT_REST = 0.005  # of the whole swing
_RUNAWAY_SHOWN = 1.5  # times the depth


def trace_in_schedule(audit: Audit, node: int, contingency: int) -> Trace:
    trip = as_simulated(*Trips(audit).at(node, contingency), audit.tolerance_mw)
    return trace_of(Simulation.of(audit.model), trip)


def trace_of(simulation: Simulation, trip: Trip) -> Trace:
    """Until it has all but come to rest, and past the last relay and any `settle_time`."""
    nominal = trip.system.frequency_hz
    if not trip.loss_mw:
        return Trace(np.array([0.0, 1.0]), np.full(2, nominal), None)
    run, sign = simulation.trajectory(trip), -1.0 if trip.rises else 1.0
    relays = relay_trips(run, trip.stages)
    time_s, deviation = run.time_s, sign * run.fall_hz
    within = np.minimum(deviation, 2 * trip.limit_hz)
    deepest_s = time_s[np.argmax(within >= 0.999 * within.max())]
    ends = [1.0, 2.5 * deepest_s, *(1.5 * relay.time_s for relay in relays)]
    last_s = time_s[-1]
    if deviation[-1] <= -0.999 * trip.runaway_hz:  # enough of it to show that it has no end
        last_s = np.interp(_RUNAWAY_SHOWN * within.max(), np.maximum.accumulate(-deviation), time_s)
        ends.append(last_s)
    elif deviation[-1] < 2 * trip.limit_hz:
        moving = abs(deviation - deviation[-1]) > _AT_REST * np.ptp(deviation)
        ends.append(1.15 * time_s[min(np.flatnonzero(moving).max(initial=0) + 1, len(time_s) - 1)])
    end = min(max(*ends, 1.15 * (trip.system.settle_time_s or 0.0)), last_s)
    time, fall = sampled(run, end, _SAMPLES)
    frequency = np.maximum(nominal - fall, 0.0)
    return Trace(time, frequency, relays[0].time_s if relays else None, relays, trip.rises)


def sampled(run: Trajectory, end_s: float, samples: int) -> tuple[Floats, Floats]:
    """The fall at even times, and at the highest and the lowest point."""
    within = run.time_s <= end_s
    extremes = run.time_s[[run.fall_hz[within].argmin(), run.fall_hz[within].argmax()]]
    time = np.union1d(np.linspace(0.0, end_s, samples), extremes)
    return time, np.array([run.fall_at(at) for at in time.tolist()])


def relay_trips(run: Trajectory, stages: tuple[Stage, ...]) -> tuple[RelayTrip, ...]:
    """In the order of time."""
    times = enumerate(zip(stages, run.reached_s.tolist(), strict=True), 1)
    trips = (RelayTrip(tier, at + s.delay_s, s.size_mw) for tier, (s, at) in times if at < np.inf)
    return tuple(sorted(trips, key=lambda relay: relay.time_s))
