"""A plain integration in equal steps, written apart from the simulator so as to check it.

    (2·H/f0)·x′ = L − D·x − Σ y_i − relief·shed

Each step guesses where x will end, follows every service along a straight line to there, and
then moves x by the mean power. What switches within a step counts for its share of the step.
Plain ramps give no more than brings x back to zero.
"""

import math
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.physics.machine_code import compiled
from ufls_dsl.verifier.dynamics.trip import FOLLOWED_S, Trip

_LONGEST_STEP_S = 0.01
_MOVE_IN_A_STEP_HZ = 0.005
_MOST_STEPS = 500_000  # in `length_s`, before any refinement
_OVERTIME_STEPS = 1_000_000  # after that, while it is still moving away
_STILL_HZ = 1e-3  # it is at rest once it stays so near one place for its slowest service's time
_SIGN, _IS_RAMP, _OTHER_WAY = range(6, 9)  # more columns of a service


class Steps(NamedTuple):
    step_s: float
    deviation_hz: Floats  # at 0, at one step, and so on
    deepest_hz: float  # which may lie between steps
    reached_s: Floats  # by stage; inf if it was not


def integrate(trip: Trip, finer: int = 1) -> Steps:
    mass = max(2 * trip.inertia_mws / trip.system.frequency_hz, 1e-9 * trip.loss_mw)
    step = max(_step_s(trip, mass), trip.length_s / _MOST_STEPS) / finer
    holdings, asks = (*trip.holdings, *trip.opposing), trip.asked + trip.mirrored.asked
    names = [(holding.service.name, holding.plant) for holding in holdings]
    services = np.zeros((len(holdings), 9))
    points = np.zeros((len(services), 2, max([1, *(len(each) for each, _ in asks)])))
    for at, ((service, held, _, plant), asked) in enumerate(zip(holdings, asks, strict=True)):
        rate = held / service.delivery_s if service.delivery_s else 0.0
        latches = not (service.curve or service.droop)
        in_turn = rate and not latches and (service.other_way, plant) in names
        services[at] = (
            *(service.delay_s, rate, service.lag_s, service.lead_s, latches, len(asked[0])),
            1.0 if at < len(trip.holdings) else -1.0,
            latches and not service.trigger_hz,
            names.index((service.other_way or "", plant)) if in_turn else -1,
        )
        points[at, :, : len(asked[0])] = asked
    least = math.ceil(trip.length_s / step)
    # With no limit there and nothing to throw it back, an overshoot need not be followed.
    two_sided = trip.overshoot_limit_hz < math.inf or trip.system.settle_time_s or trip.opposing
    followed = math.ceil(FOLLOWED_S / step) if two_sided else 0
    lengths = np.array(
        [least, min(followed, finer * _MOST_STEPS), math.ceil(trip.slowest_s / step)]
    )
    history = np.empty(max(lengths[:2]) + finer * _OVERTIME_STEPS)
    reached = np.full(len(trip.stages), np.inf)
    stages = np.array(trip.stages, dtype=float).reshape(-1, 3)
    load = (trip.loss_mw, trip.demand_mw, trip.system.load_damping_per_hz, trip.relief)
    grid = np.array([mass, *load, trip.runaway_hz, step])
    count, deepest = _advance(grid, services, points, stages, lengths, history, reached)
    return Steps(step, history[: count + 1], deepest, reached)


def warm_up() -> None:
    """The first run on a machine compiles the inner loop, which takes several seconds."""
    none, history = np.zeros(0), np.empty(1 + _OVERTIME_STEPS)
    shaped = none.reshape(0, 9), none.reshape(0, 2, 1), none.reshape(0, 3)
    _advance(np.ones(7), *shaped, np.array([1, 0, 0]), history, none)


def _step_s(trip: Trip, mass: float) -> float:
    """Short against the fall, each service, and the loop through those that follow frequency."""
    steps = [_LONGEST_STEP_S, _MOVE_IN_A_STEP_HZ * mass / max(trip.loss_mw, 1e-9)]
    gains = {"up": 0.0, "down": 0.0}  # MW/Hz
    holdings, asks = (*trip.holdings, *trip.opposing), trip.asked + trip.mirrored.asked
    for (service, *_), (deviations, powers) in zip(holdings, asks, strict=True):
        steps.append((service.delivery_s + service.lag_s) / 20)
        if len(powers) > 1:
            slopes = np.diff(powers) / np.maximum(np.diff(deviations), 0.01)
            gains[service.direction] += float(slopes.max())
    gain = max(gains.values())
    return min(*steps, 0.05 * mass / gain if gain else math.inf)


@compiled
def _advance(
    grid: Floats,
    services: Floats,
    points: Floats,
    stages: Floats,
    lengths: Ints,
    history: Floats,
    reached: Floats,
) -> tuple[int, float]:
    """Fills `history` and `reached`. Returns the number of steps, and the deepest deviation.

    `lengths` are in steps: the least, the most while it moves, and for how long it must be still.
    """
    mass, deficit, demand, damping, relief = grid[0], grid[1], grid[2], grid[3], grid[4]
    runaway, step = grid[5], grid[6]
    state = np.zeros(len(services))  # the output, or with a lag that of the lag alone
    latched = np.full(len(services), np.inf)  # when the trigger was reached
    trips_at = np.full(len(stages), np.inf)
    x = deepest = history[0] = 0.0
    rate, stage, next_trip, n = deficit / mass, 0, np.inf, 0
    overshoot, still_at, still_since = 0.0, 0.0, 0
    withdrawn_in = np.zeros(len(services))  # seconds until it could give nothing
    in_turns = (services[:, _OTHER_WAY] >= 0).any()
    while n < len(history) - 2 and abs(x) < runaway:
        if abs(x - still_at) > _STILL_HZ:
            still_at, still_since = x, n
        moves = n < lengths[1] and n < still_since + lengths[2]
        if not (n < lengths[0] or moves or rate > 1e-6):
            break
        now = n * step
        history[n + 1] = guess = x + rate * step
        energy = ramps = 0.0
        if in_turns:
            for at in range(len(services)):
                if services[at, _OTHER_WAY] >= 0:
                    withdrawn_in[at] = state[at] / services[at, 1]
        for at in range(len(services)):
            delay, edge, jump = services[at, 0], points[at, 0, 0], points[at, 1, 0]
            sign = services[at, _SIGN]
            if services[at, 4]:
                since = latched[at]
                if since == np.inf and sign * guess >= edge:
                    since = now + (sign * edge - x) / rate
                share = (since + delay - now) / step  # of the step, before it switches
                start, end = (jump if share <= 0 else 0.0), (jump if share < 1 else 0.0)
                switches, before, after = 0 < share < 1, 0.0, jump
            else:
                old = sign * _seen(history, n - delay / step)
                new = sign * _seen(history, n + 1 - delay / step)
                start = _asked(points, at, int(services[at, 5]), old)
                end = _asked(points, at, int(services[at, 5]), new)
                switches = (old > edge) != (new > edge)
                share = (edge - old) / (new - old) if switches else 0.0
                before, after = (0.0, jump) if new > edge else (jump, 0.0)
                other = int(services[at, _OTHER_WAY])
                waits = withdrawn_in[other] / step if other >= 0 else 0.0
                if waits > 1e-6:
                    switches, share, before, after = waits < 1, waits, 0.0, end
                    start, end = 0.0, end * switches
            y, span, early = state[at], step, 0.0
            limit, lag, lead = services[at, 1], services[at, 2], services[at, 3]
            if switches:
                y, early = _follow(y, start, before, share * step, limit, lag, lead)
                start, span = after, (1 - share) * step
            state[at], given = _follow(y, start, end, span, limit, lag, lead)
            if services[at, _IS_RAMP]:
                ramps += early + given
            else:
                energy += sign * (early + given)

        # Damping at the middle of the step; or, if it settles within the step, at its end.
        pull = damping * max(demand, 0.0)
        inert = max(mass + pull * step / 2, pull * step)
        unaided = (deficit - energy / step - pull * x) / inert
        rate = first_rate = _with_ramps(x, unaided, unaided - ramps / step / inert, step)
        first, left = x, step
        while True:  # the relays, in the order of their events
            to_reach = np.inf
            if stage < len(stages) and (rate > 0 or x >= stages[stage, 0]):
                to_reach = (stages[stage, 0] - x) / rate if x < stages[stage, 0] else 0.0
            wait = min(to_reach, next_trip - (now + step - left))
            if wait > left:
                break
            x, left = x + rate * wait, left - wait
            if wait == to_reach:
                x = max(x, stages[stage, 0])
                reached[stage] = now + step - left
                trips_at[stage] = reached[stage] + stages[stage, 1]
                stage += 1
            deepest, next_trip = max(deepest, x), np.inf
            for k in range(stage):
                if wait != to_reach and trips_at[k] <= now + step - left + 1e-12:
                    size, trips_at[k] = stages[k, 2], np.inf
                    deficit, demand = deficit - relief * size, demand - size
                    rate -= (relief - damping * x) * size / inert
                next_trip = min(next_trip, trips_at[k])
        x += rate * left
        deepest, overshoot = max(deepest, x), max(overshoot, -x)
        for at in range(len(services)):
            sign, edge = services[at, _SIGN], points[at, 0, 0]
            if latched[at] == np.inf and (deepest if sign > 0 else overshoot) >= edge:
                to_edge = (sign * edge - first) / first_rate if sign * first_rate > 0 else 0.0
                latched[at] = now + min(to_edge, step)
        n += 1
        history[n] = x
    return n, deepest


@compiled
def _with_ramps(x: float, unaided: float, aided: float, step: float) -> float:
    """The mean rate in a step, from those without plain ramps and with. They act while x > 0."""
    rate = aided if x > 0 else unaided
    if x * (x + rate * step) > 0:
        return rate
    beyond = min(unaided, 0.0) + max(aided, 0.0)  # at zero it stays, unless the two agree
    return -x / step + beyond * (1 + (x / rate / step if x else 0.0))


@compiled
def _seen(history: Floats, steps: float) -> float:
    """The deviation after so many steps. Before the loss it is zero, and asks nothing."""
    if steps <= 0:
        return 0.0
    whole = max(int(np.ceil(steps)) - 1, 0)
    return float(history[whole] + (steps - whole) * (history[whole + 1] - history[whole]))


@compiled
def _asked(points: Floats, at: int, count: int, x: float) -> float:
    if x <= points[at, 0, 0]:
        return 0.0
    for k in range(1, count):
        if x < points[at, 0, k]:
            along = (x - points[at, 0, k - 1]) / (points[at, 0, k] - points[at, 0, k - 1])
            return float(points[at, 1, k - 1] + along * (points[at, 1, k] - points[at, 1, k - 1]))
    return float(points[at, 1, count - 1])


@compiled
def _follow(
    y: float, start: float, end: float, span: float, limit: float, lag: float, lead: float
) -> tuple[float, float]:
    """The new state and the energy given, while what is asked moves from `start` to `end`."""
    if span <= 0:
        return y, 0.0
    if lag:
        new = y + span * (start + end - 2 * y) / (2 * lag + span)
        return new, span * (start + end) / 2 - (lag - lead) * (new - y)
    # At full rate until it meets what is asked, and from there with it, as fast as it may.
    slope, chase = (end - start) / span, limit if start > y else -limit
    meets = (start - y) / (chase - slope) if (chase - slope) * chase > 0 else span
    meets = 0.0 if start == y else min(meets, span)
    met = y + chase * meets
    new = met + min(max(slope, -limit), limit) * (span - meets)
    return new, (meets * (y + met) + (span - meets) * (met + new)) / 2
