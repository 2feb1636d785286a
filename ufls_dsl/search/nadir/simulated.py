"""Faults that are judged by simulating them, and cut off by the planes of physics/bearable.py.

A loss that pays for k tiers must keep to the limits of that stage. Its row is lifted out of reach
by the binary that says that it pays for more, and the last stage's row holds for all.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.physics.bearable import DEMAND, LOSS, Bearable, Plane, Stage
from ufls_dsl.physics.limits import (
    Limit,
    helps,
    is_damped,
    reaching,
    rocof_limit,
    stage_limits,
    stage_of,
)
from ufls_dsl.physics.simulator import Relay
from ufls_dsl.search.nadir.faults import NO_ROWS, NOISE, Faults, Rows

WHOLE = 1e-6
NO_LOSS = 1e-6
SAME = 1e-10
ROUGH = 5e-3  # at this tolerance or more, a cut may be missed
CLEAR = 0.05  # if a loss has this share to spare, smaller ones are then taken to be secure
LOCAL_LIFT = 1.25  # of what a local row needs
SEEDED = 0.05  # a limit within this share of a relaxed solution is likely to matter


@dataclass(frozen=True, eq=False)
class SimulatedFaults(Faults):
    """A fault's quantities are those of its `Bearable`; then for each tier whether the loss pays
    for it; and then whether it is armed. Each is its constant plus its terms.
    """

    name, accuracy = "nadirs by simulation", 5e-3

    bearable: dict[float, Bearable]  # by way
    tiers: tuple[Relay, ...]  # each of no size
    way: Floats  # 1 for a fall, and −1 for a rise
    scale_mw: Floats
    limit_hz: Floats
    limits_rocof: Bools
    tier_size: Floats  # [fault, tier]
    paid_columns: Ints  # [fault, tier], or −1 where that is no decision
    most: Floats  # [fault, quantity]
    constants: Floats
    # By [fault, term]: a slope on x[columns[entry]], in one quantity.
    term_quantity: Ints
    term_entry: Ints
    term_slope: Floats
    local: bool = False  # whether a row is lifted only as far as the system that it cuts off needs

    @property
    def rows_last(self) -> bool:
        """A plane holds only near where it was made. At another demand it may cut off too much."""
        return False

    def guided(self) -> "SimulatedFaults":
        return replace(self, local=True)

    def at(self, x: Floats) -> "SimulatedPoint":
        count, width = self.constants.shape
        decided = np.append(x, 0.0)[self.columns]  # a step may have nothing left to decide
        terms = self.term_slope * np.take_along_axis(decided, self.term_entry, axis=1)
        places = self.term_quantity + width * np.arange(count)[:, None]
        sums = np.bincount(places.ravel(), terms.ravel(), count * width)
        values = self.constants + sums.reshape(count, width)
        return SimulatedPoint(self, values)

    def fault(self, at: int, values: Floats) -> "_Fault":
        """Many are as they were at the solution before, and need no new simulation."""
        latest = self._latest.get(at)
        if latest is None or abs(values - latest.values).max() >= SAME:
            latest = self._latest[at] = _Fault(self, at, values.copy())
        return latest

    @cached_property
    def _latest(self) -> dict[int, "_Fault"]:
        return {}

    def rows_near(self, x: Floats) -> Rows:
        return self.at(x).cuts(-SEEDED)

    def without_waste(self, x: Floats) -> Floats | None:
        leaner = x.copy()
        for fault, columns in zip(self.at(x).each, self.paid_columns, strict=True):
            if (columns >= 0).any() and fault.paid:
                unpaid = columns[fault.least_paid() :]
                leaner[unpaid[unpaid >= 0]] = 0.0
        return None if np.array_equal(leaner, x) else leaner

    def rows(self, cuts: list[tuple[int, Floats, float]]) -> Rows:
        """Each is a fault, and weights·quantities ≥ least."""
        if not cuts:
            return NO_ROWS
        which, weights, least = (np.array(part) for part in zip(*cuts, strict=True))
        values = np.zeros((len(which), self.columns.shape[1]))
        terms = self.term_slope[which] * np.take_along_axis(weights, self.term_quantity[which], 1)
        np.add.at(values, (np.arange(len(which))[:, None], self.term_entry[which]), terms)
        return Rows(self.columns[which], values, least - (weights * self.constants[which]).sum(1))


class SimulatedPoint:
    def __init__(self, faults: SimulatedFaults, values: Floats) -> None:
        self._faults, self._values = faults, values

    @cached_property
    def each(self) -> list["_Fault"]:
        return [self._faults.fault(at, values) for at, values in enumerate(self._values)]

    def excess(self, tolerance: float, shed: Floats | None = None) -> Floats:
        return np.array([fault.excess - tolerance - NOISE for fault in self.each])

    def cuts(self, tolerance: float, shed: Floats | None = None) -> Rows:
        faults = self._gravest() if tolerance >= ROUGH else enumerate(self.each)
        tolerance += NOISE
        failing = [(at, fault) for at, fault in faults if fault.excess > tolerance]
        cuts = [(at, *cut) for at, fault in failing for cut in fault.cuts(tolerance)]
        return self._faults.rows(cuts)

    def _gravest(self) -> Iterator[tuple[int, "_Fault"]]:
        """At each node, the losses from the largest down, until one is clear of its limits."""
        faults, values = self._faults, self._values
        first = faults.bearable[1.0].quantities
        paid = (values[:, first : first + len(faults.tiers)] > WHOLE).sum(axis=1)
        kinds = np.column_stack([faults.node, faults.way, faults.limit_hz, faults.limits_rocof])
        order = np.argsort(-values[:, LOSS] * faults.scale_mw, kind="stable")
        order = order[values[order, LOSS] > NO_LOSS]
        clear_from: dict[tuple[float, ...], int] = {}  # the fewest tiers with which one was clear
        for at, kind, tiers in zip(order.tolist(), kinds[order].tolist(), paid[order], strict=True):
            if tiers < clear_from.get(key := tuple(kind), len(faults.tiers) + 1):
                yield at, (fault := faults.fault(at, values[at]))
                if fault.excess < -CLEAR:
                    clear_from[key] = tiers


class _Fault:
    def __init__(self, faults: SimulatedFaults, at: int, values: Floats) -> None:
        self._faults, self._at, self.values = faults, at, values
        self._bearable = faults.bearable[faults.way[at]]
        self._first_paid = self._bearable.quantities
        self._quantities = values[: self._first_paid]
        self._tiers = len(faults.tiers) if faults.way[at] > 0 else 0
        self._first_armed = self._first_paid + len(faults.tiers)
        self.paid = int((values[self._first_paid :][: self._tiers] > WHOLE).sum())
        self._known: dict[int, list[Limit]] = {}

    @cached_property
    def excess(self) -> float:
        if self.values[LOSS] <= NO_LOSS:
            return -np.inf
        return max(limit.excess for limit in [*self._rocof, *self._limits(self.paid)])

    def least_paid(self) -> int:
        """The fewest tiers with which it is secure."""
        paid = self.paid * (self.values[LOSS] > NO_LOSS)
        while paid and max(limit.excess for limit in self._limits(paid - 1)) <= 10 * NOISE:
            paid -= 1
        return int(paid)

    def cuts(self, tolerance: float) -> Iterator[tuple[Floats, float]]:
        """Also for each later stage that fails, or a solver would only move on to that."""
        for limit in self._rocof:
            if limit.excess > tolerance and (plane := limit.cut(self._quantities)) is not None:
                yield self._weights(plane), -plane.height
        for paid in range(self.paid, self._tiers + 1):
            if self._may_pay_for(paid) and self._gains_nothing_by(paid):
                continue
            failing = [limit for limit in self._limits(paid) if limit.excess > tolerance]
            for limit in failing:
                if self._leans_on_more(limit, paid):
                    tier = limit.tripped or 0
                    yield self._must_reach(self._relays[: tier + 1], tier, if_paid=True)
                elif self._needs_deeper(limit):
                    yield self._must_reach(limit.deeper, paid, if_paid=False)
                elif (plane := limit.cut(self._quantities)) is not None:
                    yield self._lifted(plane, paid)
            if not failing or not self._may_pay_for(paid):
                return

    @cached_property
    def _rocof(self) -> list[Limit]:
        if not self._faults.limits_rocof[self._at]:
            return []
        return [rocof_limit(self._bearable, self._quantities)]

    @cached_property
    def _relays(self) -> list[Relay]:
        sizes = self._faults.tier_size[self._at, : self._tiers].tolist()
        return [
            Relay(*tier[:2], size) for tier, size in zip(self._faults.tiers, sizes, strict=False)
        ]

    def _may_pay_for(self, tier: int) -> bool:
        return tier < self._tiers and self._faults.paid_columns[self._at, tier] >= 0

    def _gains_nothing_by(self, tier: int) -> bool:
        """Whether the next tier is sure to trip with it. The next stage's row then holds here."""
        faults, armed = self._faults, self._first_armed + tier + 1
        if tier + 1 >= self._tiers or faults.constants[self._at, armed] < 1 - WHOLE:
            return False
        return self._is_armed(tier) and self._stage(tier) == self._stage(tier + 1)

    def _stage(self, paid: int) -> Stage:
        limit_hz = float(self._faults.limit_hz[self._at])
        return stage_of(self._relays, limit_hz, paid, self._is_armed(paid))

    def _is_armed(self, tier: int) -> bool:
        return tier < self._tiers and self.values[self._first_armed + tier] > 1 - WHOLE

    def _limits(self, paid: int) -> list[Limit]:
        if paid not in self._known:
            stage = self._stage(paid)
            limits = stage_limits(self._bearable, self._quantities, stage)
            if is_damped(self._bearable, self._quantities, stage):
                limits = islice(limits, 1)  # the others need a simulation, which would be stiff
            self._known[paid] = [
                limit
                for limit in limits
                if not self._leans_on_more(limit, paid) or self._is_paid(limit.tripped or 0)
            ]
        return self._known[paid]

    def _is_paid(self, tier: int) -> bool:
        return bool(self.values[self._first_paid + tier] > 1 - WHOLE)

    def _leans_on_more(self, limit: Limit, paid: int) -> bool:
        """Whether it chose to pay for a tier that it does not reach, and that might settle it."""
        if (tier := limit.tripped) is None or tier >= paid or not self._may_pay_for(tier):
            return False
        return helps(self._relays[tier], float(self._faults.limit_hz[self._at]))

    def _needs_deeper(self, limit: Limit) -> bool:
        """Whether no plant could settle it without the next relay or trigger, nor lessen it."""
        faults, at = self._faults, self._at
        if not limit.deeper or faults.term_slope[at, faults.term_quantity[at] == LOSS].any():
            return False
        if (plane := limit.plane()) is None:
            return False
        best = np.where(plane.slopes > 0, faults.most[at], 0.0)
        best[DEMAND] = self._quantities[DEMAND]
        return bool(plane.bears(best) < self._quantities[LOSS])

    def _weights(self, plane: Plane) -> Floats:
        weights = np.zeros(len(self.values))
        weights[: self._first_paid] = plane.slopes
        weights[LOSS] = -1.0
        return weights

    def _lifted(self, plane: Plane, paid: int) -> tuple[Floats, float]:
        weights, least = self._weights(plane), -plane.height
        if paid < self._tiers:
            harm = np.minimum(plane.slopes, 0) @ self._faults.most[self._at]
            lift = max(1 - plane.height - harm, 0.0)
            needed = LOCAL_LIFT * max(1 - plane.bears(self._quantities), 0.0) + CLEAR
            weights[self._first_paid + paid] = min(lift, needed) if self._faults.local else lift
            if self._is_armed(paid):
                weights[self._first_armed + paid], least = -lift, least - lift
        return weights, least

    def _must_reach(
        self, relays: Sequence[Relay], tier: int, if_paid: bool
    ) -> tuple[Floats, float]:
        """More inertia is not always safer: the fall must be as deep as the last of these relays,
        if the loss pays for this tier, or else if it does not.
        """
        plane = reaching(self._bearable, self._quantities, relays)
        lift = max(np.maximum(plane.slopes, 0) @ self._faults.most[self._at] + plane.height, 0.0)
        weights = -self._weights(plane)
        if tier < self._tiers:
            weights[self._first_paid + tier] = -lift if if_paid else lift
        return weights, plane.height - lift * if_paid
