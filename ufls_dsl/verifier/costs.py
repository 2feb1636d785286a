"""The cost of a schedule, worked out again from its decisions."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.results.data.verification import Violation
from ufls_dsl.verifier.audit import Audit
from ufls_dsl.verifier.rules import penalties_per_h
from ufls_dsl.verifier.wording import amount

COST_TOLERANCE = 5e-5  # of a node's cost


def costs_by_part(audit: Audit) -> Floats:
    """[node, part], as `Schedule.cost` has them."""
    schedule, step_h = audit.schedule, audit.model.horizon.step_h
    lost_load_price = np.nan_to_num(audit.values("system.lost_load_cost")[:, 0])
    parts = {
        **{part: cost.sum(axis=1) for part, cost in audit.table.costs().items()},
        "lost_load": step_h * lost_load_price * schedule.lost_load_mw,
        "expected_ufls": step_h * _expected_ufls_per_h(audit),
        "penalties": step_h * penalties_per_h(audit)[0],
    }
    return np.stack([parts[name] for name in schedule.cost_parts], axis=1)


def check_costs(audit: Audit) -> None:
    model, schedule, names = audit.model, audit.schedule, audit.schedule.cost_parts
    step_h, currency = model.horizon.step_h, model.currency or ""
    # These parts have no exact value for a fraction of a unit or tier, so there the claim stands.
    relaxations = {
        "generation": any(generator.cost_curve for generator in model.generators),
        "startup": any(len(generator.startup_costs) > 1 for generator in model.generators),
        "expected_ufls": bool(model.tiers),
    }
    claim_stands = np.outer(~audit.whole, [relaxations.get(part, False) for part in names])
    cost = np.where(claim_stands, schedule.cost, costs_by_part(audit))

    dearest = np.abs(audit.values("generator.marginal_cost")).max(initial=1.0)
    tolerance = COST_TOLERANCE * np.abs(cost).sum(axis=1) + audit.tolerance_mw * step_h * dearest
    tolerance += step_h * penalties_per_h(audit)[1]
    for node, part in np.argwhere(np.abs(schedule.cost - cost) > tolerance[:, None]).tolist():
        fault = _mismatch(schedule.cost[node, part], cost[node, part], currency)
        audit.record("cost", node, f"the {names[part]} cost", fault)

    probability = audit.window.tree.probability
    total = float(probability @ cost.sum(axis=1))
    if abs(schedule.total_cost - total) > probability @ tolerance:
        fault = _mismatch(schedule.total_cost, total, currency)
        audit.violations.append(Violation("cost", None, f"the total cost {fault}"))


def _mismatch(claimed: float, actual: float, currency: str) -> str:
    side = "above" if claimed > actual else "below"
    difference = amount(abs(claimed - actual), currency)
    return f"is given as {difference} {side} the {amount(actual, currency)} that it comes to"


def _expected_ufls_per_h(audit: Audit) -> Floats:
    model, schedule = audit.model, audit.schedule
    if model.ufls is None:
        return np.zeros(len(schedule.armed))
    events = np.zeros(schedule.armed.shape)  # that each tier is charged for
    paid = np.broadcast_to(
        schedule.may_shed[:, :, None], (*schedule.may_shed.shape, len(model.tiers))
    )
    if model.has_dynamics:
        paid = np.clip(schedule.tiers_paid[:, :, None] - np.arange(len(model.tiers)), 0.0, 1.0)
    rates = np.nan_to_num(audit.values("contingency.rate"))
    for index, contingency in enumerate(model.contingencies):
        units = 1.0 if (lone := model.lone_class(contingency)) is None else schedule.online[:, lone]
        events += paid[:, index] * (rates[:, index] * units)[:, None]
    cost: Floats = (events * audit.armed_mw * audit.values("tier.price")).sum(axis=1)
    return model.ufls.duration_h * cost
