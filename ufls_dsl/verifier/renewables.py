"""Renewables: their range of output, and the curtailment behind their response."""

import numpy as np

from ufls_dsl.verifier.audit import Audit


def check_renewables(audit: Audit) -> None:
    names, plant = audit.assets.names_of("renewable"), audit.table.by_kind["renewable"]
    above, below = -plant.headroom_mw, -plant.footroom_mw
    audit.limit("renewable_limits", names, above, "MW", "gives {} more than is available")
    audit.limit("renewable_limits", names, below, "MW", "gives {} less than its minimum")
    unbacked = audit.response_of("renewable") + np.minimum(above, 0.0)
    audit.limit(
        "renewable_limits", names, unbacked, "MW", "holds {} more response than it curtails"
    )
