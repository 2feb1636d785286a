"""Simulate an event with the simulator that verifies schedules."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Event, Model, Service
from ufls_dsl.ir.series import most
from ufls_dsl.physics.simulator import Disturbance, Relay, Trajectory
from ufls_dsl.results.data.point import Trace
from ufls_dsl.results.data.replay import Moment, Replay
from ufls_dsl.verifier.dynamics.faults import stage_of
from ufls_dsl.verifier.dynamics.point import capacity_behind
from ufls_dsl.verifier.dynamics.swings import Simulation
from ufls_dsl.verifier.dynamics.traces import relay_trips, sampled

_SAMPLES = 1201
_TURNED_BACK_HZ = 1e-4


def replay(model: Model, event: Event) -> Replay:
    nominal, services = model.system.frequency_hz, model.services
    start_fall = nominal - event.start_frequency_hz
    stages = tuple(
        stage_of(model, tier, most(tier.size_mw) + tier.demand_share * event.demand_mw)
        for tier in model.tiers
    )
    held = {
        at: event.response_mw[service.name]
        for at, service in enumerate(services)
        if event.response_mw.get(service.name) and not _is_spent(service, start_fall)
    }
    disturbance = Disturbance(
        inertia_mws=event.inertia_mws,
        demand_mw=event.demand_mw,
        losses=np.array(event.losses, float),
        service=np.array(list(held), np.int64),
        held_mw=np.array(list(held.values()), float),
        capacity_mw=np.array([_capacity_mw(model, event, at) for at in held], float),
        relays=[Relay(*stage) for stage in stages],
        start_fall_hz=start_fall,
    )
    run = Simulation.of(model).simulator.run(disturbance, event.length_s, until_arrested=False)
    end = min(event.length_s, float(run.time_s[-1]))
    time, fall = sampled(run, end, _SAMPLES)
    relays = tuple(relay for relay in relay_trips(run, stages) if relay.time_s <= end)
    trace = Trace(time, nominal - fall, relays[0].time_s if relays else None, relays)

    lowest = highest = rms = largest = None
    if event.measured is not None:
        when, hertz = np.array(event.measured.time_s), np.array(event.measured.frequency_hz)
        error = nominal - np.array([run.fall_at(min(at, end)) for at in when.tolist()]) - hertz
        lowest, highest = _at(hertz.argmin(), when, hertz), _at(hertz.argmax(), when, hertz)
        rms, largest = float(np.sqrt(np.mean(error**2))), _at(np.abs(error).argmax(), when, error)
    plain = [services[at] for at in held]
    plain = [each for each in plain if not (each.curve or each.trigger_hz or each.droop)]
    return Replay(
        event=event,
        trace=trace,
        runs_away=not run.complete,
        nadir=_at(fall.argmax(), time, trace.frequency_hz),
        zenith=_at(fall.argmin(), time, trace.frequency_hz),
        first_arrest=_first_arrest(run, event, nominal),
        measured_nadir=lowest,
        measured_zenith=highest,
        rms_error_hz=rms,
        largest_error=largest,
        notes=tuple(
            f"`{service.name}` has no `curve`, `trigger` or `droop`, so it gives all that is held "
            "until the frequency is back at nominal."
            for service in plain
        ),
    )


def _is_spent(service: Service, start_fall_hz: float) -> bool:
    """One that is triggered already is part of the balance at the start, and has no more."""
    deviation = start_fall_hz if service.direction == "up" else -start_fall_hz
    return service.trigger_hz is not None and deviation >= service.trigger_hz


def _capacity_mw(model: Model, event: Event, at: int) -> float:
    service, response = model.services[at], event.response_mw
    if event.capacity_mw is None or not service.droop:
        return capacity_behind(model, at, response[service.name])
    alike = [s.name for s in model.services if s.droop and s.direction == service.direction]
    return event.capacity_mw * response[service.name] / sum(response.get(n, 0.0) for n in alike)


def _first_arrest(run: Trajectory, event: Event, nominal_hz: float) -> Moment | None:
    first = next((mw for _, mw in event.losses if mw), 1.0)
    away = np.sign(first) * run.fall_hz
    turned = np.maximum.accumulate(away) - away > _TURNED_BACK_HZ
    if not turned.any():
        return None
    return _at(away[: turned.argmax()].argmax(), run.time_s, nominal_hz - run.fall_hz)


def _at(index: int | np.intp, time_s: Floats, frequency_hz: Floats) -> Moment:
    return Moment(float(frequency_hz[index]), float(time_s[index]))
