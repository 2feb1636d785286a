"""One loss at one operating point, and where the frequency can come to rest after it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ufls_dsl.ir import Service, System
from ufls_dsl.verifier.judgement import ALLOWANCE

_ROUNDING = 1e-9  # of the loss
_AT_TRIGGER_HZ = 1e-8  # a lead can arrest the fall at the trigger itself, give or take rounding
_LEAST_SETTING_HZ = 1e-3
_SHORTEST_S, _LONGEST_S = 5.0, 600.0
FOLLOWED_S = 300.0  # at least, while it still moves; a balance of power carries it on from there


class Holding(NamedTuple):
    service: Service
    held_mw: float
    capacity_mw: float = 0.0  # on which a droop acts
    plant: int = -1  # the halves of a two-way service have the same number


class Stage(NamedTuple):
    """An armed tier."""

    deviation_hz: float
    delay_s: float
    size_mw: float


@dataclass(frozen=True)
class Trip:
    """Deviations count in the direction of the loss, so a rise is the mirror of a fall.

    An overshoot is a deviation to the other side of nominal, and counts as positive there.
    """

    system: System  # with the contingency's own limits
    loss_mw: float  # zero or more
    inertia_mws: float
    demand_mw: float  # still connected
    holdings: tuple[Holding, ...] = ()  # those that act in this direction
    stages: tuple[Stage, ...] = ()  # in the order in which they are reached
    relief: float = 1.0
    rises: bool = False
    opposing: tuple[Holding, ...] = ()  # those that answer an overshoot
    relay_margin_hz: float = 0.0
    first_relay_hz: float = math.inf  # of those armed, which the overshoot of a rise must not reach

    @property
    def overshoot_limit_hz(self) -> float:
        return self.mirrored.limit_hz

    @property
    def limits_overshoot(self) -> bool:
        return bool(self.system.max_rise_hz or self.system.settled_deviation_hz)

    @property
    def limits_rebound(self) -> bool:
        """Whether `max_rocof` holds after load is shed too."""
        return bool(self.system.max_rise_hz and self.system.max_rocof_hz_per_s)

    def with_near_stages_raised(
        self, reached: int, deepest_hz: float, by_hz: float
    ) -> "Trip | None":
        """So that the stages which it misses by less than `by_hz` trip. None if there are none.

        An earlier trip would keep it clear of a later stage. So those that it has `reached` stay,
        and all the near ones share the raised setting of the last.
        """
        missed = self.stages[reached:]
        near = [s for s in missed if (s.deviation_hz - by_hz) * (1 + ALLOWANCE) < deepest_hz]
        if not near:
            return None
        least_hz = self.stages[reached - 1].deviation_hz if reached else _LEAST_SETTING_HZ
        raised_hz = max(near[-1].deviation_hz - by_hz, least_hz)
        raised = (stage._replace(deviation_hz=raised_hz) for stage in near)
        return replace(self, stages=(*self.stages[:reached], *raised, *missed[len(near) :]))

    @cached_property
    def mirrored(self) -> "Trip":
        """The services of the other direction, with no loss."""
        return Trip(self.system, 0.0, self.inertia_mws, 0.0, self.opposing, rises=not self.rises)

    @property
    def slowest_s(self) -> float:
        services = [holding.service for holding in (*self.holdings, *self.opposing)]
        return max([_SHORTEST_S, *(s.delay_s + s.delivery_s + 2 * s.lag_s for s in services)])

    @property
    def limit_hz(self) -> float:
        return (self.system.max_rise_hz if self.rises else self.system.max_deviation_hz) or math.inf

    @property
    def runaway_hz(self) -> float:
        """A deviation that counts as having no end."""
        return self.system.frequency_hz / 2

    @property
    def length_s(self) -> float:
        """For how long it is followed at least: enough to see it swing back after any arrest."""
        slowest, relays = self.slowest_s, max([0.0, *(stage.delay_s for stage in self.stages)])
        settle = max(self.system.settle_time_s or 0.0, self.system.rocof_window_s)
        return max(settle, min(slowest + relays, _LONGEST_S)) + min(2 * slowest, _LONGEST_S)

    def clear_of_unpaid_hz(self, paid: int) -> float:
        """The deepest that a loss which pays for so many stages may go, short of the next."""
        unpaid = (stage.deviation_hz for stage in self.stages[paid:])
        return min(unpaid, default=math.inf) - self.relay_margin_hz

    def frequency_hz(self, deviation_hz: float) -> float:
        """Zero for a fall that has no end."""
        frequency = self.system.frequency_hz + (deviation_hz if self.rises else -deviation_hz)
        return 0.0 if frequency < 0 else frequency

    @cached_property
    def asked(self) -> list[tuple[list[float], list[float]]]:
        """By holding: deviations, and the MW asked for at each. Nothing is before the first."""
        points = []
        for service, held, capacity, _ in self.holdings:
            if service.curve:
                deviations = [point.deviation_hz for point in service.curve]
                points.append((deviations, [point.share * held for point in service.curve]))
            elif service.droop and capacity > 0:
                full = self.system.frequency_hz * service.droop * held / capacity
                points.append(([service.deadband_hz, service.deadband_hz + full], [0.0, held]))
            else:
                points.append(([service.trigger_hz or 0.0], [0.0 if service.droop else held]))
        return points

    def steady_deficit_mw(
        self, deviation_hz: float, deepest_hz: float, overshoot_hz: float = 0.0
    ) -> float:
        """Once all is delivered at a steady deviation. Triggers and relays recall the farthest."""
        deepest_hz = max(deepest_hz, deviation_hz)
        shed = sum(stage.size_mw for stage in self.stages if stage.deviation_hz <= deepest_hz)
        damping = self.system.load_damping_per_hz * max(self.demand_mw - shed, 0.0)
        deficit = self.loss_mw - self.relief * shed - damping * deviation_hz
        if self.opposing:
            deficit += self.mirrored._given_mw(-deviation_hz, max(overshoot_hz, -deviation_hz))
        return deficit - self._given_mw(deviation_hz, deepest_hz)

    def _given_mw(self, deviation_hz: float, deepest_hz: float) -> float:
        given = 0.0
        for holding, (deviations, powers) in zip(self.holdings, self.asked, strict=True):
            seen = deepest_hz + _AT_TRIGGER_HZ if holding.service.trigger_hz else deviation_hz
            if seen >= deviations[0]:
                given += float(np.interp(seen, deviations, powers))
        return given

    def equilibrium_hz(self, from_hz: float, deepest_hz: float, overshoot_hz: float = 0.0) -> float:
        """The least deviation, from this one on, at which nothing drives it further; or inf."""

        def drifts(hz: float) -> bool:
            return self.steady_deficit_mw(hz, deepest_hz, overshoot_hz) > _ROUNDING * self.loss_mw

        return _first_at_rest(drifts, max(from_hz, 0.0), self.runaway_hz)

    def equilibrium_overshoot_hz(
        self, from_hz: float, deepest_hz: float, overshoot_hz: float
    ) -> float:
        """The same on the other side. A surplus within the allowance does not rise for ever."""

        def surplus_mw(hz: float) -> float:  # just beyond nominal, plain ramps are withdrawn
            return -self.steady_deficit_mw(-max(hz, 1e-12), deepest_hz, overshoot_hz)

        def drifts(hz: float) -> bool:
            return surplus_mw(hz) > _ROUNDING * self.loss_mw

        from_hz = max(from_hz, 0.0)
        resting = _first_at_rest(drifts, from_hz, self.runaway_hz)
        slight = resting == math.inf and surplus_mw(self.runaway_hz) <= ALLOWANCE * self.loss_mw
        return from_hz if slight else resting

    def within_allowance(self, allowance_mw: float) -> "Trip":
        """Without a steady deficit of up to so much, which would otherwise fall for ever."""
        if self.system.load_damping_per_hz * self.demand_mw * self.limit_hz > allowance_mw:
            return self
        response = sum(powers[-1] for _, powers in self.asked)
        sheds = np.cumsum([0.0, *(stage.size_mw for stage in self.stages)])
        for cover in (response + self.relief * sheds).tolist():
            if self.loss_mw - cover <= allowance_mw:
                return replace(self, loss_mw=min(self.loss_mw, cover))
        return self


def _first_at_rest(drifts: Callable[[float], bool], low: float, high: float) -> float:
    if not drifts(low):
        return low
    if drifts(high):
        return math.inf
    width = 1e-6
    while low + width < high and drifts(low + width):  # it is seldom far
        low, width = low + width, 16 * width
    high = min(high, low + width)
    while high - low > 1e-7:
        middle = (low + high) / 2
        low, high = (middle, high) if drifts(middle) else (low, middle)
    return high


def trip_of(
    system: System,
    loss_mw: float,
    inertia_mws: float,
    demand_mw: float,
    holdings: Iterable[Holding],
    stages: tuple[Stage, ...],
    relief: float,
    relay_margin_hz: float,
) -> Trip:
    """From a loss that is negative for a rise, and the holdings of both directions."""
    rises, own, opposing = loss_mw < 0, [], []
    for holding in holdings:
        service = holding.service
        if (service.direction == "down") == rises:
            own.append(holding)
        elif service.curve or service.droop or service.trigger_hz:  # a ramp starts with a loss
            opposing.append(holding)
    return Trip(
        system=system,
        loss_mw=abs(loss_mw),
        inertia_mws=inertia_mws,
        demand_mw=demand_mw,
        holdings=tuple(own),
        stages=() if rises else stages,
        relief=relief,
        rises=rises,
        opposing=tuple(opposing),
        relay_margin_hz=relay_margin_hz,
        first_relay_hz=stages[0].deviation_hz if rises and stages else math.inf,
    )
