"""Totals of one schedule by scenario, by tier, by contingency and by source of data."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.fault_figures import tiers_tripped
from ufls_dsl.results.figures.margins import Margins, worst_margins
from ufls_dsl.results.figures.nearest_limits import BINDING_SHARE, limit_shares
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.spread import by_scenario
from ufls_dsl.results.figures.unserved import lost_load_mw


@dataclass(frozen=True)
class ScenarioTotals:
    """Along one path from the root to the horizon's end."""

    quantile: float | None  # None for a named scenario
    probability: float
    cost: float
    lost_load_mwh: float
    curtailed_mwh: float
    armed_hours: float


@dataclass(frozen=True)
class TierTotals:
    """Expected values."""

    size_mw: float  # the mean, for a share of demand
    price_per_mwh: float  # the mean, for a series
    armed_hours: float
    shed_mwh: float
    cost: float


@dataclass(frozen=True)
class ContingencyTotals:
    """Over the nodes at which it was simulated. Each count is of nodes."""

    name: str
    margins: Margins
    largest_loss_mw: float  # negative if the largest is a rise
    most_used: float  # the largest share of any limit; see `limit_shares`
    simulated: int
    binds: int  # on any limit
    sheds: int
    insecure: int
    nadir_binds: int
    guard_binds: int
    most_tiers: int = 0  # that it trips


def scenario_totals(model: Model, schedule: Schedule) -> tuple[ScenarioTotals, ...]:
    """Empty if the tree has no branches."""
    tree, step_h = schedule.window.tree, model.horizon.step_h
    if tree.is_chain:
        return ()
    per_node = (
        schedule.cost.sum(axis=1),
        lost_load_mw(schedule) * step_h,
        figures.curtailed_mw(schedule).sum(axis=1) * step_h,
        np.minimum(figures.ufls_level(schedule), 1.0) * step_h,
    )
    paths = [by_scenario(tree, values).sum(axis=1).tolist() for values in per_node]
    probabilities = tree.probability[tree.step == 1].tolist()
    quantiles = [None] * len(model.scenarios.named) or model.scenarios.quantiles
    rows = zip(quantiles, probabilities, *paths, strict=True)
    return tuple(ScenarioTotals(*row) for row in rows)


def tier_totals(period: Period) -> tuple[TierTotals, ...]:
    model, schedule, weight = period.model, period.schedule, period.weight
    sizes = weight @ figures.tier_sizes_mw(model, schedule) / (weight.sum() or 1.0)
    hours = weight @ schedule.armed * model.horizon.step_h
    shed = figures.tier_shed_mwh(model, schedule)
    price = figures.values_of(model, schedule, "tier.price")
    mean_price = np.average(price, axis=0, weights=weight if weight.any() else None)
    mean_price = np.where((price == price[0]).all(axis=0), price[0], mean_price)
    columns = (sizes, mean_price, hours, weight @ shed, weight @ (shed * price))
    return tuple(TierTotals(*row) for row in np.column_stack(columns).tolist())


def contingency_totals(period: Period) -> tuple[ContingencyTotals, ...]:
    schedule, faults, chosen = period.schedule, period.faults, period.whole
    used, tripped = limit_shares(period)[chosen].max(axis=2), tiers_tripped(period)[chosen]
    return tuple(
        ContingencyTotals(
            name=contingency.name,
            margins=worst_margins(period, at),
            largest_loss_mw=_largest(faults.loss_mw[chosen, at]),
            simulated=int(period.simulated[chosen, at].sum()),
            most_used=float(used[:, at].max(initial=0.0)),
            binds=int((used[:, at] >= BINDING_SHARE).sum()),
            sheds=int(faults.sheds[chosen, at].sum()),
            insecure=int((~faults.always_secure[chosen, at]).sum()),
            nadir_binds=int(schedule.nadir_binds[chosen, at].sum()),
            guard_binds=int(schedule.guard_binds[chosen, at].sum()),
            most_tiers=int(np.nanmax(tripped[:, at], initial=0.0)),
        )
        for at, contingency in enumerate(period.model.contingencies)
    )


def _largest(loss_mw: Floats) -> float:
    fall, rise = np.nanmax(loss_mw, initial=0.0), np.nanmin(loss_mw, initial=0.0)
    return float(fall if fall >= -rise else rise)


def ranked(totals: Iterable[ContingencyTotals]) -> list[ContingencyTotals]:
    """Those that can happen: first any that fail, then those that bind most, then the nearest."""
    simulated = (loss for loss in totals if loss.simulated)
    return sorted(simulated, key=lambda loss: (-loss.insecure, -loss.binds, -loss.most_used))


def filled_values(period: Period) -> dict[tuple[str, str], int]:
    """By file and column, the steps whose data came from a `fill`. Sources with none are absent."""
    used = set(figures.model_steps(period.schedule)[period.nodes].tolist())
    return {
        (source.path, source.column): len(filled)
        for series in period.model.named_series().values()
        for source in series.sources
        if (filled := used.intersection(source.filled_steps))
    }
