"""What each contingency takes away, and the inertia and response that are left.

cvxpy spends its time on each expression, whatever its size. So every quantity is a short sum of
decisions times weights, from which one contingency or a matrix of many is built equally quickly.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Affine, Formulation, as_column, membership, scaled
from ufls_dsl.compiler.plant.response import offer_owners
from ufls_dsl.compiler.security.class_trips import ClassTrips, own_offers
from ufls_dsl.compiler.security.fault_range import (
    FaultRange,
    has_known_share,
    loses_output,
    tripped_units,
)
from ufls_dsl.compiler.slack_weights import INERTIA, RESPONSE
from ufls_dsl.ir.model import OwnerKind

# Decisions by [node, item], and their weights by [item, contingency].
Terms: TypeAlias = list[tuple[Affine, Floats]]


@dataclass(frozen=True, eq=False)
class Fault:
    """By node, or by [node, contingency], in the units of each `FaultRange`."""

    loss: Affine  # signed: the trip of an export or of a store's charging is below zero
    energy: Affine  # B = 2·H·Δ/f0, with H the inertia after the loss
    response: tuple[Affine, ...]  # by ramp; in a matrix, one with fewer begins with empty ones
    made_up: Affine  # energy that an elastic form adds, for the nadir alone
    sheds: Affine | None = None  # of one, [node, level − 1]: 1 at the level that it may shed

    def at(self, nodes: slice) -> "Fault":
        response = tuple(each[nodes] for each in self.response)
        sheds = None if self.sheds is None else self.sheds[nodes]
        return Fault(self.loss[nodes], self.energy[nodes], response, self.made_up[nodes], sheds)


def by_ramp(values: Sequence[Floats]) -> Floats:
    """[ramp, …, contingency], from each contingency's own values, lined up as in `Fault`."""
    lined_up = np.zeros((max(map(len, values)), *values[0].shape[1:], len(values)))
    for at, own in enumerate(values):
        lined_up[-len(own) :, ..., at] = own
    return lined_up


class Losses:
    """Works out the faults from the decisions."""

    def __init__(
        self,
        f: Formulation,
        ranges: Sequence[FaultRange],
        online: Affine,
        flows: Mapping[OwnerKind, Affine],
        response: Affine,
    ) -> None:
        """`flows` are what each kind of plant gives the system, and are negative where it takes."""
        output = flows["generator"]
        model, self._f, self.ranges = f.model, f, ranges
        service_of = membership([o.service for o in model.offers], len(model.services))
        unit_inertia = np.array([g.inertia_mws / f.base_mw for g in model.generators])
        inertia = online @ unit_inertia + f.probe("inertia")
        inertia += sum(provider.inertia_mws for provider in model.providers) / f.base_mw
        held = response @ service_of + f.probe("response", len(model.services))
        if len(ranges) > 1:
            inertia = f.total("total_inertia", inertia)
            held = f.total("total_response", held) if model.services else held

        power = np.array([f.base_mw / limits.scale_mw for limits in ranges])
        energy = np.array([f.base_mw * limits.energy_per_mws for limits in ranges])
        services = by_ramp([limits.ramp_of_service.T for limits in ranges]) * power
        offers = service_of @ services
        self._loss: Terms = _given_losses(f, power)
        self._energy: Terms = [(as_column(inertia), energy[None])]
        self._response: list[Terms] = [[(held, weights)] for weights in services]
        self._made_up: Terms = []
        self._more_response: Terms = []

        classes = ClassTrips(f, online, output, response)
        share = np.zeros((len(model.generators), len(ranges)))
        for at, (limits, alone) in enumerate(zip(ranges, np.eye(len(ranges)), strict=True)):
            for index, count in tripped_units(model, limits.contingency).items():
                if has_known_share(generator := model.generators[index]):
                    share[index, at] = count / max(generator.units, 1)
                    continue
                by_output = loses_output(generator, limits.contingency)
                trip = classes.losing_output if by_output else classes.losing_capacity
                units, lost, taken = trip(index, count)
                self._loss.append((as_column(f.stand_in(lost)), power[None] * alone))
                self._energy.append((as_column(units), -unit_inertia[index] * energy[None] * alone))
                for offer, gone in zip(own_offers(model, index), taken, strict=True):
                    for terms, weights in zip(self._response, offers, strict=True):
                        terms.append((as_column(gone), -weights[[offer]] * alone))

        self._loss.append((f.stand_in(output) if share.any() else output, share * power))
        self._energy.append((online, -unit_inertia[:, None] * share * energy))
        offer_share = offer_owners(model, "generator", len(share)) @ share
        tripped = [model.tripped(limits.contingency) for limits in ranges]
        for kind in sorted({kind for entries in tripped for kind, _ in entries} - {"generator"}):
            count = flows[kind].shape[1]
            share = np.array([[(kind, at) in own for own in tripped] for at in range(count)], float)
            self._loss.append((flows[kind], share * power))
            offer_share += offer_owners(model, kind, count) @ share
        for terms, weights in zip(self._response, offers, strict=True):
            terms.append((response, -weights * offer_share))

    def add_slacks(self, at: int) -> None:
        """Whatever inertia and response an elastic form makes up for one contingency's nadir."""
        f, limits, alone = self._f, self.ranges[at], membership([at], len(self.ranges))
        name, weight = limits.contingency.name, RESPONSE * max(limits.slowest.end_s / 10, 1)
        energy = f.slack("nadir", name, 1 / limits.energy_per_mws, INERTIA)
        response = f.slack("steady_state", name, limits.scale_mw, weight)
        if f.form.elastic:
            self._made_up.append((as_column(energy), alone))
            self._more_response.append((as_column(response), alone))

    def fault(self, which: int | list[int]) -> Fault:
        """Of one contingency or of several, by position, with nothing made up."""
        ramps = max(len(self.ranges[at].ramps) for at in np.atleast_1d(which))
        response = tuple(self._sum(terms, which) for terms in self._response[-ramps:])
        loss, energy = self._sum(self._loss, which), self._sum(self._energy, which)
        return Fault(loss, energy, response, self._sum([], which))

    def with_slacks(self, which: int | list[int]) -> Fault:
        fault = self.fault(which)
        if not self._f.form.elastic:
            return fault
        slow = fault.response[-1] + self._sum(self._more_response, which)
        made_up = self._sum(self._made_up, which)
        return replace(fault, made_up=made_up, response=(*fault.response[:-1], slow))

    def _sum(self, terms: Terms, which: int | list[int]) -> Affine:
        parts = [each @ weights[:, which] for each, weights in terms if weights[:, which].any()]
        return (
            sum(parts[1:], parts[0]) if parts else np.zeros((self._f.tree.size, *np.shape(which)))
        )


def _given_losses(f: Formulation, power: Floats) -> Terms:
    """The `loss` of each contingency. `power` turns the base into the contingency's own units."""
    given = f.varying("contingency.loss")
    terms = [(np.ones((f.tree.size, 1)), (given.most * ~given.varies * power / f.base_mw)[None])]
    if given.varies.any():
        changing = f.data(lambda window: given.at(window)[:, given.varies] / f.base_mw)
        terms.append((f.stand_in(changing), np.diag(power)[given.varies]))
    return terms


def sum_over_ramps(response: Sequence[Affine], weights: Floats) -> Affine:
    """[node, contingency], with weights by [ramp, contingency]."""
    return sum(scaled(each, by) for each, by in zip(response, weights, strict=False) if by.any())
