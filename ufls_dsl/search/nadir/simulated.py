"""The separator that simulates each fault, and cuts with the planes of physics/fault_dynamics.py.

simulated_fault.py has the limits of one fault, and their cuts.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.physics.fault_dynamics import FaultDynamics
from ufls_dsl.physics.planes import LOSS
from ufls_dsl.physics.simulator import Relay
from ufls_dsl.search.nadir.faults import NO_ROWS, NOISE, Faults, Rows
from ufls_dsl.search.nadir.simulated_fault import NO_LOSS, WHOLE, SimulatedFault

SAME = 1e-10
ROUGH = 5e-3  # at this tolerance or more, a cut may be missed
FRACTIONAL = 0.01  # at this or more, units are still fractions, and only the margins are judged
CLEAR = 0.05  # if a loss has this share to spare, smaller ones are then taken to be secure
SEEDED = 0.05  # a limit within this share of a relaxed solution is likely to matter


@dataclass(frozen=True, eq=False)
class SimulatedFaults(Faults):
    """A fault's values are the quantities of `FaultDynamics`, and then its binaries.

    Each value is affine in the solution: its constant plus its terms.
    """

    name, accuracy = "nadirs by simulation", 5e-3

    dynamics: tuple[FaultDynamics, ...]  # by swing
    tiers: tuple[Relay, ...]  # their sizes are in `tier_size`
    relay_margin_hz: float
    swing: Ints
    is_worst: Bools  # false for a swing as stated, in a model with margins
    scale_mw: Floats
    limits_rocof: Bools
    tier_size: Floats  # [fault, tier]
    binary_columns: Ints  # [fault, binary], or −1 where that is no decision
    least: Floats  # [fault, quantity]
    most: Floats
    constants: Floats
    # By [fault, term]: a slope on x[columns[entry]], in one quantity.
    term_quantity: Ints
    term_entry: Ints
    term_slope: Floats
    watched: set[int] = field(default_factory=set)  # swings; it is shared by every copy
    local: bool = False  # whether each big-M is only as large as is needed near its cut

    @property
    def rows_last(self) -> bool:
        """A plane holds only near where it was made. At another demand it may cut off too much."""
        return False

    @property
    def shedding_has_harmed(self) -> bool:
        return bool(self.watched)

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

    def fault(self, at: int, values: Floats) -> SimulatedFault:
        """Many are as they were at the solution before, and need no new simulation."""
        latest = self._latest.get(at)
        if latest is None or abs(values - latest.values).max() >= SAME:
            sizes = self.tier_size[at].tolist()
            latest = self._latest[at] = SimulatedFault(
                self.dynamics[self.swing[at]],
                [Relay(*tier[:2], size) for tier, size in zip(self.tiers, sizes, strict=True)],
                self.relay_margin_hz,
                bool(self.limits_rocof[at]),
                bool(self.is_worst[at]),
                self.binary_columns[at] >= 0,
                (self.least[at], self.most[at]),
                self.constants[at],
                values.copy(),
                self.local,
            )
        return latest

    @cached_property
    def _latest(self) -> dict[int, SimulatedFault]:
        return {}

    def rows_near(self, x: Floats) -> Rows:
        return self.at(x).cuts(-SEEDED)

    def without_waste(self, x: Floats) -> Floats | None:
        """A loss as stated and with margins share what they pay, so both must agree."""
        leaner = np.append(x, 0.0)
        wasted = np.array([fault.wasted_binaries() for fault in self.at(x).each])
        paid = self.binary_columns[:, : len(self.tiers)]
        leaner[np.setdiff1d(self.binary_columns[wasted], paid[~wasted[:, : len(self.tiers)]])] = 0.0
        return None if np.array_equal(leaner[:-1], x) else leaner[:-1]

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
    """A recovery is slow to simulate and seldom breaks a limit. So it is judged only once nothing
    else fails, until it first does break one. From then on its swing is `watched`.
    """

    def __init__(self, faults: SimulatedFaults, values: Floats) -> None:
        self._faults, self._values = faults, values

    @cached_property
    def each(self) -> list[SimulatedFault]:
        return [self._faults.fault(at, values) for at, values in enumerate(self._values)]

    def excess(self, tolerance: float, shed: Floats | None = None) -> Floats:
        excess: Floats = np.array([self._first_excess(*each) for each in enumerate(self.each)])
        if excess.max(initial=-np.inf) <= tolerance + NOISE and tolerance >= 0:
            excess = np.array([fault.excess for fault in self.each])
            self._faults.watched.update(self._faults.swing[excess > tolerance + NOISE].tolist())
        return excess - tolerance - NOISE

    def cuts(self, tolerance: float, shed: Floats | None = None) -> Rows:
        faults, limit = self._faults, tolerance + NOISE
        if tolerance >= ROUGH:
            judged = self._largest_first(tolerance)
            failing = [each for each in judged if self._first_excess(*each) > limit]
        else:
            places = np.flatnonzero(self.excess(tolerance) > 0).tolist()
            failing = [(at, self.each[at]) for at in places]
        return faults.rows(
            [
                (at, *cut)
                for at, fault in failing
                for cut in fault.cuts(limit, faults.swing[at] in faults.watched)
            ]
        )

    def _first_excess(self, at: int, fault: SimulatedFault) -> float:
        is_watched = self._faults.swing[at] in self._faults.watched
        return fault.excess if is_watched else fault.early_excess

    def _largest_first(self, tolerance: float) -> Iterator[tuple[int, SimulatedFault]]:
        """At each node, the losses from the largest down, until one is clear of its limits."""
        faults, values = self._faults, self._values
        first = faults.dynamics[0].quantities
        paid = (values[:, first : first + len(faults.tiers)] > WHOLE).sum(axis=1)
        alike = np.array([faults.dynamics.index(each) for each in faults.dynamics])
        kinds = np.column_stack([faults.node, alike[faults.swing], faults.limits_rocof])
        order = np.argsort(-values[:, LOSS] * faults.scale_mw, kind="stable")
        as_stated = [*faults.watched] if tolerance < FRACTIONAL else []
        judged = faults.is_worst | np.isin(faults.swing, as_stated)
        order = order[(judged & (values[:, LOSS] > NO_LOSS))[order]]
        clear_from: dict[tuple[float, ...], int] = {}  # the fewest tiers with which one was clear
        for at, kind, tiers in zip(order.tolist(), kinds[order].tolist(), paid[order], strict=True):
            if tiers < clear_from.get(key := tuple(kind), len(faults.tiers) + 1):
                yield at, (fault := faults.fault(at, values[at]))
                if self._first_excess(at, fault) < -CLEAR:
                    clear_from[key] = tiers
