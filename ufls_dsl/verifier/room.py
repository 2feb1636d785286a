"""The room that downward response and synthetic inertia need, above and below a plant's output."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.verifier.audit import Audit, column
from ufls_dsl.verifier.storage import energy_before


def check_room(audit: Audit) -> None:
    model, schedule, window = audit.model, audit.schedule, audit.window
    stores = len(model.storage)
    names = [plant.name for kind in ("storage", "renewable") for plant in model.owners[kind]]
    given = schedule.synthetic_inertia_mws
    # The power that it gives at the RoCoF limit: 2·H·RoCoF/f0.
    per_mws = 2 * (model.system.max_rocof_hz_per_s or 0.0) / model.system.frequency_hz
    excess = given - column(model.most_synthetic_inertia_mws)
    audit.limit("synthetic_inertia", names, excess, "MWs", "gives {} more inertia than it can")
    audit.limit("synthetic_inertia", names, -given, "MWs", "gives inertia {} below zero")

    power, intake = audit.values("storage.power"), audit.values("storage.charge_power")
    stored = schedule.discharge_mw - schedule.charge_mw
    above = np.hstack([power - stored, window.available_mw - schedule.renewable_mw])
    upward = [audit.response_by_owner(k, len(model.owners[k])) for k in ("storage", "renewable")]
    short = np.minimum(per_mws * given + np.hstack(upward) - above, per_mws * given)
    audit.limit("synthetic_inertia", names, short, "MW", "is {} short of headroom for its inertia")

    held_back = per_mws * given * model.can_rise
    below: dict[str, Floats] = {
        "generator": schedule.output_mw - schedule.online * audit.values("generator.min_output"),
        "storage": np.where(np.isnan(intake), power, intake) + stored,
        "renewable": schedule.renewable_mw - window.min_renewable_mw,
        "interconnector": schedule.flow_mw + audit.values("interconnector.export_limit"),
    }
    for_inertia = {"storage": held_back[:, :stores], "renewable": held_back[:, stores:]}
    for kind, owners in model.owners.items():
        if kind in below:
            needed = audit.response_by_owner(kind, len(owners), direction="down")
            short = needed + for_inertia.get(kind, 0.0) - np.maximum(below[kind], 0.0)
            fault = "is {} short of room below its output"
            audit.limit("footroom", [owner.name for owner in owners], short, "MW", fault)

    hours = column(service.sustain_h for service in model.services)
    taken = audit.response_by_owner("storage", stores, hours, "down")
    before = energy_before(audit)
    empty = column(s.energy_mwh for s in model.storage) - np.maximum(before, schedule.energy_mwh)
    short = taken * column(s.charge_efficiency for s in model.storage) - np.maximum(empty, 0.0)
    fault = "is {} too full to sustain its downward response"
    audit.limit("sustain", names[:stores], short, "MWh", fault)
