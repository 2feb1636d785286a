"""The frequency response that each `provides` line holds."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Affine, Formulation, membership
from ufls_dsl.ir import Model
from ufls_dsl.ir.model import OwnerKind


def add_response(f: Formulation) -> Affine:
    """[node, offer]. With no contingency to answer, none is held."""
    offers = f.model.offers
    upper = most_response_mw(f.model) / f.base_mw * bool(f.model.contingencies)
    response = f.variable("response", len(offers), upper=upper)
    prices = np.array([offer.price_per_mw_h for offer in offers])
    f.charge("services", response @ prices * f.model.horizon.step_h)
    return response


def most_response_mw(model: Model) -> Floats:
    """By offer, with every unit online."""
    most = []
    for offer in model.offers:
        if offer.kind == "generator":
            generator = model.generators[offer.owner]
            headroom = generator.capacity_mw - generator.min_output_mw
            most.append(generator.units * min(offer.limit_mw, headroom))
        elif offer.kind == "storage":
            most.append(min(offer.limit_mw, 2 * model.storage[offer.owner].power_mw))
        else:
            most.append(offer.limit_mw)
    return np.array(most)


def offer_owners(model: Model, kind: OwnerKind, count: int) -> Floats:
    """[offer, owner], for the owners of one kind."""
    return membership([offer.owner if offer.kind == kind else -1 for offer in model.offers], count)
