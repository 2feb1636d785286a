"""The plane above which a loss falls far enough to reach a relay or a trigger.

The faults that do so are the outside of a convex set, so a tangent leaves out many of them. It is
therefore made on the way to a fault that reaches the latch and could still settle, which it keeps.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from scipy.optimize import brentq

from ufls_dsl.arrays import Floats
from ufls_dsl.physics.bearable import FARTHEST, FIRM, GIVE, INERTIA, INSIDE, LOSS, Bearable, Plane
from ufls_dsl.physics.simulator import Disturbance, Relay

LEAST_SHARE = 1 / 64  # of its inertia, since a fault with next to none is slow to simulate


def reaching(
    bearable: Bearable,
    quantities: Floats,
    bounds: tuple[Floats, Floats],
    earlier: Sequence[Relay],
    at_hz: float,
) -> Plane:
    """`bounds` are about the least and the most of each quantity that the plant allows."""
    system, past_hz = bearable.system, at_hz * (1 + 2 * INSIDE)
    # One beyond the settled deviation must be reached before `settle_time`.
    by_s = system.settle_time_s if at_hz > (system.settled_deviation_hz or np.inf) else None
    depth = partial(_depth_by, bearable, past_hz, by_s) if by_s else bearable.depth(past_hz)

    def excess(share: float, end: Floats) -> float:
        return depth(bearable.fault(quantities + share * (end - quantities), earlier))

    touching = quantities
    if excess(0.0, quantities) <= 0:
        for touching in deeper_faults(bearable, quantities, *bounds):
            if excess(1.0, touching) > 0:
                share = brentq(excess, 0.0, 1.0, (touching,), xtol=1e-4)
                touching = quantities + share * (touching - quantities)
                break
    lasting = bearable.lasting(touching, past_hz, earlier)
    plane = bearable.plane(depth, touching, earlier, np.inf if by_s else lasting.bears(touching))
    slopes, height = plane or Plane(lasting.slopes * (1 + INSIDE), lasting.height)
    short = float(slopes @ quantities) + height - quantities[LOSS] * (1 + FIRM)
    return Plane(slopes, height - GIVE * max(short, 0.0))


def _depth_by(bearable: Bearable, at_hz: float, by_s: float, fault: Disturbance) -> float:
    course = bearable.simulator.run(fault, by_s, until_arrested=False, farthest_hz=FARTHEST * at_hz)
    return float((bearable.way * course.fall_hz).max()) / at_hz - 1


def deeper_faults(
    bearable: Bearable, quantities: Floats, least: Floats, most: Floats
) -> Iterator[Floats]:
    """With the least inertia; then with one service in place of all others; then with none."""
    lighter = quantities.copy()
    lighter[INERTIA] = np.clip(least[INERTIA], LEAST_SHARE * lighter[INERTIA], lighter[INERTIA])
    yield lighter
    held, bare = bearable.held, lighter.copy()
    bare[held] = np.clip(least[held], 0.0, quantities[held])
    at_hz = bearable.system.settled_deviation_hz or bearable.limit_hz

    def lasting_mw(state: Floats) -> float:
        return bearable.lasting(state, at_hz, (), bearable.limit_hz).bears(state)

    for service in np.unique(bearable.service[bearable.own]).tolist():
        more = np.zeros_like(bare)
        more[held] = np.maximum(most[held] - bare[held], 0.0) * (bearable.service == service)

        def short(share: float, more: Floats = more) -> float:
            return lasting_mw(quantities) - lasting_mw(bare + share * more)

        if short(0.0) > 0 > short(1.0):
            yield bare + brentq(short, 0.0, 1.0, xtol=1e-6) * more
    yield bare
