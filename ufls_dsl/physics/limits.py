"""The limits of one fault as far as its first arrest: how near each is, and its plane."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model
from ufls_dsl.physics.bearable import (
    DEMAND,
    INERTIA,
    LOSS,
    ROCOF_INERTIA,
    Bearable,
    Plane,
    Stage,
)
from ufls_dsl.physics.simulator import Relay

CLEAR = 0.01  # of a limit: with so much to spare, a bound will do
STIFF_S = 0.05  # damping with a shorter time constant is slow to simulate
SAFE_SIDE = 7e-5  # of a simulated limit, which a schedule leaves unused


class Limit(NamedTuple):
    excess: float  # as a share of the limit, or for a lasting deficit as a power
    plane: Callable[[], Plane | None]  # it takes many simulations, so is made only if needed
    exact: bool = False  # whether its plane holds everywhere, and not only nearby

    def cut(self, quantities: Floats, local: bool = False) -> Plane | None:
        plane = self.plane()
        return plane if plane is None or self.exact else plane.lenient(quantities, [], local)


def tier_falls_hz(model: Model) -> Floats:
    system = model.system
    return np.array(
        [
            system.max_deviation_hz if t.below_hz is None else system.frequency_hz - t.below_hz
            for t in model.tiers
        ],
        dtype=float,
    ).round(9)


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


def rocof_limit(bearable: Bearable, quantities: Floats) -> Limit:
    """No load that is shed within the window counts."""
    own = quantities.copy()
    own[INERTIA] = own[ROCOF_INERTIA]

    def plane() -> Plane | None:
        if (found := bearable.plane(bearable.rocof, own, (), limit="rocof")) is not None:
            found.slopes[[INERTIA, ROCOF_INERTIA]] = 0.0, found.slopes[INERTIA]
        return found

    excess = bearable.first_rocof(own[LOSS], own[INERTIA])  # the mean is never above it
    if excess > -CLEAR:
        excess = bearable.rocof(bearable.fault(own))
    return Limit(excess + SAFE_SIDE, plane)


def stage_limits(bearable: Bearable, quantities: Floats, stage: Stage) -> Iterator[Limit]:
    """A lasting deficit is ruled out first, and a simulation is given no more loss than that."""
    relays, limit_hz = stage
    lasting = bearable.lasting(quantities, limit_hz, relays)
    yield Limit(quantities[LOSS] - (most := lasting.bears(quantities)), lambda: lasting, exact=True)
    if most <= 1e-6 * quantities[LOSS]:
        return
    covered, depth = quantities.copy(), bearable.depth(limit_hz)
    covered[LOSS] = min(covered[LOSS], most)
    excess = depth(bearable.fault(covered, relays)) + SAFE_SIDE
    yield Limit(excess, partial(bearable.plane, depth, covered, relays, most, limit_hz))
    if (settled_hz := bearable.system.settled_deviation_hz) is not None:
        # With every relay and trigger that it may reach. recovery.py has those that it does.
        deepest_hz = max((hz for hz in bearable.triggers_hz if hz < limit_hz), default=0.0)
        every = bearable.lasting(quantities, settled_hz, relays, deepest_hz)
        yield Limit(quantities[LOSS] - every.bears(quantities), lambda: every, exact=True)


def is_damped(bearable: Bearable, quantities: Floats, stage: Stage) -> bool:
    """Whether damping alone holds it short of every limit and relay, whatever the inertia."""
    system = bearable.system
    damping_s = (
        2
        * quantities[INERTIA]
        / system.frequency_hz
        / max(system.load_damping_per_hz * quantities[DEMAND], 1e-12)
    )
    if bearable.recovers and damping_s > STIFF_S:  # late response may yet throw it back
        return False
    falls = [stage.limit_hz, system.settled_deviation_hz or np.inf]
    nearest_hz = min(falls + [relay.fall_hz for relay in stage.relays]) * (1 - CLEAR)
    return bool(quantities[LOSS] <= system.load_damping_per_hz * quantities[DEMAND] * nearest_hz)
