"""A plain integration in equal steps, written apart from the simulator so as to check it.

    (2·H/f0)·x′ = L − D·x − Σ y_i − relief·shed

Each step guesses where x will end, follows every service along a straight line to there, and
then moves x by the mean power. What switches within a step counts for its share of the step.
"""

import math
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.physics.machine_code import compiled
from ufls_dsl.verifier.dynamics.trip import Trip

_LONGEST_STEP_S = 0.01
_MOVE_IN_A_STEP_HZ = 0.005
_MOST_STEPS = 500_000  # in `length_s`, before any refinement
_OVERTIME_STEPS = 1_000_000  # after that, while it is still moving away


class Steps(NamedTuple):
    step_s: float
    deviation_hz: Floats  # at 0, at one step, and so on
    deepest_hz: float  # which may lie between steps
    reached_s: Floats  # by stage; inf if it was not


def integrate(trip: Trip, finer: int = 1) -> Steps:
    mass = max(2 * trip.inertia_mws / trip.system.frequency_hz, 1e-9 * trip.loss_mw)
    step = max(_step_s(trip, mass), trip.length_s / _MOST_STEPS) / finer
    services = np.zeros((len(trip.holdings), 6))
    points = np.zeros((len(services), 2, max([1, *(len(each) for each, _ in trip.asked)])))
    for at, ((service, held, _), asked) in enumerate(zip(trip.holdings, trip.asked, strict=True)):
        rate = held / service.delivery_s if service.delivery_s else 0.0
        latches = not (service.curve or service.droop)
        services[at] = service.delay_s, rate, service.lag_s, service.lead_s, latches, len(asked[0])
        points[at, :, : len(asked[0])] = asked
    least = math.ceil(trip.length_s / step)
    history = np.empty(least + finer * _OVERTIME_STEPS)
    reached = np.full(len(trip.stages), np.inf)
    stages = np.array(trip.stages, dtype=float).reshape(-1, 3)
    load = (trip.loss_mw, trip.demand_mw, trip.system.load_damping_per_hz, trip.relief)
    grid = np.array([mass, *load, trip.runaway_hz, step])
    count, deepest = _march(grid, services, points, stages, least, history, reached)
    return Steps(step, history[: count + 1], deepest, reached)


def _step_s(trip: Trip, mass: float) -> float:
    """Short against the fall, each service, and the loop through those that follow frequency."""
    steps = [_LONGEST_STEP_S, _MOVE_IN_A_STEP_HZ * mass / max(trip.loss_mw, 1e-9)]
    gain = 0.0  # MW/Hz
    for (service, _, _), (deviations, powers) in zip(trip.holdings, trip.asked, strict=True):
        steps.append((service.delivery_s + service.lag_s) / 20)
        if len(powers) > 1:
            gain += float((np.diff(powers) / np.maximum(np.diff(deviations), 0.01)).max())
    return min(*steps, 0.05 * mass / gain if gain else math.inf)


@compiled
def _march(
    grid: Floats,
    services: Floats,
    points: Floats,
    stages: Floats,
    least: int,
    history: Floats,
    reached: Floats,
) -> tuple[int, float]:
    """Fills `history` and `reached`. Returns the number of steps, and the deepest deviation."""
    mass, deficit, demand, damping, relief = grid[0], grid[1], grid[2], grid[3], grid[4]
    runaway, step = grid[5], grid[6]
    state = np.zeros(len(services))  # the output, or with a lag that of the lag alone
    latched = np.full(len(services), np.inf)  # when the trigger was reached
    trips_at = np.full(len(stages), np.inf)
    x = deepest = history[0] = 0.0
    rate, stage, next_trip, n = deficit / mass, 0, np.inf, 0
    while n < len(history) - 2 and (n < least or rate > 1e-6) and x < runaway:
        now = n * step
        history[n + 1] = guess = x + rate * step
        energy = 0.0
        for at in range(len(services)):
            delay, edge, jump = services[at, 0], points[at, 0, 0], points[at, 1, 0]
            if services[at, 4]:
                since = latched[at]
                if since == np.inf and guess >= edge:
                    since = now + (edge - x) / rate
                share = (since + delay - now) / step  # of the step, before it switches
                start, end = (jump if share <= 0 else 0.0), (jump if share < 1 else 0.0)
                switches, before, after = 0 < share < 1, 0.0, jump
            else:
                old = _seen(history, n - delay / step)
                new = _seen(history, n + 1 - delay / step)
                start = _asked(points, at, int(services[at, 5]), old)
                end = _asked(points, at, int(services[at, 5]), new)
                switches = (old > edge) != (new > edge)
                share = (edge - old) / (new - old) if switches else 0.0
                before, after = (0.0, jump) if new > edge else (jump, 0.0)
            y, span = state[at], step
            limit, lag, lead = services[at, 1], services[at, 2], services[at, 3]
            if switches:
                y, given = _follow(y, start, before, share * step, limit, lag, lead)
                energy, start, span = energy + given, after, (1 - share) * step
            state[at], given = _follow(y, start, end, span, limit, lag, lead)
            energy += given

        # Damping at the middle of the step; or, if it settles within the step, at its end.
        pull = damping * max(demand, 0.0)
        inert = max(mass + pull * step / 2, pull * step)
        rate = first_rate = (deficit - energy / step - pull * x) / inert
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
        deepest = max(deepest, x)
        for at in range(len(services)):
            if latched[at] == np.inf and deepest >= points[at, 0, 0]:
                to_edge = (points[at, 0, 0] - first) / first_rate if first_rate > 0 else 0.0
                latched[at] = now + min(to_edge, step)
        n += 1
        history[n] = x
    return n, deepest


@compiled
def _seen(history: Floats, steps: float) -> float:
    """The deviation after so many steps. Before the loss it is below zero, and asks nothing."""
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
