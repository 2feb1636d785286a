"""What each contingency takes from the system, and what it leaves."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model, SecurityMargins
from ufls_dsl.physics.swing import Fault
from ufls_dsl.verifier.audit import Audit, column
from ufls_dsl.verifier.wording import amount


class Aftermath(NamedTuple):
    """Arrays are [whole-unit node, contingency], and the last three have one more axis."""

    loss_mw: Floats  # negative for demand, an export or a store's charging
    inertia_mws: Floats  # other than synthetic
    response_mw: Floats  # by service
    held_mw: Floats  # by offer
    units: Floats  # by offer: a generator's that are left online, and otherwise 1

    def worsened(self, margins: SecurityMargins) -> "Aftermath":
        return self._replace(
            loss_mw=self.loss_mw * (1 + margins.loss),
            inertia_mws=self.inertia_mws * (1 - margins.inertia),
            response_mw=self.response_mw * (1 - margins.response),
            held_mw=self.held_mw * (1 - margins.response),
        )


def faults_at_whole_nodes(audit: Audit, margins: SecurityMargins) -> Fault:
    """The falls: one that would raise the frequency has no loss."""
    after = aftermath(audit).worsened(margins)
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
        rise = -aftermath(audit).loss_mw * unlimited * both
        for row, case in np.argwhere(rise > audit.tolerance_mw).tolist():
            fault = f"leaves a surplus of {amount(rise[row, case], 'MW')}, with no `max_rise`"
            audit.record("rise", int(nodes[row]), model.contingencies[case].name, fault)


def aftermath(audit: Audit) -> Aftermath:
    model, schedule, whole = audit.model, audit.schedule, audit.whole
    online, output = schedule.online[whole], schedule.output_mw[whole]
    count = len(model.contingencies)
    inertia = online @ column(generator.inertia_mws for generator in model.generators)
    inertia += sum(provider.inertia_mws for provider in model.providers)
    inertia = np.repeat(inertia[:, None], count, axis=1)
    loss = audit.values("contingency.loss")[whole]
    held = np.repeat(schedule.response_mw[whole][:, None], count, axis=1)
    units = np.ones_like(held)
    for index, offer in enumerate(audit.offers):
        if offer.kind == "generator":
            units[:, :, index] = online[:, [offer.owner]]

    capacity, limit = (
        audit.values(name)[whole] for name in ("generator.capacity", "provides.limit")
    )
    flows = {
        "storage": schedule.discharge_mw - schedule.charge_mw,
        "renewable": schedule.renewable_mw,
        "interconnector": schedule.flow_mw,
    }
    for case, kind, owner, entries in _trips(model):
        if kind != "generator":
            loss[:, case] += flows[kind][whole, owner]
            held[:, case, [(o.kind, o.owner) == (kind, owner) for o in audit.offers]] = 0.0
            continue
        generator = model.generators[owner]
        tripped = np.minimum(online[:, owner], entries)
        # Units share their class's output and response equally where the count online is fixed,
        # or is one, or the model says so. Otherwise the one that trips may be at its capacity.
        shared = generator.always_online or generator.units == 1
        share = np.full(len(online), min(entries / max(generator.units, 1), 1.0))
        if not shared and (generator.must_run or model.contingencies[case].loses == "output"):
            shared, share = True, entries / np.maximum(online[:, owner], entries)
        loss[:, case] += share * output[:, owner] if shared else tripped * capacity[:, owner]
        inertia[:, case] -= tripped * generator.inertia_mws
        for index, offer in enumerate(audit.offers):
            if (offer.kind, offer.owner) == ("generator", owner):
                before = held[:, case, index]
                units[:, case, index] -= tripped
                left = units[:, case, index] * limit[:, index]
                held[:, case, index] = before * (1 - share) if shared else np.minimum(before, left)

    service_of = np.zeros((len(audit.offers), len(model.services)))
    service_of[range(len(audit.offers)), [offer.service for offer in audit.offers]] = 1.0
    return Aftermath(
        loss, np.maximum(inertia, 0.0), np.maximum(held @ service_of, 0.0), held, units
    )


def _trips(model: Model) -> list[tuple[int, str, int, int]]:
    """The contingency, the kind and position of what trips, and how many of its units do."""
    return [
        (case, kind, owner, entries)
        for case, contingency in enumerate(model.contingencies)
        for (kind, owner), entries in Counter(model.tripped(contingency)).items()
    ]
