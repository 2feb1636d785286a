"""Seeded operating points with random mixes of all dynamics, from islands to continents."""

import math

import numpy as np

from ufls_dsl.ir import CurvePoint, Service, System
from ufls_dsl.verifier.dynamics.stepping import integrate
from ufls_dsl.verifier.dynamics.swings import Simulation, stepped_swing
from ufls_dsl.verifier.dynamics.trip import Holding, Stage, Trip

DEEPEST_HZ = 5.0  # traces are compared until they pass this


def random_service(rng, name, direction):
    settings = {"delay_s": rng.choice([0, rng.uniform(0.02, 0.5), rng.uniform(0.5, 2)])}
    if rng.random() < 0.6:
        settings["delivery_s"] = math.exp(rng.uniform(math.log(0.2), math.log(20)))
    else:
        lag = rng.uniform(0.3, 10)
        settings |= {"lag_s": lag, "lead_s": lag * rng.choice([0, rng.uniform(0, 0.6)])}
    kind = rng.choice(["plain", "curve", "trigger", "droop"])
    if kind == "curve":
        deviations = np.cumsum(rng.uniform(0.015, 0.3, rng.integers(2, 5)))
        shares = np.sort(rng.uniform(0, 1, len(deviations)))
        shares[0] *= rng.random() < 0.2
        shares[-1] = 1
        pairs = zip(deviations, shares, strict=True)
        settings["curve"] = [CurvePoint(deviation_hz=hz, share=share) for hz, share in pairs]
    elif kind == "trigger":
        settings["trigger_hz"] = rng.uniform(0.1, 0.8)
    elif kind == "droop":
        settings |= {"droop": rng.uniform(0.02, 0.08), "deadband_hz": rng.choice([0, 0.015, 0.1])}
    return Service(name=name, direction=direction, **settings)


def random_trip(seed):
    rng = np.random.default_rng(seed)
    nominal, rises = rng.choice([50.0, 60.0]), bool(rng.random() < 0.2)
    demand = 10 ** rng.uniform(1.3, 4.7)
    loss = demand * rng.uniform(0.02, 0.25)
    settles = rng.random() < 0.5
    system = System(
        name="random",
        frequency_hz=nominal,
        max_deviation_hz=2.0,
        max_rise_hz=2.0,
        rocof_window_s=rng.choice([0, 0.5]),
        load_damping_per_hz=rng.choice([0, rng.uniform(0.005, 0.04)], p=[0.3, 0.7]),
        settled_deviation_hz=0.5 if settles else None,
        settle_time_s=rng.uniform(10, 60) if settles else None,
    )
    holdings = []
    for at, share in enumerate(rng.dirichlet(np.ones(rng.integers(1, 5))) * rng.uniform(0.8, 2)):
        service = random_service(rng, f"service {at}", "down" if rises else "up")
        parts = rng.dirichlet(np.ones(rng.integers(1, 4) if service.droop else 1))
        holdings += [Holding(service, mw, mw * rng.uniform(1, 10)) for mw in loss * share * parts]
    levels = np.sort(rng.uniform(0.4, 2, 0 if rises else rng.integers(0, 5)))
    stages = [
        Stage(hz, rng.choice([0, rng.uniform(0.05, 0.5)]), loss * rng.uniform(0.1, 0.6))
        for hz in levels
    ]
    rocof = math.exp(rng.uniform(math.log(0.1), math.log(3)))
    inertia, relief = loss * nominal / (2 * rocof), rng.choice([1, rng.uniform(0.4, 1)])
    opposing = []
    for at, (service, held, capacity, _) in enumerate(holdings):
        if (service.curve or service.droop or service.trigger_hz) and seed % 2:
            other = f"{service.name} back"
            holdings[at] = Holding(
                service.model_copy(update={"other_way": other}), held, capacity, at
            )
            half = {
                "name": other,
                "other_way": service.name,
                "direction": "up" if rises else "down",
            }
            opposing.append(Holding(service.model_copy(update=half), held / 2, capacity, at))
    parts = tuple(holdings), tuple(stages), relief, rises, tuple(opposing)
    return Trip(system, loss, inertia, demand, *parts)


def differences(trip, finer=1):
    """How far apart the simulator and the plain integration are: in mHz, and in stages.

    `fall` is along the trace as far as its deepest point, and `trace` along all that is judged.
    """
    services = list(
        {each.service.name: each.service for each in trip.holdings + trip.opposing}.values()
    )
    simulation = Simulation(trip.system, services, trip.relief)
    exact, plain = simulation.swing(trip), stepped_swing(trip, finer)
    course, steps = simulation.trajectory(trip), integrate(trip, finer)
    time, deviation = course.time_s, course.fall_hz * (-1 if trip.rises else 1)
    grid = steps.step_s * np.arange(len(steps.deviation_hz))
    ends = (np.abs(deviation) > DEEPEST_HZ) | (time > min(grid[-1], trip.length_s))
    shown = ~np.logical_or.accumulate(ends)
    apart = np.abs(np.interp(time, grid, steps.deviation_hz) - deviation)[shown]

    def gap(first, second):
        beyond = not (abs(first) < DEEPEST_HZ or abs(second) < DEEPEST_HZ)
        return 0.0 if beyond else 1000 * abs(first - second)

    return {
        "nadir": gap(exact.deepest_hz, plain.deepest_hz),
        "overshoot": gap(exact.overshoot_hz, plain.overshoot_hz),
        "settled": gap(abs(exact.settled_hz), abs(plain.settled_hz)),
        "fall": 1000 * apart[: np.argmax(deviation >= deviation.max() - 1e-6) + 1].max(),
        "trace": 1000 * apart.max(),
        "rocof": gap(exact.rocof_hz_per_s, plain.rocof_hz_per_s),
        "stages": abs(exact.stages - plain.stages),
    }


def closest_differences(trip):
    """The plain integration's steps are shortened where its own error may be what is seen."""
    for finer in (1, 8, 64):
        if max((apart := differences(trip, finer)).values()) < 0.4:
            break
    return apart
