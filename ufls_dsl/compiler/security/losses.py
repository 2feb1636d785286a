"""What a contingency takes away, and the inertia and response that are left."""

from dataclasses import dataclass, replace

import numpy as np

from ufls_dsl.compiler.formulation import Affine, Formulation, membership, weighted_sum
from ufls_dsl.compiler.security.class_trips import ClassTrips, own_offers
from ufls_dsl.compiler.security.fault_range import FaultRange, has_known_share, tripped_units
from ufls_dsl.compiler.slack_weights import INERTIA, RESPONSE


@dataclass(frozen=True, eq=False)
class Fault:
    """By node, in the units of its `FaultRange`."""

    loss: Affine
    energy: Affine  # B = 2·H·Δ/f0, with H the inertia after the loss
    response: tuple[Affine, ...]  # by ramp
    made_up: Affine  # energy that an elastic form adds, for the nadir alone
    sheds: Affine | None = None  # [node, level − 1]: 1 at the level that it may shed

    def at(self, nodes: slice) -> "Fault":
        response = tuple(each[nodes] for each in self.response)
        sheds = None if self.sheds is None else self.sheds[nodes]
        return Fault(self.loss[nodes], self.energy[nodes], response, self.made_up[nodes], sheds)


class Losses:
    """Works out each contingency's fault from the decisions, per unit of the base power."""

    def __init__(self, f: Formulation, online: Affine, output: Affine, response: Affine) -> None:
        model = f.model
        self._f, self._online, self._output, self._response = f, online, output, response
        self._service_of = membership([o.service for o in model.offers], len(model.services))
        self._classes = ClassTrips(f, online, output, response)
        inertia = online @ np.array([g.inertia_mws / f.base_mw for g in model.generators])
        inertia += sum(provider.inertia_mws for provider in model.providers) / f.base_mw
        self._inertia = inertia + f.probe("inertia")
        self._held = response @ self._service_of + f.probe("response", len(model.services))
        if len(model.contingencies) > 1:
            self._inertia = f.total("total_inertia", self._inertia)
            self._held = f.total("total_response", self._held) if model.services else self._held

    def add_fault(self, limits: FaultRange) -> Fault:
        f, contingency = self._f, limits.contingency
        loss, inertia = np.full(f.tree.size, contingency.loss_mw / f.base_mw), self._inertia
        lost: dict[int, Affine] = {}  # response, by offer
        for index, count in tripped_units(f.model, contingency).items():
            generator, own = f.model.generators[index], own_offers(f.model, index)
            if has_known_share(generator):
                share = count / max(generator.units, 1)
                tripped, power = self._online[:, index] * share, self._output[:, index] * share
                taken = [self._response[:, offer] * share for offer in own]
            elif contingency.loses == "output":
                tripped, power, taken = self._classes.losing_output(index, count)
            else:
                tripped, power, taken = self._classes.losing_capacity(index, count)
            loss, inertia = loss + power, inertia - tripped * (generator.inertia_mws / f.base_mw)
            lost.update(zip(own, taken, strict=True))

        per_unit = f.base_mw / limits.scale_mw
        ramp_of_lost = self._service_of[list(lost)] @ limits.ramp_of_service
        response = tuple(
            (self._held @ services - weighted_sum(lost.values(), offers)) * per_unit
            for services, offers in zip(limits.ramp_of_service.T, ramp_of_lost.T, strict=True)
        )
        energy = inertia * (limits.energy_per_mws * f.base_mw)
        return Fault(loss * per_unit, energy, response, np.zeros(f.tree.size))


def with_slacks(f: Formulation, fault: Fault, limits: FaultRange) -> Fault:
    """The fault with whatever inertia and response an elastic form makes up for its nadir."""
    if not f.form.elastic:
        return fault
    name, weight = limits.contingency.name, RESPONSE * max(limits.slowest.end_s / 10, 1)
    made_up = f.slack("nadir", name, 1 / limits.energy_per_mws, INERTIA)
    slow = fault.response[-1] + f.slack("steady_state", name, limits.scale_mw, weight)
    return replace(fault, made_up=made_up, response=(*fault.response[:-1], slow))
