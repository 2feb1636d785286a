"""Faults with plain ramps and one instant relay. compiler/security/open_nadir.py has the rows."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.physics.exact import energy_given, shedding_credit
from ufls_dsl.search.nadir.faults import NO_ROWS, NOISE, Faults, Rows

LOSS, ENERGY, CREDIT, RAMPS = 0, 1, 2, slice(3, None)
LATEST = 1e3  # in deliveries of the slowest service: with none of it, the nadir is never reached
NEARLY_BINDING = 0.05  # of a nadir
SEEDED_TIMES = 1.06 ** np.arange(-4, 5)  # of the time of a relaxed nadir


@dataclass(frozen=True, eq=False)
class RampFaults(Faults):
    """A fault's quantities are its loss, energy, credit and response by ramp, the slowest last.

    They are `slopes`·x[`columns`] + `constants`.
    """

    name = "nadirs by formula"

    slopes: Floats  # [fault, quantity, entry]
    constants: Floats  # [fault, quantity]
    delay: Floats  # [fault, ramp]
    delivery: Floats
    guard: Floats  # the time until which shedding earns no credit
    least_share: Floats  # of the slowest service, where load is shed

    @classmethod
    def of(cls, faults: Faults) -> "RampFaults":
        """For work on credits, which no other faults have."""
        assert isinstance(faults, RampFaults)
        return faults

    def at(self, x: Floats) -> "RampPoint":
        slopes, constants = self._with_derived
        values = (slopes @ x[self.columns][:, :, None])[:, :, 0] + constants
        return RampPoint(self, values[:, :-2], values[:, -2], values[:, -1])

    def rows_near(self, x: Floats) -> Rows:
        excess, time = self.at(x).worst(-NEARLY_BINDING)
        which = np.flatnonzero((excess > 0) & (time < 2 * self.delivery.max()))
        times = np.outer(time[which], SEEDED_TIMES).ravel()
        return self.instant_rows(which.repeat(len(SEEDED_TIMES)), times)

    def guide_rows(self, x: Floats) -> Rows:
        """Each level earns the credit of the largest loss that it would let `x` bear."""
        if not len(which := np.flatnonzero(self.credit_column >= 0)):
            return NO_ROWS
        point, shed = self.at(x), self._usable_shed[which]
        borne = np.hypot(point.largest_share(np.zeros(len(self)))[which, None], shed)
        share = np.minimum(borne, point.heaviest_share()[which, None])
        credits = shedding_credit(np.maximum(share, self.least_share[which, None]), shed)
        columns = np.column_stack([self.shed_columns[which], self.credit_column[which]])
        return Rows(columns, np.column_stack([credits, -np.ones(len(which))]), np.zeros(len(which)))

    def instant_rows(self, which: Ints, time: Floats) -> Rows:
        """B ≥ L·t − Σ R_i·F_i(t) − (t − d)·s."""
        delay, delivery = self.delay[which], self.delivery[which]
        weights = np.ones((len(which), self.slopes.shape[1]))
        since = np.maximum(time - delay[:, -1], 0)
        weights[:, LOSS] = -time
        weights[:, CREDIT] = np.where(time > self.guard[which], since, 0)
        weights[:, RAMPS] = energy_given(time, delay, delivery)
        # A rare loss may ask more of the slowest service than it holds, as if its ramp went on.
        weights[:, -1] = since**2 / (2 * delivery[:, -1])
        return self._rows(which, weights)

    def share_rows(self, which: Ints) -> Rows:
        """−p − s ≥ 0, to be given the slope and the height of a line in (p, s)."""
        weights = np.zeros((len(which), self.slopes.shape[1]))
        weights[:, [LOSS, CREDIT]], weights[:, RAMPS][:, :-1] = -1.0, 1.0
        return self._rows(which, weights)

    def first_rows(self) -> Rows:
        """s + a·(p − 1) ≤ Σ b_k·sheds_k, with the slope a of the credit's chord at the top level.

        It holds whichever level is shed, and rules out at once what no level could secure.
        """
        which = np.flatnonzero(self.credit_column >= 0)
        shed = self._usable_shed[which]
        low = np.minimum(np.maximum(shed, self.least_share[which, None]), 1.0)
        first, last = shedding_credit(low, shed), shedding_credit(np.ones_like(low), shed)
        slope = ((first - last) / np.maximum(1 - low, 1e-9)).max(axis=1, initial=0.0)[:, None]
        heights = np.maximum(first + slope * (low - 1), last)
        weights = np.zeros((len(which), self.slopes.shape[1]))
        weights[:, [LOSS]], weights[:, CREDIT], weights[:, RAMPS][:, :-1] = -slope, -1.0, slope
        columns, values, lower = self._rows(which, weights)
        columns = np.hstack([columns, self.shed_columns[which]])
        return Rows(columns, np.hstack([values, heights]), lower - slope[:, 0])

    def _rows(self, which: Ints, weights: Floats) -> Rows:
        values = (weights[:, None] @ self.slopes[which])[:, 0]
        return Rows(self.columns[which], values, -(weights * self.constants[which]).sum(axis=1))

    @cached_property
    def _with_derived(self) -> tuple[Floats, Floats]:
        """Two more: the slowest service's share p, and the energy z left for its ramp."""
        share, left = np.zeros((2, len(self), self.slopes.shape[1]))
        share[:, LOSS], share[:, RAMPS][:, :-1] = 1.0, -1.0
        left[:, ENERGY], left[:, RAMPS][:, :-1] = 1.0, -(self.delay + self.delivery / 2)[:, :-1]
        derived = np.stack([share, left - share * self.delay[:, -1:]], axis=1)
        return (
            np.concatenate([self.slopes, derived @ self.slopes], axis=1),
            np.hstack([self.constants, (derived @ self.constants[:, :, None])[:, :, 0]]),
        )

    @cached_property
    def _early_corners(self) -> tuple[Floats, Floats]:
        """The times up to the guard at which a ramp begins or ends, and what has then arrived."""
        corners = np.hstack([np.zeros((len(self), 1)), self.delay, self.delay + self.delivery])
        times = np.minimum(np.sort(corners, axis=1), self.guard[:, None])
        since = times[:, :, None] - self.delay[:, None]
        return np.diff(times, axis=1), np.clip(since / self.delivery[:, None], 0, 1)


class RampPoint(NamedTuple):
    """The faults at one solution."""

    faults: RampFaults
    values: Floats  # [fault, quantity]
    share: Floats  # p
    left: Floats  # z

    def excess(self, tolerance: float, shed: Floats | None = None) -> Floats:
        return self.worst(tolerance, shed)[0]

    def cuts(self, tolerance: float, shed: Floats | None = None) -> Rows:
        excess, time = self.worst(tolerance, shed)
        which = np.flatnonzero(excess > 0)
        return self.faults.instant_rows(which, time[which]) if len(which) else NO_ROWS

    def worst(self, tolerance: float, shed: Floats | None = None) -> tuple[Floats, Floats]:
        """The most energy lost beyond what is allowed, and when."""
        faults, values = self.faults, self.values
        credit = values[:, CREDIT] if shed is None else shedding_credit(self.share, shed)
        delay, delivery = faults.delay[:, -1], faults.delivery[:, -1]
        covered, slope = self.share - credit, np.maximum(values[:, -1], 1e-12) / delivery
        since = np.minimum(np.maximum(covered / slope, faults.guard - delay), LATEST * delivery)
        excess = since * (covered - slope * since / 2) - self.left
        time = delay + since + 1e-9
        if (values[:, LOSS] * faults.guard > values[:, ENERGY]).any():
            early_excess, early_time = self._before_guard()
            time = np.where(early_excess >= excess, early_time, time)
            excess = np.maximum(early_excess, excess)
        return excess - tolerance * values[:, ENERGY] - NOISE, time

    def largest_share(self, shed: Floats) -> Floats:
        """The p = √(w² + P²) that this inertia and response could bear."""
        reach = 2 * np.maximum(self.left * self.values[:, -1], 0) / self.faults.delivery[:, -1]
        largest: Floats = np.sqrt(reach + shed**2)
        return largest

    def heaviest_share(self) -> Floats:
        """The p of the largest loss."""
        return 1 - self.values[:, LOSS] + self.share

    def _before_guard(self) -> tuple[Floats, Floats]:
        faults, loss, response = self.faults, self.values[:, LOSS], self.values[:, RAMPS]
        stretches, arrived = faults._early_corners
        deficit = loss[:, None] - (arrived @ response[:, :, None])[:, :, 0]
        fall = np.maximum(deficit[:, :-1] - deficit[:, 1:], 1e-12)
        time = (np.clip(deficit[:, :-1] / fall, 0, 1) * stretches).sum(axis=1)
        time = np.minimum(time, faults.guard)
        given = (response * energy_given(time, faults.delay, faults.delivery)).sum(axis=1)
        return loss * time - given - self.values[:, ENERGY], time
