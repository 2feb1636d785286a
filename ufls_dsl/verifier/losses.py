"""What each contingency takes from the system, and what it leaves."""

from collections import Counter

import numpy as np

from ufls_dsl.ir import Model
from ufls_dsl.physics.swing import Fault
from ufls_dsl.verifier.audit import Audit, column


def faults_at_whole_nodes(audit: Audit) -> Fault:
    """Arrays are [whole-unit node, contingency]."""
    model, schedule, whole = audit.model, audit.schedule, audit.whole
    online, output = schedule.online[whole], schedule.output_mw[whole]
    count = len(model.contingencies)
    inertia = online @ column(generator.inertia_mws for generator in model.generators)
    inertia += sum(provider.inertia_mws for provider in model.providers)
    inertia = np.repeat(inertia[:, None], count, axis=1)
    loss = audit.values("contingency.loss")[whole]
    held = np.repeat(schedule.response_mw[whole][:, None], count, axis=1)

    capacity, limit = (audit.values(name)[whole] for name in ("generator.capacity", "provides.limit"))
    for case, owner, entries in _trips(model):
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
        loss_mw=np.maximum(loss, 0.0),
        inertia_mws=np.maximum(inertia, 0.0),
        response_mw=np.maximum(held @ service_of, 0.0),
        shed_mw=np.where(armed > audit.tolerance_mw, armed, 0.0),
    )


def _trips(model: Model) -> list[tuple[int, int, int]]:
    """The contingency, the generator class, and how many of its units trip."""
    position = {generator.name: index for index, generator in enumerate(model.generators)}
    return [
        (case, position[name], entries)
        for case, contingency in enumerate(model.contingencies)
        for name, entries in Counter(contingency.trips).items()
    ]
