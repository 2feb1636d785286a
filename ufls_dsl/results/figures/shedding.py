"""How often a trip would shed load, and how much."""

from collections.abc import Sequence

import numpy as np

from ufls_dsl.ir import HOURS_PER_YEAR
from ufls_dsl.results.data.fault_totals import Shedding
from ufls_dsl.results.figures.fault_figures import (
    overshed_mw,
    shed_mw,
    zenith_hz,
)
from ufls_dsl.results.figures.node_figures import trips_per_h
from ufls_dsl.results.figures.period import Period


def shedding(period: Period) -> Shedding | None:
    """None if no tier can be armed, or nothing was checked."""
    chosen, sheds = period.whole, period.faults.sheds
    if not (period.model.tiers and period.verification and chosen.any()):
        return None
    per_h = (trips_per_h(period.model, period.schedule) * sheds).sum(axis=1)
    overshed = (overshed_mw(period) > 0) & chosen[:, None]
    return Shedding(
        overshed_nodes=period.count_nodes(overshed),
        overshed_zenith_hz=max(zenith_hz(period)[overshed].tolist(), default=None),
        nodes=period.count_nodes(sheds),
        checked_nodes=period.count_nodes(period.simulated),
        most_mw=float(np.nanmax(shed_mw(period)[chosen], initial=0.0)),
        events_per_year=HOURS_PER_YEAR
        * float(np.average(per_h[chosen], weights=period.weight[chosen])),
    )


def pooled(periods: Sequence[Period]) -> Shedding | None:
    parts = [(shedding(each), each.nodes.sum() * each.model.horizon.step_h) for each in periods]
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
