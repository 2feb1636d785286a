"""The frequency response that each `provides` line holds."""

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, membership, row_sums
from ufls_dsl.compiler.plant.bounds import PlantBounds
from ufls_dsl.ir import Model, Renewable
from ufls_dsl.scenarios.window import Window

# A tie-break, in money for each MW. A real governor gives all that it has room for, in both ways,
# so such a service that costs nothing is held in full unless a limit says otherwise.
PREFER_HELD = 1e-5


def add_response(f: Formulation) -> Affine:
    """[node, offer]. With no contingency to answer and no rule that asks, none is held."""
    offers, wanted = f.model.offers, f.model.contingencies or f.model.rules_read("service.response")
    upper = PlantBounds(f.model).response_mw / f.base_mw * bool(wanted)
    response = f.variable("response", len(offers), upper=upper)
    f.cap("response_limit", response, "provides.limit", ~f.assets.committed[f.assets.of_offer])
    f.charge("services", row_sums(response, f.setting("provides.price")) * f.model.horizon.step_h)
    services = [f.model.services[offer.service] for offer in offers]
    # Any split among droops would cost the same, and the search would have to cut off each in turn.
    # Any other that is withheld can leave a nadir on a relay's setting. But a trigger stays on, and
    # so adds to an overshoot; and with plain ramps alone, every limit is exact.
    simulated = f.model.needs_simulated_cuts
    preferred = np.array([bool(s.other_way) or (simulated and not s.trigger_hz) for s in services])
    if preferred.any():
        f.tie_break -= PREFER_HELD * np.ones(f.tree.size) @ response @ preferred
    return response


def rated_power(f: Formulation, offer: int) -> Affine:
    """[node, 1]: the capacity on which a droop acts, for an offer that is not a generator's."""
    asset = f.assets[f.assets.of_offer[offer]]
    if asset.fixed_capacity_mw:
        return np.full((f.tree.size, 1), asset.fixed_capacity_mw / f.base_mw)
    if isinstance(asset.block, Renewable):  # the window has its forecast
        return f.without_parameters(
            f.data(lambda window: window.available_mw[:, [asset.at]] / f.base_mw)
        )
    settings, at = [f.varying(asset.kind.setting(name)) for name in asset.kind.rated_by], asset.at
    if not settings:
        settings, at = [f.varying("provides.limit")], offer

    def read(window: Window) -> Floats:
        largest: Floats = np.max([each.by_node(window)[:, [at]] for each in settings], axis=0)
        return largest / f.base_mw

    return f.without_parameters(f.data(read, any(each.varies[at] for each in settings)))


def answers_rise(model: Model) -> Bools:
    """By offer: whether its service is a downward one."""
    return np.array([model.services[o.service].direction == "down" for o in model.offers], bool)


def offer_owners(model: Model, kind: str) -> Floats:
    """[offer, asset of the kind]: 1 where the asset makes the offer."""
    owners = [offer.owner if offer.kind == kind else -1 for offer in model.offers]
    return membership(owners, len(model.owners[kind]))


def held_by(response: Affine, owners: Floats) -> Affine:
    """[node, asset]: the response of the offers that `owners` gives to each asset."""
    return response @ owners if owners.any() else 0.0
