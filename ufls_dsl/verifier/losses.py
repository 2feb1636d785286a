"""What each contingency takes from the system, and what it leaves."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ufls_dsl.ir import Model
from ufls_dsl.physics.swing import Fault
from ufls_dsl.verifier.audit import Audit, column
from ufls_dsl.verifier.wording import amount


def faults_at_whole_nodes(audit: Audit) -> Fault:
    """The falls: one that would raise the frequency has no loss."""
    fault = signed_faults(audit)
    return replace(fault, loss_mw=np.maximum(fault.loss_mw, 0.0))


def check_rises(audit: Audit) -> None:
    """With no limit to hold it to, a rise passes only where the model says that it may."""
    model, nodes = audit.model, np.flatnonzero(audit.whole)
    if model.can_rise and model.system.max_rise_hz is None:
        rise = -signed_faults(audit).loss_mw * [
            each.secures == "both" for each in model.contingencies
        ]
        for row, case in np.argwhere(rise > audit.tolerance_mw).tolist():
            fault = f"leaves a surplus of {amount(rise[row, case], 'MW')}, with no `max_rise`"
            audit.record("rise", int(nodes[row]), model.contingencies[case].name, fault)


def signed_faults(audit: Audit) -> Fault:
    """Arrays are [whole-unit node, contingency]. The loss of an export or a charge is negative."""
    model, schedule, whole = audit.model, audit.schedule, audit.whole
    online, output = schedule.online[whole], schedule.output_mw[whole]
    count = len(model.contingencies)
    inertia = online @ column(generator.inertia_mws for generator in model.generators)
    inertia += sum(provider.inertia_mws for provider in model.providers)
    inertia = np.repeat(inertia[:, None], count, axis=1)
    loss = audit.values("contingency.loss")[whole]
    held = np.repeat(schedule.response_mw[whole][:, None], count, axis=1)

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
                left = (online[:, owner] - tripped) * limit[:, index]
                held[:, case, index] = before * (1 - share) if shared else np.minimum(before, left)

    service_of = np.zeros((len(audit.offers), len(model.services)))
    service_of[range(len(audit.offers)), [offer.service for offer in audit.offers]] = 1.0
    armed = np.repeat(audit.armed_mw[whole].sum(axis=1, keepdims=True), count, axis=1)
    return Fault(
        loss_mw=loss,
        inertia_mws=np.maximum(inertia, 0.0),
        response_mw=np.maximum(held @ service_of, 0.0),
        shed_mw=np.where(armed > audit.tolerance_mw, armed, 0.0),
    )


def _trips(model: Model) -> list[tuple[int, str, int, int]]:
    """The contingency, the kind and position of what trips, and how many of its units do."""
    return [
        (case, kind, owner, entries)
        for case, contingency in enumerate(model.contingencies)
        for (kind, owner), entries in Counter(model.tripped(contingency)).items()
    ]
