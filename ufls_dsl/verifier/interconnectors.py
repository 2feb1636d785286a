"""Interconnectors: their limits, direction, ramp and headroom."""

import numpy as np

from ufls_dsl.verifier.audit import Audit


def check_interconnectors(audit: Audit) -> None:
    schedule, names = audit.schedule, [link.name for link in audit.model.interconnectors]
    flow, ramp = schedule.flow_mw, audit.values("interconnector.ramp") * audit.model.horizon.step_h
    before = audit.lineage.at_parent(flow, audit.window.opening.flow_mw)
    for way, power, sign in (("import", schedule.import_mw, 1), ("export", schedule.export_mw, -1)):
        limit = audit.values(f"interconnector.{way}_limit")
        audit.limit("flow_limits", names, power - limit, "MW", f"{way}s {{}} above its limit")
        audit.limit("flow_limits", names, -power, "MW", f"{way}s {{}} below zero")
        # A limit that falls takes the flow with it, however slow the ramp.
        fall = np.fmax(audit.values_before(f"interconnector.{way}_limit"), sign * before) - limit
        excess = sign * (before - flow) - np.maximum(ramp, fall)
        audit.limit("flow_ramp", names, excess, "MW", "changes by {} more than its ramp")

    both = np.minimum(schedule.import_mw, schedule.export_mw) * audit.whole[:, None]
    audit.limit("flow_limits", names, both, "MW", "imports and exports {} at once")
    audit.limit_headroom("flow_headroom", "interconnector")
