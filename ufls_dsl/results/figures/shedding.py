"""How often a trip would shed load, and how much."""

from collections.abc import Sequence

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import HOURS_PER_YEAR, Model
from ufls_dsl.results.data.fault_totals import Shedding
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.results.figures.fault_figures import (
    load_of_tiers_mw,
    overshed_mw,
    tiers_tripped,
    zenith_hz,
)
from ufls_dsl.results.figures.margins import checked_nodes
from ufls_dsl.results.figures.node_figures import trips_per_h


def shed_mw(model: Model, schedule: Schedule, verification: Verification) -> Floats:
    """By [node, contingency]: the load that the relays would cut off."""
    tripped = tiers_tripped(model, schedule, verification)
    return np.nan_to_num(load_of_tiers_mw(model, schedule, tripped))


def shedding(
    model: Model, schedule: Schedule, verification: Verification, nodes: Bools | None = None
) -> Shedding | None:
    """Over the given nodes, or all with whole units. None if no tier can be armed."""
    tree = schedule.window.tree
    chosen = tree.whole_units if nodes is None else nodes
    if not (model.tiers and chosen.any()):
        return None
    sheds = verification.faults.sheds[chosen]
    per_h = (trips_per_h(model, schedule)[chosen] * sheds).sum(axis=1)
    overshed = overshed_mw(model, schedule, verification)[chosen] > 0
    zeniths = zenith_hz(model, schedule, verification)[chosen][overshed]
    return Shedding(
        overshed_nodes=int(overshed.any(axis=1).sum()),
        overshed_zenith_hz=max(zeniths.tolist(), default=None),
        nodes=int(sheds.any(axis=1).sum()),
        checked_nodes=int(checked_nodes(model, verification)[chosen].sum()),
        most_mw=float(shed_mw(model, schedule, verification)[chosen].max(initial=0.0)),
        events_per_year=HOURS_PER_YEAR * float(np.average(per_h, weights=tree.probability[chosen])),
    )


def pooled(parts: Sequence[tuple[Shedding | None, float]]) -> Shedding | None:
    """Of several periods, each given with its hours."""
    known = [(part, hours) for part, hours in parts if part is not None]
    if not known:
        return None
    events = sum(part.events_per_year * hours for part, hours in known)
    zeniths = (part.overshed_zenith_hz for part, _ in known)
    return Shedding(
        overshed_nodes=sum(part.overshed_nodes for part, _ in known),
        overshed_zenith_hz=max(filter(None, zeniths), default=None),
        nodes=sum(part.nodes for part, _ in known),
        checked_nodes=sum(part.checked_nodes for part, _ in known),
        most_mw=max(part.most_mw for part, _ in known),
        events_per_year=events / sum(hours for _, hours in parts),
    )
