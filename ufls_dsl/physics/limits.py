"""All the frequency limits of one fault together: how near each is, and its plane."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model
from ufls_dsl.physics.bearable import (
    DEMAND,
    FIRM,
    INERTIA,
    INSIDE,
    LOSS,
    ROCOF_INERTIA,
    Bearable,
    Plane,
    Stage,
)
from ufls_dsl.physics.simulator import Disturbance, Relay

MOST_HALVINGS = 8
CLEAR = 0.01  # of a limit: with so much to spare, a bound will do
SAFE_SIDE = 7e-5  # of a simulated limit, which a schedule leaves unused


class Limit(NamedTuple):
    excess: float  # as a share of the limit, or for a lasting deficit as a power
    plane: Callable[[], Plane | None]  # it takes many simulations, so is made only if needed
    tripped: int | None = None  # for the settled limit: how many relays helped to meet it
    exact: bool = False  # whether its plane holds everywhere, and not only nearby
    deeper: Sequence[Relay] = ()  # those, and last the relay or trigger that would help next

    def cut(self, quantities: Floats) -> Plane | None:
        plane = self.plane()
        if plane is None or self.exact:
            return plane
        return plane.lenient(quantities, inertia_may_harm=self.tripped is not None)


def tier_falls_hz(model: Model) -> Floats:
    system = model.system
    return np.array(
        [
            system.max_deviation_hz if t.below_hz is None else system.frequency_hz - t.below_hz
            for t in model.tiers
        ],
        dtype=float,
    ).round(9)


def stage_of(relays: list[Relay], limit_hz: float, paid: int, next_is_armed: bool) -> Stage:
    """For a loss that pays for so many tiers, and so must not reach another that is armed."""
    if next_is_armed and paid < len(relays) and relays[paid].fall_hz <= limit_hz:
        limit_hz = relays[paid].fall_hz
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
        yield from _settled_limits(bearable, covered, stage, settled_hz, quantities[LOSS])


def is_damped(bearable: Bearable, quantities: Floats, stage: Stage) -> bool:
    """Whether damping alone holds it short of every limit and relay, whatever the inertia."""
    system = bearable.system
    falls = [stage.limit_hz, system.settled_deviation_hz or np.inf]
    nearest_hz = min(falls + [relay.fall_hz for relay in stage.relays]) * (1 - CLEAR)
    return bool(quantities[LOSS] <= system.load_damping_per_hz * quantities[DEMAND] * nearest_hz)


def reaching(bearable: Bearable, quantities: Floats, relays: Sequence[Relay]) -> Plane:
    """A loss above this plane reaches the last of these relays. It touches at the most inertia
    with which this loss would, if there is any.
    """
    *earlier, last = relays
    depth, lighter = bearable.depth(past_hz := last.fall_hz * (1 + 2 * INSIDE)), quantities.copy()

    def excess(halvings: float) -> float:
        lighter[INERTIA] = quantities[INERTIA] / 2**halvings
        return depth(bearable.fault(lighter, earlier))

    enough = next((halvings for halvings in range(MOST_HALVINGS) if excess(halvings) > 0), 0)
    excess(brentq(excess, enough - 1, enough, xtol=1e-3) if enough else 0)
    lasting = bearable.lasting(lighter, past_hz, earlier)
    plane = bearable.plane(depth, lighter, earlier, lasting.bears(lighter))
    return plane or Plane(lasting.slopes * (1 + INSIDE), lasting.height)


class _ReachesLess(Exception):
    pass


def _settled_limits(
    bearable: Bearable, quantities: Floats, stage: Stage, settled_hz: float, whole_loss: float
) -> Iterator[Limit]:
    """Relays, and triggers beyond `settled_hz`, help only if the fall is deep enough."""
    beyond_hz = settled_hz * (1 - INSIDE)
    triggers = [hz for hz in bearable.triggers_hz if beyond_hz <= hz < stage.limit_hz]
    every = bearable.lasting(quantities, settled_hz, stage.relays, max(triggers, default=0.0))
    yield Limit(short := whole_loss - every.bears(quantities), lambda: every, exact=True)
    if (triggers or stage.relays) and short > FIRM * whole_loss:
        return  # what it reaches, and when, is better judged once it has enough to settle at all
    course = bearable.settling(bearable.fault(quantities, stage.relays))
    # A smaller loss might not reach what this does, so for the plane each keeps its time.
    timed = [
        relay._replace(fall_hz=np.inf, reached_s=time)
        for relay, time in zip(stage.relays, course.reached_s.tolist(), strict=True)
        if time < np.inf
    ]
    triggered = bearable.triggered(course, beyond_hz)
    reached_hz = max((abs(hz) for hz, _ in triggered), default=0.0)
    missed = [Relay(hz, 0.0, 0.0) for hz in triggers if hz > reached_hz]
    missed += stage.relays[len(timed) :]
    deeper = [*stage.relays[: len(timed)], min(missed)] if missed else []
    lasting = bearable.lasting(quantities, settled_hz, timed, reached_hz)
    most = lasting.bears(quantities)
    if missed:
        yield Limit(quantities[LOSS] - most, lambda: lasting, len(timed), True, deeper)

    def as_reached(fault: Disturbance) -> float:
        own = bearable.settling(fault)
        reached = np.isfinite(own.reached_s).sum() + len(bearable.triggered(own, beyond_hz))
        if reached < len(timed) + len(triggered):
            raise _ReachesLess
        return bearable.settled(own)

    def as_timed(fault: Disturbance) -> float:
        return bearable.settled(bearable.settling(fault._replace(triggered=triggered)))

    def plane() -> Plane | None:
        """Response and inertia put off a relay, so the times are held only if they must be."""
        if timed or triggered:
            with suppress(_ReachesLess):
                return bearable.plane(as_reached, quantities, stage.relays[: len(timed)], most)
        return bearable.plane(as_timed, quantities, timed, most)

    if most > 1e-6 * quantities[LOSS]:
        yield Limit(bearable.settled(course) + SAFE_SIDE, plane, len(timed), False, deeper)
