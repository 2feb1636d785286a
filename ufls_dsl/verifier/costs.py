"""The cost of a schedule, worked out again from its decisions."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.results.data.schedule import COST_PARTS
from ufls_dsl.results.data.verification import Violation
from ufls_dsl.verifier.audit import Audit, column
from ufls_dsl.verifier.wording import amount

COST_TOLERANCE = 5e-5  # of a node's cost


def check_costs(audit: Audit) -> None:
    model, schedule = audit.model, audit.schedule
    step_h, currency = model.horizon.step_h, model.currency or ""
    lost_load_price = model.system.lost_load_cost_per_mwh or 0.0
    offer_prices = column(offer.price_per_mw_h for offer in audit.offers)
    parts = {
        "generation": step_h * _generation_per_h(audit),
        "startup": _startup(audit),
        "services": step_h * schedule.response_mw @ offer_prices,
        "lost_load": step_h * lost_load_price * schedule.lost_load_mw,
        "expected_ufls": step_h * _expected_ufls_per_h(audit),
    }
    # These parts have no exact value for a fraction of a unit or tier, so there the claim stands.
    relaxations = {
        "generation": any(generator.cost_curve for generator in model.generators),
        "startup": any(len(generator.startup_costs) > 1 for generator in model.generators),
        "expected_ufls": bool(model.tiers),
    }
    claim_stands = np.outer(~audit.whole, [relaxations.get(part, False) for part in COST_PARTS])
    cost = np.where(claim_stands, schedule.cost, np.stack([parts[p] for p in COST_PARTS], axis=1))

    dearest = max([1.0, *(abs(generator.marginal_cost_per_mwh) for generator in model.generators)])
    tolerance = COST_TOLERANCE * np.abs(cost).sum(axis=1) + audit.tolerance_mw * step_h * dearest
    for node, part in np.argwhere(np.abs(schedule.cost - cost) > tolerance[:, None]).tolist():
        fault = _mismatch(schedule.cost[node, part], cost[node, part], currency)
        audit.record("cost", node, f"the {COST_PARTS[part]} cost", fault)

    probability = audit.window.tree.probability
    total = float(probability @ cost.sum(axis=1))
    if abs(schedule.total_cost - total) > probability @ tolerance:
        fault = _mismatch(schedule.total_cost, total, currency)
        audit.violations.append(Violation("cost", None, f"the total cost {fault}"))


def _mismatch(claimed: float, actual: float, currency: str) -> str:
    side = "above" if claimed > actual else "below"
    difference = amount(abs(claimed - actual), currency)
    return f"is given as {difference} {side} the {amount(actual, currency)} that it comes to"


def _generation_per_h(audit: Audit) -> Floats:
    model, schedule = audit.model, audit.schedule
    cost = schedule.online @ column(g.no_load_cost_per_h for g in model.generators)
    cost += schedule.output_mw @ column(g.marginal_cost_per_mwh for g in model.generators)
    cost += schedule.renewable_mw @ column(r.marginal_cost_per_mwh for r in model.renewables)
    for index, generator in enumerate(model.generators):
        if generator.cost_curve:
            online = schedule.online[:, index]
            each = schedule.output_mw[:, index] / np.where(online > 0, online, 1.0)
            outputs = [point.output_mw for point in generator.cost_curve]
            costs = [point.cost_per_h for point in generator.cost_curve]
            cost += online * np.interp(each, outputs, costs)
    return cost


def _startup(audit: Audit) -> Floats:
    schedule, history = audit.schedule, audit.window.opening.stopped
    price = np.zeros_like(schedule.started)
    for index, generator in enumerate(audit.model.generators):
        starts, own = generator.startup_costs, [index]
        price[:, index] = starts[-1].cost if starts else 0.0
        for warmer, colder in zip(starts[-2::-1], starts[:0:-1], strict=True):
            within = audit.steps_in([colder.off_h])
            stops = audit.lineage.recent_sum(schedule.stopped[:, own], history[:, own], within)
            price[stops[:, 0] > 0.5, index] = warmer.cost
    return np.asarray((price * schedule.started).sum(axis=1))


def _expected_ufls_per_h(audit: Audit) -> Floats:
    model, schedule = audit.model, audit.schedule
    events = np.zeros(len(schedule.armed))
    if model.ufls is None:
        return events
    names = [generator.name for generator in model.generators]
    for index, contingency in enumerate(model.contingencies):
        trips = contingency.trips
        units = schedule.online[:, names.index(trips[0])] if len(trips) == 1 else 1.0
        events += schedule.may_shed[:, index] * (contingency.rate_per_h or 0.0) * units
    prices = column(tier.price_per_mwh for tier in model.tiers)
    return events * model.ufls.duration_h * (audit.armed_mw @ prices)
