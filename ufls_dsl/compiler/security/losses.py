"""The loss of each contingency, and the inertia and ramps that are left, in its own units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, as_column, membership, scaled
from ufls_dsl.compiler.plant.fleet import Terms
from ufls_dsl.compiler.security.fault_range import FaultRange
from ufls_dsl.compiler.security.trips import Trips
from ufls_dsl.compiler.slack_weights import INERTIA, RESPONSE


@dataclass(frozen=True, eq=False)
class Fault:
    """By node, or by [node, contingency], in the units of each `FaultRange`."""

    loss: Affine  # signed: the trip of an export or of a store's charging is below zero
    energy: Affine  # B = 2·H·Δ/f0, with H the inertia after the loss
    response: tuple[Affine, ...]  # by ramp; a contingency with fewer ramps begins with zeros
    nadir_slack: Affine  # energy that an elastic form adds, less that kept for the relay margin
    sheds: Affine | None = None  # [node, level − 1]: 1 at the level that one loss may shed

    def at(self, nodes: slice) -> "Fault":
        response = tuple(each[nodes] for each in self.response)
        sheds = None if self.sheds is None else self.sheds[nodes]
        return Fault(self.loss[nodes], self.energy[nodes], response, self.nadir_slack[nodes], sheds)


def by_ramp(values: Sequence[Floats]) -> Floats:
    """[ramp, …, contingency], from each contingency's own values, lined up as in `Fault`."""
    lined_up = np.zeros((max(map(len, values)), *values[0].shape[1:], len(values)))
    for at, own in enumerate(values):
        lined_up[-len(own) :, ..., at] = own
    return lined_up


class Losses:
    """Works out the faults from the decisions."""

    def __init__(self, f: Formulation, ranges: Sequence[FaultRange], trips: Trips) -> None:
        model, self._f, self.ranges = f.model, f, ranges
        service_of = model.service_of_offer
        held = trips.response @ service_of + f.probe("response", len(model.services))
        if len(ranges) > 1 and model.services:
            held = f.total("total_response", held)

        lost = np.array([f.base_mw * limits.loss_per_mw for limits in ranges])
        power = np.array([f.base_mw * limits.response_per_mw for limits in ranges])
        energy = np.array([f.base_mw * limits.energy_per_mws for limits in ranges])
        self._loss: Terms = [(each, weights * lost) for each, weights in trips.loss]
        self._energy: Terms = [(each, weights * energy) for each, weights in trips.inertia]
        self._response: list[Terms] = []
        alone = np.eye(len(ranges))
        for services in by_ramp([limits.ramp_of_service.T for limits in ranges]) * power:
            offers = service_of @ services
            taken = [
                (gone, -offers[[offer]] * alone[at]) for gone, at, offer in trips.response_taken
            ]
            shared = (trips.response, -offers * trips.offer_share)
            self._response.append([(held, services), *taken, shared])
        self._nadir_slack: Terms = []
        self._more_response: Terms = []

    def add_slacks(self, at: int) -> None:
        """In an elastic form, add slacks for the inertia and response that one nadir lacks."""
        f, limits, alone = self._f, self.ranges[at], membership([at], len(self.ranges))
        name, weight = limits.contingency.name, RESPONSE * max(limits.slowest.end_s / 10, 1)
        energy = f.slack("nadir", name, 1 / limits.energy_per_mws, INERTIA)
        response = f.slack("steady_state", name, 1 / limits.response_per_mw, weight)
        if f.form.elastic:
            self._nadir_slack.append((as_column(energy), alone))
            self._more_response.append((as_column(response), alone))

    def withhold(self, energy: Affine, which: list[int]) -> None:
        """By [node, entry of `which`]: energy that the nadir may not use."""
        self._nadir_slack.append((energy, -membership(which, len(self.ranges))))

    def fault(self, which: int | list[int]) -> Fault:
        """Of one contingency or of several, by position, without slacks."""
        ramps = max(len(self.ranges[at].ramps) for at in np.atleast_1d(which))
        response = tuple(self._sum(terms, which) for terms in self._response[-ramps:])
        loss, energy = self._sum(self._loss, which), self._sum(self._energy, which)
        return Fault(loss, energy, response, self._sum([], which))

    def with_slacks(self, which: int | list[int]) -> Fault:
        fault = self.fault(which)
        if not self._nadir_slack:
            return fault
        slow = fault.response[-1] + self._sum(self._more_response, which)
        nadir_slack = self._sum(self._nadir_slack, which)
        return replace(fault, nadir_slack=nadir_slack, response=(*fault.response[:-1], slow))

    def _sum(self, terms: Terms, which: int | list[int]) -> Affine:
        parts = [each @ weights[:, which] for each, weights in terms if weights[:, which].any()]
        return (
            sum(parts[1:], parts[0]) if parts else np.zeros((self._f.tree.size, *np.shape(which)))
        )


def sum_over_ramps(response: Sequence[Affine], weights: Floats) -> Affine:
    """[node, contingency], with weights by [ramp, contingency]."""
    return sum(scaled(each, by) for each, by in zip(response, weights, strict=False) if by.any())
