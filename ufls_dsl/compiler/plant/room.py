"""The room that plant keeps for services that answer a rise, and for synthetic inertia.

Inertia H takes the power 2·H·RoCoF/f0, so that much is held back for the RoCoF limit.
"""

from collections.abc import Mapping

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, scaled
from ufls_dsl.compiler.plant.response import offer_owners
from ufls_dsl.compiler.plant.storage import energy_before
from ufls_dsl.ir import Model
from ufls_dsl.ir.model import OwnerKind
from ufls_dsl.scenarios.window import Window


def answers_rise(model: Model) -> Bools:
    """By offer."""
    return np.array([model.services[o.service].direction == "down" for o in model.offers], bool)


def add_synthetic_inertia(f: Formulation) -> Affine:
    """[node, store or renewable], in seconds of the base power."""
    most = np.array(f.model.most_synthetic_inertia_mws) / f.base_mw
    if not (most.any() and f.model.contingencies):
        return np.zeros((f.tree.size, len(most)))
    return f.variable("synthetic_inertia", len(most), upper=most)


def add_room(
    f: Formulation,
    flows: Mapping[OwnerKind, Affine],
    online: Affine,
    energy: Affine,
    response: Affine,
    synthetic: Affine,
) -> None:
    model, system, down = f.model, f.model.system, answers_rise(f.model)
    held_back = synthetic * (2 * (system.max_rocof_hz_per_s or 0.0) / system.frequency_hz)
    stores, gives = len(model.storage), np.array(model.most_synthetic_inertia_mws) > 0
    own: dict[OwnerKind, slice] = {"storage": slice(stores), "renewable": slice(stores, None)}
    for kind, flow in flows.items():
        owners = offer_owners(model, kind, flow.shape[1])
        below, above = (owners * way[:, None] for way in (down, ~down))
        inertial = gives[own[kind]] if kind in own else np.zeros(flow.shape[1], bool)
        extra = held_back[:, own[kind]] if inertial.any() else 0.0
        if inertial.any():
            f.at_most(
                "inertia_headroom", flow + _sum(response, above) + extra, _top(f, kind), inertial
            )
        if (where := below.any(axis=0) | (inertial & model.can_rise)).any():
            needed = _sum(response, below) + extra * model.can_rise
            f.at_most("footroom", needed + _bottom(f, kind, online), flow, where)
    if (of_units := offer_owners(model, "generator", online.shape[1]) * down[:, None]).any():
        offered = scaled(online @ of_units.T, f.setting("provides.limit", f.base_mw))
        f.at_most("response_limit", response, offered, of_units.any(axis=1))
    _add_sustain(f, energy, response, down)


def _sum(response: Affine, owners: Floats) -> Affine:
    return response @ owners if owners.any() else 0.0


def _top(f: Formulation, kind: OwnerKind) -> Affine:
    power = f.varying("storage.power")
    if kind == "storage":
        return f.data(lambda window: power.by_node(window) / f.base_mw)
    return f.data(lambda window: window.available_mw / f.base_mw)


def _bottom(f: Formulation, kind: OwnerKind, online: Affine) -> Affine:
    if kind == "generator":
        return scaled(online, f.setting("generator.min_output", f.base_mw))

    def least(window: Window) -> Floats:
        if kind == "renewable":
            return window.min_renewable_mw
        if kind == "interconnector":
            return -f.varying("interconnector.export_limit").by_node(window)
        inward = f.varying("storage.charge_power")
        return -np.where(
            inward.given, inward.by_node(window), f.varying("storage.power").at(window)
        )

    return f.data(lambda window: least(window) / f.base_mw)


def _add_sustain(f: Formulation, energy: Affine, response: Affine, down: Bools) -> None:
    """A store must have room for what it would take in, at both ends of the step."""
    model = f.model
    hours = down * np.array([model.services[offer.service].sustain_h for offer in model.offers])
    taken = offer_owners(model, "storage", len(model.storage)) * hours[:, None]
    if not taken.any():
        return
    taken = taken * [store.charge_efficiency for store in model.storage]
    full = np.tile([store.energy_mwh / f.base_mw for store in model.storage], (f.tree.size, 1))
    for level in (energy_before(f, energy), energy):
        f.at_most("sustain", level + response @ taken, full, taken.any(axis=0))
