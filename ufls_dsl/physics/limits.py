"""The limits of one fault up to its first nadir: how near each is, and its plane."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.physics.fault_dynamics import FaultDynamics
from ufls_dsl.physics.planes import DEMAND, INERTIA, LOSS, ROCOF_INERTIA, Plane
from ufls_dsl.physics.simulator import Disturbance, Relay

CLEAR = 0.01  # of a limit: with so much to spare, a bound will do
STIFF_S = 0.05  # damping with a shorter time constant is slow to simulate
SAFE_SIDE = 7e-5  # of a simulated limit, which a schedule leaves unused


class Stage(NamedTuple):
    """The relays that may trip, and the deviation that must not be passed."""

    relays: Sequence[Relay]
    limit_hz: float


class Limit(NamedTuple):
    excess: float  # as a share of the limit, or for a steady deficit as a power
    plane: Callable[[], Plane | None]  # it takes many simulations, so is made only if needed
    exact: bool = False  # whether its plane holds everywhere, and not only nearby

    def cut(self, quantities: Floats, local: bool = False) -> Plane | None:
        plane = self.plane()
        return plane if plane is None or self.exact else plane.loosened(quantities, [], local)


def stage_of(
    relays: list[Relay], limit_hz: float, paid: int, next_is_armed: bool, margin_hz: float = 0.0
) -> Stage:
    """For a loss that pays for so many tiers, and so must keep clear of another that is armed."""
    if next_is_armed and paid < len(relays) and relays[paid].fall_hz - margin_hz <= limit_hz:
        limit_hz = relays[paid].fall_hz - margin_hz
        return Stage([relay for relay in relays[:paid] if relay.fall_hz < limit_hz], limit_hz)
    return Stage([relay for relay in relays[:paid] if helps(relay, limit_hz)], limit_hz)


def helps(relay: Relay, limit_hz: float) -> bool:
    """Whether it can trip with the frequency kept within this limit."""
    return relay.fall_hz < limit_hz or (relay.fall_hz == limit_hz and not relay.delay_s)


def rocof_limit(dynamics: FaultDynamics, quantities: Floats) -> Limit:
    """The deepest fall within the window, over its length. No load that is shed counts."""
    system, own = dynamics.system, quantities.copy()
    own[INERTIA] = own[ROCOF_INERTIA]
    window, limit = system.rocof_window_s, system.max_rocof_hz_per_s or np.inf

    def initial(loss: float, inertia: float) -> float:
        return abs(loss) * system.frequency_hz / (2 * max(inertia, 1e-12)) / limit - 1

    def mean(fault: Disturbance) -> float:
        if not window:
            return initial(fault.losses[0, 1], fault.inertia_mws)
        run = dynamics.simulator.run(fault, window, until_arrested=False, farthest_hz=np.inf)
        return float((dynamics.way * run.fall_hz).max() / window / limit - 1)

    def plane() -> Plane | None:
        if (found := dynamics.plane(mean, own, (), limit="rocof")) is not None:
            found.slopes[[INERTIA, ROCOF_INERTIA]] = 0.0, found.slopes[INERTIA]
        return found

    excess = initial(own[LOSS], own[INERTIA])  # the mean is never above it
    return Limit((mean(dynamics.fault(own)) if excess > -CLEAR else excess) + SAFE_SIDE, plane)


def stage_limits(dynamics: FaultDynamics, quantities: Floats, stage: Stage) -> Iterator[Limit]:
    """A steady deficit is ruled out first, and a simulation is given no more loss than that."""
    relays, limit_hz = stage
    steady = dynamics.steady_state(quantities, limit_hz, relays)
    most = steady.max_loss(quantities)
    yield Limit(quantities[LOSS] - most, lambda: steady, exact=True)
    if most <= 1e-6 * quantities[LOSS]:
        return
    covered, depth = quantities.copy(), dynamics.depth(limit_hz)
    covered[LOSS] = min(covered[LOSS], most)
    excess = depth(dynamics.fault(covered, relays)) + SAFE_SIDE
    yield Limit(excess, partial(dynamics.plane, depth, covered, relays, most, limit_hz))
    if (settled_hz := dynamics.system.settled_deviation_hz) is not None:
        # With every relay and trigger that it may reach. recovery.py has those that it does.
        deepest_hz = max((hz for hz in dynamics.triggers_hz if hz < limit_hz), default=0.0)
        every = dynamics.steady_state(quantities, settled_hz, relays, deepest_hz)
        yield Limit(quantities[LOSS] - every.max_loss(quantities), lambda: every, exact=True)


def is_damped(dynamics: FaultDynamics, quantities: Floats, stage: Stage) -> bool:
    """Whether damping alone holds it short of every limit and relay, whatever the inertia."""
    system = dynamics.system
    mass = 2 * quantities[INERTIA] / system.frequency_hz
    damping = system.load_damping_per_hz * quantities[DEMAND]
    if dynamics.recovers and mass > STIFF_S * damping:  # late response may yet overshoot
        return False
    falls = [stage.limit_hz, system.settled_deviation_hz or np.inf]
    nearest_hz = min(falls + [relay.fall_hz for relay in stage.relays]) * (1 - CLEAR)
    return bool(quantities[LOSS] <= damping * nearest_hz)
