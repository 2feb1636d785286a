"""Figures that follow from a schedule. The first axis of each array is the node."""

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.ir import Model
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.scenarios.varying import Varying


def model_steps(schedule: Schedule) -> Ints:
    """The model's step at each node, for `Horizon.label`."""
    return schedule.window.first_step + schedule.window.tree.step


def values_of(model: Model, schedule: Schedule, setting: str) -> Floats:
    """By [node, part], of a setting such as "generator.capacity". Zero where it is absent."""
    return Varying(model, setting, 0.0).by_node(schedule.window)


def counted(model: Model, schedule: Schedule) -> Bools:
    """The steps of a simulation that come after its warm-up."""
    return model_steps(schedule) >= model.simulation.first_step


def ufls_level(schedule: Schedule) -> Floats:
    """The number of tiers armed. It is fractional only at relaxed nodes."""
    level: Floats = schedule.armed.sum(axis=1)
    return np.where(schedule.window.tree.whole_units, level.round(), level)


def armed_mw(model: Model, schedule: Schedule) -> Floats:
    armed: Floats = (schedule.armed * tier_sizes_mw(model, schedule)).sum(axis=1)
    return armed


def expected_shed_mwh(model: Model, schedule: Schedule) -> Floats:
    """The energy behind the expected UFLS cost: that of the tiers that each loss pays for."""
    shed: Floats = tier_shed_mwh(model, schedule).sum(axis=1)
    return shed


def trips_per_h(model: Model, schedule: Schedule) -> Floats:
    """By [node, contingency]. The rate of one unit's trip is for each unit online."""
    rates = values_of(model, schedule, "contingency.rate").copy()
    for at, contingency in enumerate(model.contingencies):
        if (lone := model.lone_class(contingency)) is not None:
            rates[:, at] *= schedule.online[:, lone]
    return rates


def tier_shed_mwh(model: Model, schedule: Schedule) -> Floats:
    """The expected energy shed, by [node, tier]."""
    events = np.zeros(schedule.armed.shape)
    if model.ufls is None:
        return events
    rates, staged = trips_per_h(model, schedule), model.has_dynamics
    for index in range(len(model.contingencies)):
        # The lesser of two flags is their product, and stays sensible where both are relaxed.
        paid = schedule.may_shed[:, [index]]
        if staged:
            paid = np.maximum(schedule.tiers_paid[:, [index]] - np.arange(len(model.tiers)), 0.0)
        exposed = np.minimum(schedule.armed, paid)
        events += rates[:, [index]] * model.horizon.step_h * exposed
    return events * model.ufls.duration_h * tier_sizes_mw(model, schedule)


def curtailed_mw(schedule: Schedule) -> Floats:
    """By [node, renewable]."""
    return np.maximum(schedule.window.available_mw - schedule.renewable_mw, 0.0)


def net_demand_mw(schedule: Schedule) -> Floats:
    """Demand less all the renewable power available."""
    net: Floats = schedule.window.demand_mw - schedule.window.available_mw.sum(axis=1)
    return net


def emissions_t(model: Model, schedule: Schedule) -> Floats:
    rates = np.array([generator.emissions_t_per_mwh for generator in model.generators], float)
    emitted: Floats = schedule.output_mw @ rates * model.horizon.step_h
    return emitted


def service_response_mw(model: Model, schedule: Schedule) -> Floats:
    """All the response held, before any loss, by [node, service]."""
    return schedule.response_mw @ model.service_of_offer


def secure_nodes(schedule: Schedule, verification: Verification) -> Bools:
    """Nodes with whole units at which the verifier found nothing wrong."""
    secure: Bools = schedule.window.tree.whole_units & verification.faults.always_secure.all(axis=1)
    secure[[found.node for found in verification.violations if found.node is not None]] = False
    return secure


def expected_cost(schedule: Schedule, nodes: Bools | None = None) -> dict[str, float]:
    """The `total` and then each of its parts, over the given nodes or over all."""
    weight = schedule.window.tree.probability * (1.0 if nodes is None else nodes)
    parts = dict(zip(schedule.cost_parts, (weight @ schedule.cost).tolist(), strict=True))
    return {"total": sum(parts.values()), **parts}


def tier_sizes_mw(model: Model, schedule: Schedule) -> Floats:
    """What each tier would shed, armed or not, by [node, tier]."""
    fixed = np.array([tier.size_mw for tier in model.tiers], float)
    shares = np.array([tier.demand_share for tier in model.tiers], float)
    sizes: Floats = fixed + np.outer(schedule.window.demand_mw, shares)
    return sizes
