"""Generators' output, reserve and headroom."""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, row_sums, scaled
from ufls_dsl.compiler.plant.commitment import Commitment
from ufls_dsl.compiler.plant.response import held_by, offer_owners
from ufls_dsl.compiler.slack_weights import PHYSICAL
from ufls_dsl.ir.kinds import PLANT_KINDS
from ufls_dsl.ir.series import most

_CALLS_FOR_POWER = (
    "demand.power",
    "contingency.loss",
    "renewable.min_output",
    *dict.fromkeys(
        kind.setting(name)
        for kind in PLANT_KINDS.values()
        if not kind.committed
        for name in filter(None, (kind.output_limit, *kind.intake_limits))
    ),
)


@dataclass(frozen=True, eq=False)
class Generation:
    above_min: Affine  # output above the minimum of the units online, so `min_output` is a bound
    output: Affine
    reserve: Affine
    headroom: Affine  # the capacity online, less output and reserve


def add_generation(f: Formulation, commitment: Commitment, response: Affine) -> Generation:
    model, online = f.model, commitment.online
    generators = model.generators
    count = len(generators)
    units = np.array([g.units for g in generators])
    capacity, minimum = f.varying("generator.capacity"), f.varying("generator.min_output")
    usable = _usable_mw(f)
    widest = np.minimum(capacity.most - minimum.least, usable) / f.base_mw
    span = f.coefficients(lambda w: np.minimum(capacity.at(w) - minimum.at(w), usable) / f.base_mw)

    reserved = model.reserve_mw is not None or model.rules_read("generator.reserve")
    above_min = f.variable("above_min", count, upper=units * widest)
    reserve = f.variable("reserve", count, upper=units * widest * reserved)
    output = scaled(online, f.setting("generator.min_output", f.base_mw)) + above_min

    owners = offer_owners(model, "generator")
    if model.offers:
        # A limit of the whole headroom or more adds nothing to `headroom`.
        binds = f.varying("provides.limit").least / f.base_mw < owners @ widest
        offered = scaled(online @ owners.T, f.setting("provides.limit", f.base_mw))
        f.at_most("response_limit", response, offered, binds)
    headroom = scaled(online, span) - above_min - reserve
    f.at_most("headroom", held_by(response, owners), headroom)

    no_load, marginal = f.varying("generator.no_load_cost"), f.varying("generator.marginal_cost")
    at_minimum = f.coefficients(
        lambda w: (no_load.at(w) + marginal.at(w) * minimum.at(w)) / f.base_mw
    )
    running = row_sums(online, at_minimum) + row_sums(above_min, f.coefficients(marginal.at))
    f.charge("generation", running * model.horizon.step_h)
    return Generation(above_min, output, reserve, headroom)


def _usable_mw(f: Formulation) -> Floats:
    """By class: far more than the system could ever ask of one unit.

    A solver's tolerance on `online`, times a vast capacity, is a unit that runs while it is off.
    """
    model = f.model
    asked = sum(float(abs(f.varying(setting, 0.0).most).sum()) for setting in _CALLS_FOR_POWER)
    asked += 10 * max(model.scenarios.net_demand_error_mw, default=0.0)
    asked += sum(most(s) for path, s in model.named_series().items() if path.endswith(".reserve"))
    limits = np.minimum(f.varying("provides.limit").most, 100 * asked)
    offered = limits @ offer_owners(model, "generator")
    usable: Floats = offered + (10 * asked or np.inf)
    return usable


def add_reserve(f: Formulation, reserve: Affine) -> None:
    if f.model.reserve_mw is not None:
        required = f.data(lambda window: window.reserve_mw / f.base_mw)
        short = f.slack("reserve", "", f.base_mw, PHYSICAL / 2)
        f.at_most("reserve", required, row_sums(reserve) + short)
