"""Reverse cuts: the plane above which a loss falls far enough to reach a relay or a trigger.

Such faults lie outside a convex set, so any tangent cuts off many of them. The tangent is therefore
made on the line to one that reaches the latch and could still settle, so that this one is kept.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from scipy.optimize import brentq

from ufls_dsl.arrays import Floats
from ufls_dsl.physics.fault_dynamics import FARTHEST, FaultDynamics
from ufls_dsl.physics.planes import FIRM, INERTIA, INSIDE, LOOSENING, LOSS, Plane
from ufls_dsl.physics.simulator import Disturbance, Relay

LEAST_SHARE = 1 / 64  # of its inertia, since a fault with next to none is slow to simulate


def reaching(
    dynamics: FaultDynamics,
    quantities: Floats,
    bounds: tuple[Floats, Floats],
    earlier: Sequence[Relay],
    at_hz: float,
) -> Plane:
    """`bounds` are about the least and the most of each quantity that the plant allows."""
    system, past_hz = dynamics.system, at_hz * (1 + 2 * INSIDE)
    # One beyond the settled deviation must be reached before `settle_time`.
    by_s = system.settle_time_s if at_hz > (system.settled_deviation_hz or np.inf) else None
    depth = partial(_depth_by, dynamics, past_hz, by_s) if by_s else dynamics.depth(past_hz)

    def excess(share: float, end: Floats) -> float:
        return depth(dynamics.fault(quantities + share * (end - quantities), earlier))

    touching = quantities
    if excess(0.0, quantities) <= 0:
        for touching in deeper_faults(dynamics, quantities, *bounds):
            if excess(1.0, touching) > 0:
                share = brentq(excess, 0.0, 1.0, (touching,), xtol=1e-4)
                touching = quantities + share * (touching - quantities)
                break
    steady = dynamics.steady_state(touching, past_hz, earlier)
    plane = dynamics.plane(depth, touching, earlier, np.inf if by_s else steady.max_loss(touching))
    slopes, height = plane or Plane(steady.slopes * (1 + INSIDE), steady.height)
    short = float(slopes @ quantities) + height - quantities[LOSS] * (1 + FIRM)
    return Plane(slopes, height - LOOSENING * max(short, 0.0))


def _depth_by(dynamics: FaultDynamics, at_hz: float, by_s: float, fault: Disturbance) -> float:
    run = dynamics.simulator.run(fault, by_s, until_arrested=False, farthest_hz=FARTHEST * at_hz)
    return float((dynamics.way * run.fall_hz).max()) / at_hz - 1


def deeper_faults(
    dynamics: FaultDynamics, quantities: Floats, least: Floats, most: Floats
) -> Iterator[Floats]:
    """With the least inertia; then with one service in place of all others; then with none."""
    lighter = quantities.copy()
    lighter[INERTIA] = np.clip(least[INERTIA], LEAST_SHARE * lighter[INERTIA], lighter[INERTIA])
    yield lighter
    held, bare = dynamics.held, lighter.copy()
    bare[held] = np.clip(least[held], 0.0, quantities[held])
    at_hz = dynamics.system.settled_deviation_hz or dynamics.limit_hz

    def steady_mw(state: Floats) -> float:
        return dynamics.steady_state(state, at_hz, (), dynamics.limit_hz).max_loss(state)

    for service in np.unique(dynamics.service[dynamics.own]).tolist():
        more = np.zeros_like(bare)
        more[held] = np.maximum(most[held] - bare[held], 0.0) * (dynamics.service == service)

        def short(share: float, more: Floats = more) -> float:
            return steady_mw(quantities) - steady_mw(bare + share * more)

        if short(0.0) > 0 > short(1.0):
            yield bare + brentq(short, 0.0, 1.0, xtol=1e-6) * more
    yield bare
