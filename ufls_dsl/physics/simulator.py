"""The frequency after a loss, with load damping, services that follow it, and relays.

    simulator = Simulator(model.system, model.services, relief)
    run = simulator.run(Disturbance(inertia_mws, demand_mw, losses_of(1800.0), service, ...))

A fall is positive, and a rise is a negative fall that follows a negative loss. docs/dynamics.md
has the equations, and integrator.py the method.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.ir import Service, System
from ufls_dsl.physics.history import FALL, RATE, TIME, fall_at
from ufls_dsl.physics.integrator import LEVEL, REACHED, SHED, integrate
from ufls_dsl.physics.responses import CURVE, DROOP, PLAIN, TRIGGER, tabulate

LEAST_MASS_S = 1e-6  # in which the loss takes a system with no inertia down by a hertz
LEAST_DAMPING_S = 1e-3  # the time constant of damping, which no step can be much longer than


class Relay(NamedTuple):
    fall_hz: float
    delay_s: float
    size_mw: float
    reached_s: float = np.inf  # when it starts timing, if that is not left to the frequency


class Disturbance(NamedTuple):
    inertia_mws: float
    demand_mw: float  # that is damped
    losses: Floats  # [loss, its time or its MW], from `losses_of` for a single one
    # By holding. Providers of a service with a droop run out one by one, so each is a holding.
    service: Ints
    held_mw: Floats
    capacity_mw: Floats  # matters only with a droop
    relays: Sequence[Relay] = ()  # those that are armed
    start_fall_hz: float = 0.0
    # Falls and times: triggers that are reached then, and not left to the frequency.
    triggered: Sequence[tuple[float, float]] = ()
    plant: Ints | None = None  # by holding: the halves of a two-way service have the same number
    # The last so many holdings only measure a sensitivity, so no other waits for them to withdraw.
    probes: int = 0


class Trajectory(NamedTuple):
    """Every turning point and event is among its times. One at which the rate jumps is twice."""

    history: Floats
    reached_s: Floats  # by relay: when it began to time; inf if it did not
    complete: bool  # if not, the frequency ran away, or never came to rest
    begun_s: Floats  # by service: when its trigger was reached; inf if it was not

    @property
    def time_s(self) -> Floats:
        return self.history[:, TIME]

    @property
    def fall_hz(self) -> Floats:
        return self.history[:, FALL]

    def fall_at(self, time_s: float) -> float:
        """At any time up to the last."""
        return fall_at(self.history, len(self.history), float(time_s), 0.0)

    def rate_after(self, time_s: float) -> float:
        """In Hz/s, just after whatever happens at one of its times."""
        return float(self.history[self.time_s.searchsorted(time_s, side="right") - 1, RATE])


def losses_of(loss_mw: float) -> Floats:
    return np.array([[0.0, loss_mw]])


class Simulator:
    def __init__(self, system: System, services: Sequence[Service], relief: float = 1.0) -> None:
        self.system, self.relief = system, relief
        self.services, self.curves = tabulate(services, system.frequency_hz)
        self._watches = {way: self._watched(way) for way in (1.0, -1.0)}

    def run(
        self,
        disturbance: Disturbance,
        length_s: float = 0.0,
        until_arrested: bool = True,
        farthest_hz: float | None = None,
        still_s: float = 0.0,
    ) -> Trajectory:
        """For `length_s`, and then, if `until_arrested`, for as long as it is still moving away.

        It gives up at a deviation of `farthest_hz`, by default half the nominal frequency. A plain
        service acts only if the first loss is in its direction. With `still_s`, it goes on until
        the frequency has stood still for so long, or for five minutes.
        """
        inertia, demand, losses, service, held, capacity, relays, start, triggered, *_ = disturbance
        plant = 0 * service if disturbance.plant is None else disturbance.plant
        system, first_loss = self.system, float(losses[0, 1])
        own = watches = self._watches[-1.0 if first_loss < 0 else 1.0]
        if len(losses) > 1:  # a service sees each later loss after its delay
            seen = np.add.outer(losses[1:, 0], self.services["delay"]).ravel()
            own = watches = np.vstack([own, *([np.inf, 0.0, np.nan, time] for time in seen)])
        if start:  # plain ramps are withdrawn there, if it is beyond nominal
            own = np.vstack([own, [start, 0.0, np.nan, np.inf]])
        watches = np.concatenate([own, relays]) if len(relays) else own.copy()
        for level, time in triggered:
            latches = (own[:, LEVEL] == level) & (own[:, SHED] == 0)
            watches[np.flatnonzero(latches)[:, None], [LEVEL, REACHED]] = np.inf, time
        drag = system.load_damping_per_hz * demand
        least = max(LEAST_MASS_S * abs(first_loss), LEAST_DAMPING_S * drag, 1e-12)
        mass = max(2 * inertia / system.frequency_hz, least)
        physics = float(mass), system.load_damping_per_hz, float(demand), self.relief, float(start)
        farthest_hz = float(farthest_hz or system.frequency_hz / 2)
        ends, complete = (float(length_s), until_arrested, farthest_hz, still_s), np.zeros(1, bool)
        holdings = service, plant, disturbance.probes, held, capacity
        history = integrate(
            self.services, self.curves, *holdings, watches, losses, physics, ends, complete
        )
        begun, reached = watches[: len(self.services), REACHED], watches[len(own) :, REACHED]
        return Trajectory(history, reached, bool(complete[0]), begun)

    def warm_up(self) -> None:
        """The first run on a machine compiles the inner loops, which takes several seconds."""
        nothing = np.zeros(0)
        self.run(Disturbance(1.0, 0.0, losses_of(1.0), nothing.astype(int), nothing, nothing))

    def _watched(self, way: float) -> Floats:
        """What begins each service, and then the corners of what they give."""
        begins, corners = [], []
        for service, curve in zip(self.services, self.curves, strict=True):
            kind, sign, delay = service["kind"], service["sign"], service["delay"]
            level = sign * service["trigger"] if kind == TRIGGER else np.inf
            waits = kind == TRIGGER or (kind == PLAIN and sign != way)
            begins.append((level, delay, 0.0, reached := np.inf if waits else 0.0))
            if kind in (PLAIN, TRIGGER):
                corners.append((level, delay + service["delivery"], 0.0, reached))
            if kind == PLAIN and not waits:
                corners.append((0.0, 0.0, np.nan, np.inf))
            bends = (
                np.unique(curve[0]) if kind == CURVE else [service["deadband"]] * int(kind == DROOP)
            )
            corners += [(sign * fall, delay, np.nan, np.inf) for fall in bends]
        return np.array(begins + corners, dtype=float).reshape(-1, 4)
