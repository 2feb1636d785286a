"""Integrate the swing equation, M·x′ = L − D·x − Σ y_i − relief·shed, with M = 2·H/f0.

Each step predicts the fall x as a parabola, works out the services' output along it, and corrects
it by Simpson's rule. How far the two differ sets the length of the next. A step ends wherever the
equation changes: at a loss, at a turning point, where x reaches a level that is watched, and when
that level's delay has passed.

Plain ramps are withdrawn at the nominal frequency: beyond it they give nothing, and at it only as
much as holds it there.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.physics.history import FALL, TIME, crossing, fall_at, with_row
from ufls_dsl.physics.machine_code import compiled
from ufls_dsl.physics.responses import CURVE, PLAIN, asked, follow, given

# The columns of a watch. Its `SHED` is NaN if it marks only a corner, which x may pass many times.
LEVEL, DELAY, SHED, REACHED = range(4)

STEP_ERROR_HZ = 2e-5  # of the prediction; the corrected step is far closer
AT_LEVEL_HZ = 1e-9
INSTANT_S = 1e-9
ARRESTED = 1e-6  # a deficit of this share of the loss
STILL_HZ, FOLLOWED_S = 5e-4, 300.0
SPAN, WIDER_HZ = 2.5, 1e-5  # times `still_s`; and the growth of an oscillation in that time
LONGEST_S, MOST_TRIES = 1e5, 400_000


@compiled
def integrate(
    services: NDArray[Any],
    curves: Floats,
    owner: Ints,
    plant: Ints,
    probes: int,
    held: Floats,
    capacity: Floats,
    watches: Floats,
    losses: Floats,
    system: tuple[float, float, float, float, float],
    ends: tuple[float, bool, float, float],
    complete: Bools,
) -> Floats:
    """The history. The watches get the times when they are reached.

    `complete[0]` is set if it ended as asked. That is not returned with the history, because numba
    turns Ctrl-C into a `SystemError` while it packs an array into a tuple.

    The first watches begin the services, one each. `ends` are the least length, whether to go on
    until the fall is arrested, a deviation at which to give up, and for how long x must stand
    still. Unless it does, or oscillates with no growth, it is followed for `FOLLOWED_S`.
    """
    mass, damping, demand, relief, start = system
    length, until_arrested, farthest, still_s = ends
    still_at, still_since, bounded, looked = start, 0.0, False, length
    # By holding: its state and what is asked of it, now and at the end of the step being tried.
    now, tried = np.zeros((len(owner), 2)), np.zeros((len(owner), 2))
    balance = 0.0  # what the services gave before the loss
    for at, index in enumerate(owner):
        service = services[index]
        if service.kind >= CURVE:
            ask = asked(service, curves[index], held[at], capacity[at], service.sign * start)
            now[at, 0] = now[at, 1] = ask
            balance += service.sign * ask
    rows, count = with_row(np.empty((256, 3)), 0, 0.0, start, 0.0), 1
    time, x, rate, bend, wanted = 0.0, start, 0.0, 0.0, 0.05
    drive = drag = step = stop = 0.0
    seen, fresh, at_rest = np.zeros((len(services), 2)), True, False
    way = -1.0 if losses[0, 1] < 0 else 1.0
    home, side = way * min(way * start, 0.0), 1.0  # where ramps are withdrawn, and x from there
    other_half = _other_halves(services, owner, plant, probes)
    waits = np.zeros(len(owner), np.bool_)

    for _ in range(MOST_TRIES):
        if fresh:
            loss, shed, stop = _pass_events(watches, losses, time, x, length)
            drag = damping * max(demand - shed, 0.0)
            drive = loss + balance - relief * shed + drag * start
            deficit, ramps = drive - drag * x, 0.0
            for at, index in enumerate(owner):
                service = services[index]
                if service.kind < CURVE:
                    begun = watches[index, REACHED] + watches[index, DELAY] <= time + INSTANT_S
                    now[at, 1] = held[at] * begun
                if service.kind == PLAIN:
                    ramps += given(service, now[at, 0], now[at, 1])
                else:
                    deficit -= service.sign * given(service, now[at, 0], now[at, 1])
            side = way * (x - home)
            if abs(side) <= AT_LEVEL_HZ:
                side = way * _after_ramps(deficit, ramps, way, 0.0)
                bend = bend if side else 0.0
            deficit = _after_ramps(deficit, ramps, way, side)
            for at, half in enumerate(other_half):
                if half >= 0:
                    needs_s = (
                        now[half, 0] / max(held[half], 1e-300) * services[owner[half]].delivery
                    )
                    waits[at] = needs_s > INSTANT_S
                    if waits[at] and now[half, 1] <= 0:
                        stop = min(stop, time + needs_s)
            if abs(deficit / mass - rate) > AT_LEVEL_HZ:
                rate, at_rest = deficit / mass, False
                rows, count = with_row(rows, count, time, x, rate), count + 1
            if abs(x) >= farthest or time >= LONGEST_S:
                break
            arrested = at_rest or deficit * loss <= ARRESTED * loss**2
            if abs(x - still_at) > STILL_HZ:
                still_at, still_since = x, time
            if still_s and time >= looked + SPAN * still_s:
                bounded, looked = _oscillation_is_bounded(rows[:count], SPAN * still_s), time
            moves = time < min(still_since + still_s, FOLLOWED_S) and not bounded
            if time >= length - INSTANT_S and (arrested or not until_arrested) and not moves:
                complete[0] = True
                break
            step, fresh = min(wanted, stop - time, still_s or np.inf), False

        for index in range(len(services)):
            for part in range(2):
                then = time + step * (part + 1) / 2 - services[index].delay
                seen[index, part] = services[index].sign * fall_at(rows, count, then, bend)
        predicted = x + step * (rate + step * bend / 2)
        halfway = drive - drag * (x + step / 2 * (rate + step * bend / 4))
        last, unseen, ramps_halfway, ramps = drive - drag * predicted, 0.0, 0.0, 0.0
        for at, index in enumerate(owner):
            service, first = services[index], now[at, 1]
            middle = end = first
            if waits[at]:
                first = middle = end = 0.0
            elif service.kind >= CURVE:
                middle = asked(service, curves[index], held[at], capacity[at], seen[index, 0])
                end = asked(service, curves[index], held[at], capacity[at], seen[index, 1])
            states = follow(service, held[at], now[at, 0], (first, middle, end), step)
            if service.kind == PLAIN:
                ramps_halfway += given(service, states[0], middle)
                ramps += given(service, states[1], end)
            else:
                halfway -= service.sign * given(service, states[0], middle)
                last -= service.sign * given(service, states[1], end)
            tried[at, 0], tried[at, 1] = states[1], end
            unseen += states[2] / mass
        halfway = _after_ramps(halfway, ramps_halfway, way, side) / mass
        last = _after_ramps(last, ramps, way, side) / mass
        reached = x + step * (rate + 4 * halfway + last) / 6
        roughness = abs(rate - 2 * halfway + last) * step / 3 + unseen
        error = max(abs(reached - predicted), roughness) / STEP_ERROR_HZ
        bend = 2 * (reached - x - rate * step) / step**2 if step > 1e-5 else bend
        fitting = step * min(max(0.85 / (error + 1e-9) ** (1 / 3), 0.2), 4.0)
        sooner = _first_event(watches, step, x, rate, reached, last)
        if error > 1:
            step = wanted = fitting
        elif sooner < step:
            step = sooner
        else:
            bend = (rate - 4 * halfway + 3 * last) / step if step > 1e-5 else bend
            wanted = fitting if step >= wanted else wanted
            # The longest steps that are stable leave a trace of a rate, though x stands still.
            at_rest = 10 * abs(reached - x) < abs(last) * step < 10 * STEP_ERROR_HZ
            rate = last - drag * (reached - predicted) / mass
            time, x, now, tried = time + step, reached, tried, now
            rows, count, fresh = with_row(rows, count, time, x, rate), count + 1, True
    return rows[:count]


@compiled
def _oscillation_is_bounded(rows: Floats, span: float) -> bool:
    """Whether x turns often in each of the last three spans, within the range of the one before."""
    at, low, high = len(rows) - 1, np.inf, -np.inf
    for number in range(1, 4):
        later_low, later_high, low, high, turns = low, high, np.inf, -np.inf, 0
        while at > 1 and rows[at, TIME] > rows[-1, TIME] - number * span:
            x, before, earlier = rows[at, FALL], rows[at - 1, FALL], rows[at - 2, FALL]
            low, high, at = min(low, x), max(high, x), at - 1
            turns += (x - before) * (before - earlier) < 0
        if turns < 4 or later_low < low - WIDER_HZ or later_high > high + WIDER_HZ:
            return False
    return True


@compiled
def _after_ramps(deficit: float, ramps: float, way: float, side: float) -> float:
    """What plain ramps leave of a deficit. `side` is 0 at nominal, and negative beyond it."""
    if side == 0:
        return deficit - way * min(max(way * deficit, 0.0), ramps)
    return deficit - way * ramps if side > 0 else deficit


@compiled
def _other_halves(services: NDArray[Any], owner: Ints, plant: Ints, probes: int) -> Ints:
    """By holding: the one that must come back to nothing before it can move, or −1."""
    other_half = np.full(len(owner), -1)
    for at, index in enumerate(owner):
        for half in range((len(owner) - probes) * (services[index].follows >= 0)):
            if owner[half] == services[index].follows and plant[half] == plant[at]:
                other_half[at] = half
    return other_half


@compiled
def _pass_events(
    watches: Floats, losses: Floats, time: float, x: float, length: float
) -> tuple[float, float, float]:
    """Note the levels that x is at. Return the loss and the load shed so far, and the next stop."""
    loss, shed, stop = 0.0, 0.0, length if length > time + INSTANT_S else np.inf
    for watch in watches:
        level, latches = watch[LEVEL], watch[SHED] >= 0
        if abs(x - level) <= AT_LEVEL_HZ or (latches and x * level > level**2):
            watch[REACHED] = min(watch[REACHED], time) if latches else time
        acts = watch[REACHED] + watch[DELAY]
        if acts > time + INSTANT_S:
            stop = min(stop, acts)
        elif latches:
            shed += watch[SHED]
    for at in range(len(losses)):
        if losses[at, 0] > time + INSTANT_S:
            stop = min(stop, losses[at, 0])
        else:
            loss += losses[at, 1]
    return loss, shed, stop


@compiled
def _first_event(watches: Floats, step: float, x0: float, v0: float, x1: float, v1: float) -> float:
    """How far into this step x turns, or passes a watched level; the whole step if neither."""
    if v0 * v1 < 0 and min(v0**2, v1**2) * step / abs(v0 - v1) > 10 * AT_LEVEL_HZ:
        return step * v0 / (v0 - v1)
    nearest = x1
    for watch in watches:
        level, done = watch[LEVEL], watch[SHED] >= 0 and watch[REACHED] < np.inf
        if not done and min(x0, nearest) + AT_LEVEL_HZ < level < max(x0, nearest) - AT_LEVEL_HZ:
            nearest = level
    return step if nearest == x1 else crossing(nearest, step, x0, v0, x1, v1)
