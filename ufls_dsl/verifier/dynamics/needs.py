"""The inertia that a trip needs and the limit that it could keep to, each by a root search.

More inertia is not always safer, so each is the edge nearest to the point itself.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from ufls_dsl.physics.simulator import Disturbance
from ufls_dsl.verifier.dynamics.swings import Simulation
from ufls_dsl.verifier.dynamics.trip import Trip

_PRECISION = 2e-6  # relative
# Multiples of the first guess beyond which there is no edge. Little inertia is slow to simulate.
_LEAST, _MOST = 1e-3, 1e9


def required_inertia_mws(simulation: Simulation, trip: Trip, paid: int) -> float:
    """To keep within the limit on deviation, and short of the first stage that is not paid for."""
    unpaid = min([math.inf, *(stage.deviation_hz for stage in trip.stages[paid:])])
    bound = min(trip.limit_hz, unpaid - trip.relay_margin_hz)
    trip = replace(trip, stages=tuple(s for s in trip.stages if s.deviation_hz < unpaid))
    if trip.equilibrium_hz(bound, bound) > bound:
        return math.inf
    connected = trip.demand_mw - sum(s.size_mw for s in trip.stages if s.deviation_hz <= bound)
    if trip.loss_mw <= trip.system.load_damping_per_hz * connected * bound:
        return 0.0  # damping alone holds it
    base = simulation.disturbance(trip)
    guess = trip.inertia_mws or trip.loss_mw * trip.system.frequency_hz / bound
    return _edge(lambda mws: _within(simulation, base._replace(inertia_mws=mws), bound), guess)


def rocof_inertia_mws(simulation: Simulation, trip: Trip) -> float:
    limit = trip.system.max_rocof_hz_per_s or math.inf

    def is_enough(mws: float) -> bool:
        return simulation.swing(replace(trip, inertia_mws=mws)).rocof_hz_per_s <= limit

    at_once = trip.loss_mw * trip.system.frequency_hz / (2 * limit)
    return _edge(is_enough, at_once) if at_once else 0.0


def least_deviation_hz(simulation: Simulation, trip: Trip, paid: int, deepest_hz: float) -> float:
    """The deepest, unless stages that are paid for sit at the limit, and so would move with it."""
    limit, stages = trip.limit_hz, trip.stages[:paid]
    if not trip.loss_mw or all(stage.deviation_hz != limit for stage in stages):
        return deepest_hz

    def is_kept(hz: float) -> bool:
        moved = (s._replace(deviation_hz=hz) if s.deviation_hz == limit else s for s in stages)
        point = replace(trip, stages=tuple(sorted(moved)))
        return hz < trip.runaway_hz and _within(simulation, simulation.disturbance(point), hz)

    return _edge(is_kept, limit)


def _within(simulation: Simulation, disturbance: Disturbance, bound_hz: float) -> bool:
    """Up to the first arrest. A relay may stop the fall at the bound itself."""
    run = simulation.simulator.run(disturbance, farthest_hz=1.001 * bound_hz)
    side = math.copysign(1.0, disturbance.losses[0, 1])
    return run.complete and float((side * run.fall_hz).max()) <= bound_hz * (1 + 1e-11)


def _edge(is_enough: Callable[[float], bool], guess: float) -> float:
    """The least value that is enough, found by widening steps from the guess, and then halving."""
    enough, near, ratio = is_enough(guess), guess, 1.001
    while is_enough(far := near / ratio if enough else near * ratio) == enough:
        if not _LEAST < far / guess < _MOST:
            return 0.0 if enough else math.inf
        near, ratio = far, min(ratio**8, 8.0)
    low, high = sorted((near, far))
    while high > low * (1 + _PRECISION):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return high
