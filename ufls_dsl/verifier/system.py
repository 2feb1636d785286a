"""Limits on the system as a whole: its balance, reserve, response and relays."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.verifier.audit import Audit, column


def check_system(audit: Audit) -> None:
    _check_balance(audit)
    _check_response(audit)
    _check_relays(audit)


def _check_balance(audit: Audit) -> None:
    schedule, window, lost = audit.schedule, audit.window, audit.schedule.lost_load_mw
    surplus = audit.table.power_mw.sum(axis=1) + lost - window.demand_mw
    audit.limit("balance", ["supply"], surplus, "MW", "is {} above demand")
    audit.limit("balance", ["supply"], -surplus, "MW", "is {} below demand")
    audit.limit("lost_load", ["lost load"], -lost, "MW", "is {} below zero")
    if audit.model.system.lost_load_cost_per_mwh is None:
        audit.limit("lost_load", ["lost load"], lost, "MW", "is {}, with no `lost_load_cost`")
    else:
        audit.limit("lost_load", ["lost load"], lost - audit.demand_mw, "MW", "is {} above demand")
    short = window.reserve_mw - schedule.reserve_mw.sum(axis=1)
    audit.limit("reserve", ["reserve"], short, "MW", "is {} short")


def _check_response(audit: Audit) -> None:
    response, services = audit.schedule.response_mw, audit.model.services
    names = [f"{services[offer.service].name} from {offer.owner_name}" for offer in audit.offers]
    units = audit.table.online[:, audit.assets.of_offer]
    excess = response - units * audit.values("provides.limit")
    audit.limit("response_limit", names, excess, "MW", "is {} above its limit")
    audit.limit("response_limit", names, -response, "MW", "is {} below zero")


def _check_relays(audit: Audit) -> None:
    model, armed, may_shed = audit.model, audit.schedule.armed, audit.schedule.may_shed
    tiers = [f"tier {index + 1}" for index in range(len(model.tiers))]
    names = [contingency.name for contingency in model.contingencies]
    priced = column(contingency.rate_per_h is not None for contingency in model.contingencies)
    audit.whole_numbers(names, may_shed, "its `may_shed` flag")
    outside = np.maximum(may_shed - 1, -may_shed)
    audit.limit("ufls", names, outside, "", "has its `may_shed` flag {} outside 0 to 1")
    audit.limit("ufls", names, may_shed * (1 - priced), "", "may shed, but has no `rate`")
    if model.has_dynamics:
        _check_tiers_paid(audit, names, tiers, priced)
    if model.ufls is None or not tiers:
        return
    audit.whole_numbers(tiers, armed, "its arming")
    audit.limit("ufls", tiers, np.maximum(armed - 1, -armed), "", "is armed {} outside 0 to 1")
    audit.limit("ufls", tiers[1:], np.diff(armed), "", "is armed without the tier before it")
    excess = audit.armed_mw.sum(axis=1) + audit.schedule.lost_load_mw - audit.demand_mw
    excess = np.minimum(excess, audit.armed_mw.sum(axis=1))
    audit.limit("ufls", ["armed UFLS"], excess, "MW", "is {} above the demand served")
    if model.has_dynamics:
        return
    if model.ufls.policy != "always":
        idle = (armed[:, 0] - may_shed.sum(axis=1)) * audit.whole
        audit.limit("ufls", tiers, idle, "", "is armed, but no contingency may reach the relays")
    elif priced.any():
        audit.limit("ufls", tiers, 1 - armed, "", "is not armed, under `policy = always`")
        unpaid = (priced - may_shed) * audit.whole[:, None]
        audit.limit("ufls", names, unpaid, "", "is not charged, under `policy = always`")


def _check_tiers_paid(audit: Audit, names: list[str], tiers: list[str], priced: Floats) -> None:
    schedule, ufls, whole = audit.schedule, audit.model.ufls, audit.whole[:, None]
    paid, level = schedule.tiers_paid, schedule.armed.sum(axis=1, keepdims=True)
    audit.whole_numbers(names, paid, "its tiers paid for")
    audit.limit("ufls", names, -paid, "", "pays for {} fewer tiers than none")
    audit.limit("ufls", names, paid - level, "", "pays for {} more tiers than are armed")
    unlike = np.abs(schedule.may_shed - (paid > 0.5)) * whole
    audit.limit(
        "ufls", names, unlike, "", "has a `may_shed` flag that contradicts its `tiers_paid`"
    )
    if ufls is not None and ufls.policy in ("fixed", "always") and names:
        under = f"under `policy = {ufls.policy}`"
        audit.limit("ufls", tiers, 1 - schedule.armed, "", f"is not armed, {under}")
        unpaid = (level - paid) * priced * whole * (ufls.policy == "always")
        audit.limit("ufls", names, unpaid, "", f"is not charged for every tier, {under}")
