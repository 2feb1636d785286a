"""What one or several simulations add up to. A warm-up is never counted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import HOURS_PER_YEAR, Model
from ufls_dsl.results.data.fault_totals import Approximation, Shedding, WorstTrip
from ufls_dsl.results.data.outcome import Run, Steps
from ufls_dsl.results.data.schedule import COST_PARTS, Schedule
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.approximations import approximations
from ufls_dsl.results.figures.breakdowns import filled_values
from ufls_dsl.results.figures.conservativeness import Conservativeness, distribution, wasted_share
from ufls_dsl.results.figures.fault_figures import (
    near_misses,
    steep_rebound_hz_per_s,
    unchecked_rises,
    unlimited_zenith_hz,
)
from ufls_dsl.results.figures.margins import Margin, worst_margins
from ufls_dsl.results.figures.nearest_limits import worst_trip
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.rules import RuleTotals, added_up, rule_totals
from ufls_dsl.results.figures.shedding import pooled
from ufls_dsl.results.figures.unserved import lost_load_mw


@dataclass(frozen=True)
class Totals:
    cost: dict[str, float]  # the `total` and then each of its parts
    gap_cost: float  # the sum of how far each window was above its bound; NaN if any is unknown
    demand_mwh: float
    renewable_mwh: float  # used
    curtailed_mwh: float
    emissions_t: float
    expected_shed_mwh: float
    lost_load_mwh: float
    imported_mwh: float = 0.0
    exported_mwh: float = 0.0


@dataclass(frozen=True)
class UflsLevel:
    level: int  # the number of tiers armed
    mean_armed_mw: float | None  # None if it was never used
    hours: float
    hours_per_year: float
    share: float  # of the time


@dataclass(frozen=True)
class WorstFault:
    value: float
    limit: float | None
    contingency: str
    step: int


@dataclass(frozen=True)
class Summary:
    """With no step counted, every total is zero, per year too."""

    complete: bool
    secure: bool  # every step carried out passed verification, those of the warm-up included
    steps: int
    hours: float
    totals: Totals
    per_year: Totals
    ufls_levels: tuple[UflsLevel, ...]
    worst_nadir_hz: WorstFault | None
    worst_rocof_hz_per_s: WorstFault | None
    conservativeness: Conservativeness | None
    frequency_checked_steps: int  # at which some contingency could happen, and was simulated
    guard_steps: int  # at which the guard binds
    insecure_steps: int
    forced_steps: int
    look_ahead_short_steps: int
    filled_values: int  # of the data, within the counted steps
    unchecked_rise_steps: int = 0  # at which a trip with `secures = fall` would raise the frequency
    rules: tuple[RuleTotals, ...] = ()
    worst_zenith_hz: WorstFault | None = None
    worst_settled_hz: WorstFault | None = None
    shedding: Shedding | None = None
    worst_trip: WorstTrip | None = None
    gap_approximations: tuple[Approximation, ...] = ()
    fallback_steps: int = 0
    unlimited_overshoot_steps: int = 0
    steep_rebound_steps: int = 0
    near_miss_steps: int = 0


def summarise(runs: Run | Sequence[Run]) -> Summary:
    """Several runs are taken as periods of one case: each hour has the same weight."""
    runs = [runs] if isinstance(runs, Run) else runs
    parts = list(filter(None, map(Period.of, runs)))
    hours = _gather(parts, lambda period: period.hours)
    to_year = HOURS_PER_YEAR / float(hours.sum()) if len(hours) else 0.0
    margins = list(map(worst_margins, parts))

    def count(where: Callable[[Period], Bools | Floats]) -> int:
        return sum(period.count_nodes(where(period)) for period in parts)

    def flagged(flag: Callable[[Steps], Bools]) -> int:
        return sum(period.count_nodes(flag(period.steps)) for period in parts if period.steps)

    return Summary(
        complete=all(run.status == "complete" for run in runs),
        secure=bool(runs) and all(run.secure for run in runs),
        steps=len(hours),
        hours=float(hours.sum()),
        totals=_totals(parts, hours, 1.0),
        per_year=_totals(parts, hours, to_year),
        ufls_levels=_levels(parts, hours, to_year),
        worst_nadir_hz=_worst(parts, [m.nadir_hz for m in margins], lambda m: m.value),
        worst_rocof_hz_per_s=_worst(parts, [m.rocof_hz_per_s for m in margins], lambda m: -m.value),
        worst_zenith_hz=_worst(parts, [m.zenith_hz for m in margins], lambda m: -m.value),
        worst_settled_hz=_worst(parts, [m.settled_hz for m in margins], lambda m: m.room or 0.0),
        shedding=pooled(parts),
        worst_trip=min(
            filter(None, map(worst_trip, parts)), key=lambda trip: trip.safety, default=None
        ),
        gap_approximations=tuple(dict.fromkeys(a for run in runs for a in approximations(run))),
        conservativeness=distribution(_gather(parts, wasted_share)),
        frequency_checked_steps=count(lambda period: period.simulated),
        unchecked_rise_steps=count(unchecked_rises),
        unlimited_overshoot_steps=count(unlimited_zenith_hz),
        steep_rebound_steps=count(steep_rebound_hz_per_s),
        near_miss_steps=count(near_misses),
        rules=added_up(list(map(rule_totals, parts))),
        guard_steps=count(lambda period: period.schedule.guard_binds),
        insecure_steps=flagged(lambda s: ~figures.secure_nodes(s.schedule, s.verification)),
        forced_steps=flagged(lambda s: s.forced),
        fallback_steps=flagged(lambda s: s.fallback),
        look_ahead_short_steps=flagged(lambda s: s.look_ahead_short),
        filled_values=sum(sum(filled_values(period).values()) for period in parts),
    )


def _gather(parts: list[Period], figure: Callable[[Period], Floats]) -> Floats:
    """One figure at every counted step of every run."""
    return np.concatenate([[], *(figure(period)[period.nodes] for period in parts)])


def _totals(parts: list[Period], hours: Floats, scale: float) -> Totals:
    def total(figure: Callable[[Model, Schedule], Floats]) -> float:
        return scale * float(np.sum(_gather(parts, lambda p: figure(p.model, p.schedule))))

    def energy(power: Callable[[Schedule], Floats]) -> float:
        return scale * float(hours @ _gather(parts, lambda period: power(period.schedule)))

    costs = [figures.expected_cost(period.schedule, period.nodes) for period in parts]
    gaps = [period.steps.gap_cost[period.nodes] for period in parts if period.steps]
    names = parts[0].schedule.cost_parts if parts else COST_PARTS
    by_part = {part: scale * sum(cost[part] for cost in costs) for part in names}
    return Totals(
        cost={"total": sum(by_part.values()), **by_part},
        gap_cost=scale * float(np.concatenate([[], *gaps]).sum()),
        demand_mwh=energy(lambda schedule: schedule.window.demand_mw),
        renewable_mwh=energy(lambda schedule: schedule.renewable_mw.sum(axis=1)),
        curtailed_mwh=energy(lambda schedule: figures.curtailed_mw(schedule).sum(axis=1)),
        emissions_t=total(figures.emissions_t),
        expected_shed_mwh=total(figures.expected_shed_mwh),
        lost_load_mwh=energy(lost_load_mw),
        imported_mwh=energy(lambda schedule: schedule.import_mw.sum(axis=1)),
        exported_mwh=energy(lambda schedule: schedule.export_mw.sum(axis=1)),
    )


def _levels(parts: list[Period], hours: Floats, to_year: float) -> tuple[UflsLevel, ...]:
    level = _gather(parts, lambda period: figures.ufls_level(period.schedule))
    armed = _gather(parts, lambda period: figures.armed_mw(period.model, period.schedule))
    levels = []
    for number in range(max((len(period.model.tiers) for period in parts), default=0) + 1):
        here = level == number
        time = float(hours[here].sum())
        mean = float(hours[here] @ armed[here]) / time if time else None
        levels.append(
            UflsLevel(number, mean, time, time * to_year, time * to_year / HOURS_PER_YEAR)
        )
    return tuple(levels)


def _worst(
    parts: list[Period], margins: list[Margin | None], safety: Callable[[Margin], float]
) -> WorstFault | None:
    """Of one margin for each part, the least safe."""
    found = [(margin, part) for margin, part in zip(margins, parts, strict=True) if margin]
    if not found:
        return None
    margin, period = min(found, key=lambda pair: safety(pair[0]))
    name = period.model.contingencies[margin.contingency].name
    return WorstFault(
        margin.value, margin.limit, name, period.schedule.window.first_step + margin.node
    )
