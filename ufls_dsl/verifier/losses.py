"""What each contingency takes from the system, and what it leaves."""

from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import SecurityMargins
from ufls_dsl.physics.swing import Fault
from ufls_dsl.verifier.audit import Audit
from ufls_dsl.verifier.wording import amount


class PostFault(NamedTuple):
    """Arrays are [whole-unit node, contingency], and the last three have one more axis."""

    loss_mw: Floats  # negative for demand, an export or a store's charging
    inertia_mws: Floats  # other than synthetic
    response_mw: Floats  # by service
    held_mw: Floats  # by offer
    units: Floats  # by offer: those of its asset that are left online

    def worsened(self, margins: SecurityMargins) -> "PostFault":
        return self._replace(
            loss_mw=self.loss_mw * (1 + margins.loss),
            inertia_mws=self.inertia_mws * (1 - margins.inertia),
            response_mw=self.response_mw * (1 - margins.response),
            held_mw=self.held_mw * (1 - margins.response),
        )


def faults_at_whole_nodes(audit: Audit, margins: SecurityMargins) -> Fault:
    """The falls: one that would raise the frequency has no loss."""
    after = post_fault(audit).worsened(margins)
    armed = audit.armed_mw[audit.whole].sum(axis=1, keepdims=True)
    shed = np.where(armed > audit.tolerance_mw, armed, np.zeros_like(after.loss_mw))
    shed *= 1 - margins.relief
    return Fault(np.maximum(after.loss_mw, 0.0), after.inertia_mws, after.response_mw, shed)


def check_rises(audit: Audit) -> None:
    """With no limit to hold it to, a rise passes only where the model says that it may."""
    model, nodes = audit.model, np.flatnonzero(audit.whole)
    unlimited = np.isnan(model.limit_by_contingency("max_rise_hz"))
    if unlimited.any() and model.can_rise:
        both = [each.secures == "both" for each in model.contingencies]
        rise = -post_fault(audit).loss_mw * unlimited * both
        for row, case in np.argwhere(rise > audit.tolerance_mw).tolist():
            fault = f"leaves a surplus of {amount(rise[row, case], 'MW')}, with no `max_rise`"
            audit.record("rise", int(nodes[row]), model.contingencies[case].name, fault)


def post_fault(audit: Audit) -> PostFault:
    model, table, assets, whole = audit.model, audit.table, audit.assets, audit.whole
    online, power = table.online[whole], table.power_mw[whole]
    capacity, limit = table.joined("rated_mw")[whole], audit.values("provides.limit")[whole]

    def for_each_contingency(values: Floats) -> Floats:
        return np.repeat(values[whole][:, None], len(model.contingencies), axis=1)

    loss = audit.values("contingency.loss")[whole]
    inertia = for_each_contingency(table.synchronous_inertia_mws.sum(axis=1))
    held = for_each_contingency(audit.schedule.response_mw)
    units = for_each_contingency(table.online[:, assets.of_offer])
    for case, contingency in enumerate(model.contingencies):
        for at, entries in assets.tripped(contingency).items():
            tripped = np.minimum(online[:, at], entries)
            # Units share their class's output and response equally where the count online is fixed,
            # or is one, or the model says so. Otherwise the one that trips may be at its capacity.
            shared = assets.always_online[at] or assets.units[at] == 1
            shared = shared or assets[at].block.must_run is True or contingency.loses == "output"
            share = entries / np.maximum(online[:, at], entries)
            loss[:, case] += share * power[:, at] if shared else tripped * capacity[:, at]
            inertia[:, case] -= tripped * assets.inertia_mws[at]
            for offer in np.flatnonzero(assets.of_offer == at).tolist():
                before = held[:, case, offer]
                units[:, case, offer] -= tripped
                left = units[:, case, offer] * limit[:, offer]
                held[:, case, offer] = before * (1 - share) if shared else np.minimum(before, left)

    by_service = np.maximum(held @ model.service_of_offer, 0.0)
    return PostFault(loss, np.maximum(inertia, 0.0), by_service, held, units)
