"""What a check found, as columns: the source of its CSV files and its frames."""

import math
from typing import Any

from ufls_dsl.results.data.check import Check
from ufls_dsl.results.figures.insecurity import Insecurity
from ufls_dsl.results.figures.node_columns import time_text

Named = dict[str, list[Any]]


def breach_columns(check: Check) -> Named:
    """A row for each limit that a trip breaks at a node. Its figures are without the margins."""
    found, faults, breaches = Insecurity(check), check.verification.faults, check.breaches
    nodes, names = [each.node for each in breaches], [each.contingency for each in breaches]
    at = nodes, [found.positions[name] for name in names]
    figures = {
        "loss_mw": faults.loss_mw,
        "nadir_hz": faults.nadir_hz,
        "rocof_hz_per_s": faults.rocof_hz_per_s,
        "shed_mw": found.shed_mw,
    }
    return {
        **_places(check, nodes),
        "contingency": names,
        "limit": [each.limit for each in breaches],
        **{
            name: [value if math.isfinite(value) else None for value in values[at].tolist()]
            for name, values in figures.items()
        },
        "text": [each.text for each in breaches],
    }


def irregularity_columns(check: Check) -> Named:
    return {
        **_places(check, [each.node or 0 for each in check.irregularities]),
        "check": [each.check for each in check.irregularities],
        "message": [each.message for each in check.irregularities],
    }


def change_columns(check: Check) -> Named:
    horizon, changes = check.model.horizon, check.changes
    return {
        "start": [time_text(horizon, change.first_step) for change in changes],
        "end": [time_text(horizon, change.last_step + 1) for change in changes],
        "first_step": [change.first_step for change in changes],
        "last_step": [change.last_step for change in changes],
        "actions": ["; ".join(change.actions) for change in changes],
        "cost": [change.cost for change in changes],
    }


def _places(check: Check, nodes: list[int]) -> Named:
    window = check.schedule.window
    steps = (window.first_step + window.tree.step[nodes]).tolist()
    times = {step: time_text(check.model.horizon, step) for step in set(steps)}
    return {"time": [times[step] for step in steps], "step": steps, "node": nodes}
