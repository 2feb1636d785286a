"""Euler's method in steps of half a millisecond, for 300 s, from docs/dynamics.md alone.

It reads a result's decisions, and takes nothing from the simulator or the verifier. It knows the
plant of overshoot_models.py: generators that lose their output, a store, and fixed losses.
"""

from itertools import product

import numpy as np
from numba import njit

STEP_S, LENGTH_S = 5e-4, 300.0
ERROR_HZ = 3e-3  # its own, at these steps
PLAIN, TRIGGER, CURVE, DROOP = range(4)


@njit
def _course(loss, mass, demand, damping, relief, plants, curves, tiers, step_s, length_s):
    """The fall at each step. A plant has one output, between −`down` and `up`."""
    fall = np.zeros(int(length_s / step_s))
    state = np.zeros(len(plants))
    begins, trips = np.full((len(plants), 2), np.inf), np.full(len(tiers), np.inf)
    for n in range(len(fall) - 1):
        now, x, power, shed = n * step_s, fall[n], 0.0, 0.0
        for k in range(len(tiers)):
            if x >= tiers[k, 0]:
                trips[k] = min(trips[k], now + tiers[k, 1])
            shed += tiers[k, 2] * (now >= trips[k])
        for i in range(len(plants)):
            kind, up, down, gain, level = (
                plants[i, 0],
                plants[i, 1],
                plants[i, 2],
                plants[i, 3],
                plants[i, 4],
            )
            delay, delivery, lag, lead = plants[i, 5], plants[i, 6], plants[i, 7], plants[i, 8]
            seen = fall[max(n - round(delay / step_s), 0)]
            held = up if seen > 0 else -down
            if kind == PLAIN:
                ask = (up if loss > 0 else -down) * (now >= delay)
            elif kind == TRIGGER:
                if abs(x) >= level:
                    begins[i, int(x < 0)] = min(begins[i, int(x < 0)], now + delay)
                ask = (up if plants[i, 9] > 0 else -down) * (
                    now >= begins[i, int(plants[i, 9] < 0)]
                )
            elif kind == CURVE:
                share = 0.0
                for j in range(1, curves.shape[2]):
                    along = (abs(seen) - curves[i, 0, j - 1]) / (
                        curves[i, 0, j] - curves[i, 0, j - 1]
                    )
                    share += (curves[i, 1, j] - curves[i, 1, j - 1]) * min(max(along, 0.0), 1.0)
                ask = held * share
            else:
                ask = np.sign(seen) * min(gain * max(abs(seen) - level, 0.0), abs(held))
            if lag:
                given = state[i] + lead / lag * (ask - state[i])
                state[i] += (ask - state[i]) * step_s / lag
            else:
                upward = state[i] > 0 or (state[i] == 0 and ask > 0)
                most = (up if upward else down) * step_s / delivery
                given = state[i] + min(max(ask - state[i], -most), most)
                state[i] = given = 0.0 if given * state[i] < 0 else given
            power += given * (kind != PLAIN or x * loss > 0)
        deficit = loss - power - relief * shed - damping * (demand - shed) * x
        fall[n + 1] = x + deficit / mass * step_s
    return fall


def _plants(model, schedule, node, left, less):
    """One for each `provides` line. `left` is the share of each generator that has not tripped."""
    held = {
        (offer.owner_name, model.services[offer.service].name): mw
        for offer, mw in zip(model.offers, schedule.response_mw[node], strict=True)
    }
    online = dict(zip((g.name for g in model.generators), schedule.online[node], strict=True))
    plants, curves = [], []
    for owner in (*model.generators, *model.storage):
        share = left.get(owner.name, 1.0) * less
        capacity = (
            online[owner.name] * owner.capacity_mw if owner.name in online else owner.power_mw
        )
        for service in model.services:
            if service.direction == "down" or (owner.name, service.name) not in held:
                continue
            up, down = (
                share * held.get((owner.name, n), 0.0) for n in (service.name, service.other_way)
            )
            kind = (
                DROOP
                if service.droop
                else CURVE
                if service.curve
                else TRIGGER * bool(service.trigger_hz)
            )
            gain = share * capacity / (model.system.frequency_hz * (service.droop or 1.0))
            timing = service.delay_s, service.delivery_s, service.lag_s, service.lead_s
            level = service.trigger_hz or service.deadband_hz
            points = [(p.deviation_hz, p.share) for p in service.curve] or [(0, 0), (1, 0), (2, 0)]
            for way in (1, -1) if kind == TRIGGER else (0,):  # each way has a latch of its own
                plants.append((kind, up, down, gain, level, *timing, way))
                curves.append(np.transpose(points))
    return np.array(plants, float), np.array(curves, float)


def fall_hz(model, schedule, node, contingency, margins, shift_hz=0.0, shifted=99, raised=()):
    """The tiers that are `raised` are each so much nearer to nominal."""
    loss, left = contingency.loss_mw, {}
    inertia = 0.0
    for at, generator in enumerate(model.generators):
        online = schedule.online[node, at]
        if generator.name in contingency.trips and online:
            loss, left[generator.name] = schedule.output_mw[node, at] / online, 1 - 1 / online
        inertia += (
            online * left.get(generator.name, 1.0) * generator.inertia_s * generator.capacity_mw
        )
    if abs(loss) < 1e-6:
        return np.zeros(int(LENGTH_S / STEP_S))
    nominal, loss = model.system.frequency_hz, loss * (1 + margins.loss)
    armed = [t for t, on in zip(model.tiers, schedule.armed[node], strict=True) if on > 0.5]
    tiers = np.array([(nominal - t.below_hz, t.delay_s, t.size_mw) for t in armed]).reshape(-1, 3)
    tiers[:, 0] += np.where(np.arange(len(tiers)) < shifted, shift_hz, ERROR_HZ)
    tiers[: len(raised), 0] -= raised
    plants, curves = _plants(model, schedule, node, left, 1 - margins.response)
    plants[plants[:, 0] == TRIGGER, 4] += shift_hz
    return _course(
        loss,
        2 * inertia * (1 - margins.inertia) / nominal,
        schedule.window.demand_mw[node] - schedule.lost_load_mw[node] + min(loss, 0.0),
        model.system.load_damping_per_hz,
        model.ufls.relief * (1 - margins.relief),
        plants,
        curves,
        tiers,
        STEP_S,
        LENGTH_S,
    )


def rebound_hz_per_s(fall, window_s):
    steps = round(window_s / STEP_S)
    return (fall[:-steps] - fall[steps:]).max() / window_s


def _passed(model, schedule, node, at, margins, shift_hz, shifted):
    own, system = model.contingencies[at], model.system
    fall = fall_hz(model, schedule, node, own, margins, shift_hz, shifted)
    figures = {
        "max_deviation": (fall.max(), own.max_deviation_hz or system.max_deviation_hz),
        "max_rise": (-fall.min(), own.max_rise_hz or system.max_rise_hz),
    }
    paid, armed = round(schedule.tiers_paid[node, at]), round(schedule.armed[node].sum())
    if (paid := paid * (own.rate_per_h is not None)) < armed:
        setting = system.frequency_hz - model.tiers[paid].below_hz
        figures["the next relay"] = fall.max(), setting - model.margins.relay_hz
    if system.settle_time_s:
        late = abs(fall[round(system.settle_time_s / STEP_S) :]).max()
        figures["settled_deviation"] = late, own.settled_deviation_hz or system.settled_deviation_hz
    if window := system.rocof_window_s:
        most_hz = window * system.max_rocof_hz_per_s
        figures["max_rocof"] = abs(fall[: round(window / STEP_S) + 1]).max(), most_hz
    rise_hz = figures["max_rise"][1]
    short = np.array([system.frequency_hz - t.below_hz - fall.max() for t in model.tiers[:armed]])
    if window and (short < -ERROR_HZ).any():
        figures["max_rocof, after shedding"] = window * rebound_hz_per_s(fall, window), most_hz
    if (near := (short > 0) & (short < model.margins.relay_hz - ERROR_HZ)).any():
        raised = near * (short - short[near].max() + model.margins.relay_hz)
        fall = fall_hz(model, schedule, node, own, margins, shift_hz, shifted, raised)
        figures["max_rise, if a near tier trips"] = -fall.min(), rise_hz
    return [
        f"{value:.4f} Hz against {name} of {limit:.4f} Hz"
        for name, (value, limit) in figures.items()
        if not value <= limit + ERROR_HZ
    ]


def breaches(result):
    """Each limit that some fault passes, in words.

    Whether a fall reaches a relay or a trigger is known only to within this method's own error.
    So the first few tiers are shifted together, and the later ones are set that much deeper.
    """
    model, schedule, found = result.model, result.schedule, []
    cases = {"as stated": type(model.margins)(), "with margins": model.margins}
    for node, at in np.ndindex(schedule.tiers_paid.shape):
        for case, margins in list(cases.items())[: 1 + bool(model.margins)]:
            paid = round(schedule.tiers_paid[node, at])
            for shifted, shift_hz in product(range(paid, -1, -1), (0.0, ERROR_HZ, -ERROR_HZ)):
                if not (passed := _passed(model, schedule, node, at, margins, shift_hz, shifted)):
                    break
            name = model.contingencies[at].name
            found += [f"{name} at node {node}, {case}: {text}" for text in passed]
    return found
