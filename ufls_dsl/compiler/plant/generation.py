"""Generators' output, reserve and headroom."""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Affine, Formulation, row_sums, scaled
from ufls_dsl.compiler.plant.commitment import Commitment
from ufls_dsl.compiler.plant.response import offer_owners
from ufls_dsl.compiler.slack_weights import PHYSICAL
from ufls_dsl.ir import Model


@dataclass(frozen=True, eq=False)
class Generation:
    above_min: Affine  # output above the minimum of the units online, so `min_output` is a bound
    output: Affine
    reserve: Affine


def add_generation(f: Formulation, commitment: Commitment, response: Affine) -> Generation:
    model, online = f.model, commitment.online
    generators = model.generators
    count = len(generators)
    units = np.array([g.units for g in generators])
    least = np.array([g.min_output_mw for g in generators]) / f.base_mw
    span = np.array([g.capacity_mw for g in generators]) / f.base_mw - least
    span = np.minimum(span, _usable_mw(model) / f.base_mw)

    above_min = f.variable("above_min", count, upper=units * span)
    reserve = f.variable("reserve", count, upper=units * span * (model.reserve_mw is not None))
    output = scaled(online, least) + above_min

    used = above_min + reserve
    if model.offers:
        owners = offer_owners(model, "generator", count)
        limits = np.array([offer.limit_mw for offer in model.offers]) / f.base_mw
        used = used + response @ owners
        # A limit of the whole headroom or more adds nothing to `headroom`.
        f.at_most("response_limit", response, online @ (owners.T * limits), limits < owners @ span)
    f.at_most("headroom", used, scaled(online, span))

    no_load = np.array([g.no_load_cost_per_h for g in generators]) / f.base_mw
    marginal = np.array([g.marginal_cost_per_mwh for g in generators])
    f.charge("generation", (online @ no_load + output @ marginal) * model.horizon.step_h)
    return Generation(above_min, output, reserve)


def _usable_mw(model: Model) -> Floats:
    """By class: far more than the system could ever ask of one unit.

    A solver's tolerance on `online`, times a vast capacity, is a unit that runs while it is off.
    """
    peaks = [np.nanmax(abs(each.values), initial=0.0) for each in model.named_series().values()]
    asked = sum(peaks) + sum(store.power_mw for store in model.storage)
    asked += 10 * max(model.scenarios.net_demand_error_mw, default=0.0)
    asked += sum(contingency.loss_mw for contingency in model.contingencies)
    offered = [sum(min(p.limit_mw, 100 * asked) for p in g.provides) for g in model.generators]
    usable: Floats = np.array(offered) + (10 * asked or np.inf)
    return usable


def add_reserve(f: Formulation, reserve: Affine) -> None:
    if f.model.reserve_mw is not None:
        required = f.data(lambda window: window.reserve_mw / f.base_mw)
        short = f.slack("reserve", "", f.base_mw, PHYSICAL / 2)
        f.at_most("reserve", required, row_sums(reserve) + short)
