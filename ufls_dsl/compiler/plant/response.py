"""The frequency response that each `provides` line holds."""

import numpy as np

from ufls_dsl.scenarios.varying import Varying
from ufls_dsl.compiler.formulation import row_sums
from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Affine, Formulation, membership
from ufls_dsl.ir import Model
from ufls_dsl.ir.model import OwnerKind


def add_response(f: Formulation) -> Affine:
    """[node, offer]. With no contingency to answer, none is held."""
    offers = f.model.offers
    upper = most_response_mw(f.model) / f.base_mw * bool(f.model.contingencies)
    response = f.variable("response", len(offers), upper=upper)
    f.cap("response_limit", response, "provides.limit", [o.kind != "generator" for o in offers])
    f.charge("services", row_sums(response, f.setting("provides.price")) * f.model.horizon.step_h)
    return response


def most_response_mw(model: Model) -> Floats:
    """By offer, at any time and with every unit online."""

    def most(setting: str) -> Floats:
        return Varying(model, setting).most

    power = most("storage.power")
    headroom = {
        "generator": most("generator.capacity") - Varying(model, "generator.min_output").least,
        "storage": power + np.where(np.isnan(charge := most("storage.charge_power")), power, charge),
        "provider": np.full(len(model.providers), np.inf),
    }
    offers, generators = model.offers, model.generators
    each = np.minimum(most("provides.limit"), [headroom[o.kind][o.owner] for o in offers])
    offered: Floats = each * [generators[o.owner].units if o.kind == "generator" else 1 for o in offers]
    return offered


def offer_owners(model: Model, kind: OwnerKind, count: int) -> Floats:
    """[offer, owner], for the owners of one kind."""
    return membership([offer.owner if offer.kind == kind else -1 for offer in model.offers], count)
