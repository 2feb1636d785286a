"""What a contingency takes away, and the inertia and response that are left."""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Affine, Formulation, membership, row_sums
from ufls_dsl.compiler.security.fault_range import FaultRange, loses_output, tripped_units
from ufls_dsl.compiler.security.near_steps import near_nodes
from ufls_dsl.scenarios.window import Window


@dataclass(frozen=True, eq=False)
class Plant:
    """The decisions that frequency security rests on, per unit of the base power."""

    online: Affine
    output: Affine
    response: Affine  # [node, offer]
    extra_inertia: Affine
    extra_response: Affine  # [node, service]


@dataclass(frozen=True, eq=False)
class Fault:
    """By node, in the units of its `FaultRange`."""

    loss: Affine
    energy: Affine  # B = 2·H·Δ/f0, with H the inertia after the loss
    response: Affine  # [node, ramp]

    def at(self, nodes: slice) -> "Fault":
        return Fault(self.loss[nodes], self.energy[nodes], self.response[nodes])


def add_fault(f: Formulation, plant: Plant, limits: FaultRange) -> Fault:
    model, contingency = f.model, limits.contingency
    service = membership([offer.service for offer in model.offers], len(model.services))
    ramp_of_offer = service @ limits.ramp_of_service
    surviving = np.ones(len(model.offers))

    loss = np.full(f.tree.size, contingency.loss_mw / f.base_mw)
    inertia_mws = (
        plant.online @ np.array([generator.inertia_mws for generator in model.generators])
        + sum(provider.inertia_mws for provider in model.providers)
        + plant.extra_inertia * f.base_mw
    )
    response = plant.extra_response @ limits.ramp_of_service
    for index, count in tripped_units(model, contingency).items():
        generator, online = model.generators[index], plant.online[:, index]
        own = [at for at, o in enumerate(model.offers) if (o.kind, o.owner) == ("generator", index)]
        if loses_output(generator):
            share = count / max(generator.units, 1)
            loss = loss + plant.output[:, index] * share
            tripped, surviving[own] = online * share, 1 - share
        else:
            tripped = _add_tripped_count(f, index, online, count)
            loss = loss + tripped * generator.capacity_mw / f.base_mw
            if own:
                surviving[own] = 0.0
                left = _add_surviving_response(f, plant.response, own, online - tripped)
                response = response + left @ ramp_of_offer[own]
        inertia_mws = inertia_mws - tripped * generator.inertia_mws
    response = response + plant.response @ (ramp_of_offer * surviving[:, None])

    per_unit = f.base_mw / limits.scale_mw
    return Fault(loss * per_unit, inertia_mws * limits.energy_per_mws, response * per_unit)


def _add_tripped_count(f: Formulation, index: int, online: Affine, count: int) -> Affine:
    """min(count, online), through an indicator of each unit that may trip."""
    present = f.variable("present", count, upper=1.0, whole=True)
    tripped, units, near = row_sums(present), f.model.generators[index].units, near_nodes(f)
    f.at_most("tripped_units", tripped, online, ~near)
    f.at_most("tripped_units", online, tripped + (units - count) * present[:, -1])
    if count > 1:
        f.at_most("tripped_units", present[:, 1:], present[:, :-1])
    if near.any():

        def running(window: Window) -> Floats:
            opening = window.opening
            known = np.nan_to_num(opening.online[index], nan=units)
            coming: Floats = known + opening.under_way[:, index].sum() - np.arange(count)
            return coming.clip(0, 1)[None]

        # A class that is running now is taken to be still there to trip.
        f.at_most("near_trip", np.ones((f.tree.size, 1)) @ f.data(running), present, near[:, None])
    return tripped


def _add_surviving_response(
    f: Formulation, response: Affine, offers: list[int], survivors: Affine
) -> Affine:
    lower = np.where(near_nodes(f), -np.inf, 0.0)[:, None]  # there, more may trip than are online
    left = f.variable("surviving_response", len(offers), lower=lower)
    f.at_most("surviving_response", left, response[:, offers])
    for column, offer in enumerate(offers):
        limit = f.model.offers[offer].limit_mw / f.base_mw
        f.at_most("surviving_response", left[:, column], survivors * limit)
    return left
