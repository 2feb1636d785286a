"""The frequency response that each `provides` line holds."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, membership, row_sums
from ufls_dsl.ir import Model, Provider, Renewable
from ufls_dsl.ir.model import OwnerKind
from ufls_dsl.scenarios.varying import Varying
from ufls_dsl.scenarios.window import Window

# A tie-break, in money for each MW. A real governor gives all that it has room for, in both ways,
# so such a service that costs nothing is held in full unless a limit says otherwise.
PREFER_HELD = 1e-5
_RATED_BY = {
    "storage": ["storage.power"],
    "interconnector": ["interconnector.import_limit", "interconnector.export_limit"],
    "provider": ["provides.limit"],
}


def add_response(f: Formulation) -> Affine:
    """[node, offer]. With no contingency to answer and no rule that asks, none is held."""
    offers, wanted = f.model.offers, f.model.contingencies or f.model.rules_read("service.response")
    upper = most_response_mw(f.model) / f.base_mw * bool(wanted)
    response = f.variable("response", len(offers), upper=upper)
    f.cap("response_limit", response, "provides.limit", [o.kind != "generator" for o in offers])
    f.charge("services", row_sums(response, f.setting("provides.price")) * f.model.horizon.step_h)
    services = [f.model.services[offer.service] for offer in offers]
    # Any split among droops would cost the same, and the search would have to cut off each in turn.
    preferred = np.array([s.other_way is not None or s.droop is not None for s in services])
    if preferred.any():
        f.tie_break -= PREFER_HELD * np.ones(f.tree.size) @ response @ preferred
    return response


def rated_power(f: Formulation, offer: int) -> Affine:
    """[node, 1]: the capacity on which a droop acts, for an offer that is not a generator's."""
    kind, at = f.model.offers[offer][:2]
    owner = f.model.owners[kind][at]
    if isinstance(owner, Provider | Renewable) and owner.capacity_mw:
        return np.full((f.tree.size, 1), owner.capacity_mw / f.base_mw)
    if kind == "renewable":
        return f.stand_in(f.data(lambda window: window.available_mw[:, [at]] / f.base_mw))
    names, at = _RATED_BY[kind], offer if kind == "provider" else at
    settings = [f.varying(name) for name in names]

    def read(window: Window) -> Floats:
        largest: Floats = np.max([each.by_node(window)[:, [at]] for each in settings], axis=0)
        return largest / f.base_mw

    return f.stand_in(f.data(read, any(each.varies[at] for each in settings)))


def most_response_mw(model: Model) -> Floats:
    """By offer, at any time and with every unit online."""
    span = Varying(model, "generator.capacity").most - Varying(model, "generator.min_output").least
    headroom = {"generator": span, "provider": np.full(len(model.providers), np.inf)}
    headroom |= {kind: high - low for kind, (low, high) in flow_ranges_mw(model).items()}
    offers, generators = model.offers, model.generators
    each = np.minimum(
        Varying(model, "provides.limit").most, [headroom[o.kind][o.owner] for o in offers]
    )
    offered: Floats = each * [
        generators[o.owner].units if o.kind == "generator" else 1 for o in offers
    ]
    return offered


def flow_ranges_mw(model: Model) -> dict[OwnerKind, tuple[Floats, Floats]]:
    """The least and the most that plant other than generators can give the system, at any time."""

    def most(setting: str) -> Floats:
        return Varying(model, setting).most

    power, intake = most("storage.power"), most("storage.charge_power")
    forecast = [(plant.forecast and plant.capacity_mw) or 0.0 for plant in model.renewables]
    renewable = np.maximum(most("renewable.available"), forecast)
    return {
        "storage": (-np.where(np.isnan(intake), power, intake), power),
        "renewable": (0 * renewable, renewable),
        "interconnector": (
            -most("interconnector.export_limit"),
            most("interconnector.import_limit"),
        ),
    }


def offer_owners(model: Model, kind: OwnerKind, count: int) -> Floats:
    """[offer, owner], for the owners of one kind."""
    return membership([offer.owner if offer.kind == kind else -1 for offer in model.offers], count)
