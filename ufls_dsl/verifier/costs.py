"""The cost of a schedule, worked out again from its decisions."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.results.data.verification import Violation
from ufls_dsl.verifier.audit import Audit, column
from ufls_dsl.verifier.rules import penalties_per_h
from ufls_dsl.verifier.wording import amount

COST_TOLERANCE = 5e-5  # of a node's cost


def check_costs(audit: Audit) -> None:
    model, schedule = audit.model, audit.schedule
    step_h, currency = model.horizon.step_h, model.currency or ""
    lost_load_price = np.nan_to_num(audit.values("system.lost_load_cost")[:, 0])
    penalties, penalty_noise = penalties_per_h(audit)
    arrives = column(1 - link.losses for link in model.interconnectors)
    bought = schedule.import_mw / arrives - schedule.export_mw * arrives
    names = schedule.cost_parts
    parts = {
        "generation": step_h * _generation_per_h(audit),
        "startup": _startup(audit) + _paid(audit, schedule.stopped, "generator.shutdown_cost"),
        "services": step_h * _paid(audit, schedule.response_mw, "provides.price"),
        "lost_load": step_h * lost_load_price * schedule.lost_load_mw,
        "expected_ufls": step_h * _expected_ufls_per_h(audit),
        "trade": step_h * _paid(audit, bought, "interconnector.price"),
        "penalties": step_h * penalties,
    }
    # These parts have no exact value for a fraction of a unit or tier, so there the claim stands.
    relaxations = {
        "generation": any(generator.cost_curve for generator in model.generators),
        "startup": any(len(generator.startup_costs) > 1 for generator in model.generators),
        "expected_ufls": bool(model.tiers),
    }
    claim_stands = np.outer(~audit.whole, [relaxations.get(part, False) for part in names])
    cost = np.where(claim_stands, schedule.cost, np.stack([parts[p] for p in names], axis=1))

    dearest = np.abs(audit.values("generator.marginal_cost")).max(initial=1.0)
    tolerance = COST_TOLERANCE * np.abs(cost).sum(axis=1) + audit.tolerance_mw * step_h * dearest
    tolerance += step_h * penalty_noise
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


def _paid(audit: Audit, amounts: Floats, price: str) -> Floats:
    return np.asarray((amounts * audit.values(price)).sum(axis=1))


def _generation_per_h(audit: Audit) -> Floats:
    model, schedule = audit.model, audit.schedule
    cost = _paid(audit, schedule.online, "generator.no_load_cost")
    cost += _paid(audit, schedule.output_mw, "generator.marginal_cost")
    cost += _paid(audit, schedule.renewable_mw, "renewable.marginal_cost")
    cost += _paid(audit, schedule.discharge_mw, "storage.marginal_cost")
    points = iter(audit.values("cost_curve.cost").T)
    for index, generator in enumerate(model.generators):
        online = schedule.online[:, index]
        each = schedule.output_mw[:, index] / np.where(online > 0, online, 1.0)
        outputs = [point.output_mw for point in generator.cost_curve]
        for only_this in np.eye(len(outputs)):
            cost += online * np.interp(each, outputs, only_this) * next(points)
    return cost


def _startup(audit: Audit) -> Floats:
    schedule, history = audit.schedule, audit.window.opening.stopped
    price, entries = np.zeros_like(schedule.started), iter(audit.values("startup_cost.cost").T)
    for index, generator in enumerate(audit.model.generators):
        starts, own = generator.startup_costs, [index]
        costs = [next(entries) for _ in starts]
        price[:, index] = costs[-1] if starts else 0.0
        for warmer, colder in zip(costs[-2::-1], starts[:0:-1], strict=True):
            within = audit.steps_in([colder.off_h])
            stops = audit.lineage.recent_sum(schedule.stopped[:, own], history[:, own], within)
            np.copyto(price[:, index], warmer, where=stops[:, 0] > 0.5)
    return np.asarray((price * schedule.started).sum(axis=1))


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
    return model.ufls.duration_h * _paid(audit, events * audit.armed_mw, "tier.price")
