"""The room that downward response and synthetic inertia need, above and below a plant's output."""

import numpy as np

from ufls_dsl.verifier.audit import Audit


def check_room(audit: Audit) -> None:
    model, table, names = audit.model, audit.table, audit.assets.names
    given = table.synthetic_inertia_mws
    excess = given - audit.assets.most_synthetic_inertia_mws
    audit.limit("synthetic_inertia", names, excess, "MWs", "gives {} more inertia than it can")
    audit.limit("synthetic_inertia", names, -given, "MWs", "gives inertia {} below zero")

    # The power that it gives at the RoCoF limit: 2·H·RoCoF/f0.
    held_back = given * 2 * (model.system.max_rocof_hz_per_s or 0.0) / model.system.frequency_hz
    short = np.minimum(held_back + table.response_mw("up") - table.joined("headroom_mw"), held_back)
    audit.limit("synthetic_inertia", names, short, "MW", "is {} short of headroom for its inertia")

    needed = table.response_mw("down") + held_back * model.can_rise
    short = needed - np.maximum(table.joined("footroom_mw"), 0.0)
    audit.limit("footroom", names, short, "MW", "is {} short of room below its output")
