"""Every figure of every node under its key: the source of the JSON, the CSV and the frames."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import Horizon, Model, System
from ufls_dsl.results.data.schedule import Prices
from ufls_dsl.results.figures import fault_figures
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.results.figures.changing_settings import changing_settings
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.rules import rule_margins

Key = tuple[str, ...]
Columns = dict[Key, list[Any]]  # plain values, with None where there is none
_Entries = Iterator[tuple[Key, list[Any]]]


def period_columns(period: Period | None) -> Columns:
    if period is None:
        return {}
    columns = _columns(period)
    if steps := period.steps:
        columns["scenario",] = [None] * period.tree.size
        columns["warm_up",] = (~period.nodes).tolist()
        columns["forced",] = steps.forced.tolist()
        columns["look_ahead_short",] = steps.look_ahead_short.tolist()
        columns["gap_cost",] = _numbers(steps.gap_cost)
        columns["fallback",] = steps.fallback.tolist()
    elif named := period.model.scenarios.named:
        branches = columns["scenario",]
        columns["scenario_name",] = [None if at is None else named[at].name for at in branches]
    return columns


def dotted(columns: Columns) -> dict[str, list[Any]]:
    return {".".join(key): values for key, values in columns.items()}


def time_text(horizon: Horizon, step: int) -> str:
    """ISO 8601 with the offset, or hours and minutes from the start if there is no calendar."""
    time = horizon.time_of(step)
    return horizon.label(step) if time is None else time.isoformat()


def _columns(period: Period) -> Columns:
    model, schedule, verification = period.model, period.schedule, period.verification
    window, steps = schedule.window, figures.model_steps(schedule).tolist()
    tree = window.tree
    secure = [None] * tree.size
    if verification is not None:
        secure = _flags(figures.secure_nodes(schedule, verification), tree.whole_units)
    overall = {
        "time": [time_text(model.horizon, step) for step in steps],
        "step": steps,
        "scenario": [None if branch < 0 else branch for branch in tree.scenario.tolist()],
        "probability": _numbers(tree.probability),
        "whole_units": tree.whole_units.tolist(),
        "secure": secure,
        "demand_mw": _numbers(window.demand_mw),
        "lost_load_mw": _numbers(schedule.lost_load_mw),
        "ufls_mw": _numbers(figures.armed_mw(model, schedule)),
        "ufls_level": _counts(figures.ufls_level(schedule)),
        "expected_shed_mwh": _numbers(figures.expected_shed_mwh(model, schedule)),
        "emissions_t": _numbers(figures.emissions_t(model, schedule)),
    }
    columns: Columns = {(name,): values for name, values in overall.items()}
    columns["cost", "total"] = _numbers(schedule.cost.sum(axis=1))
    for part, cost in zip(schedule.cost_parts, schedule.cost.T, strict=True):
        columns["cost", part] = _numbers(cost)
    columns.update(_plant(period.table))
    columns.update(_rules(period.table))
    columns.update(
        (("series", path), _numbers(values))
        for path, values, _ in changing_settings(model, schedule)
    )
    if verification is not None:
        columns.update(_faults(period))
    if period.faults.with_margins is not None:
        columns.update(_faults(period.with_margins, "with_margins"))
    if period.prices is not None:
        columns.update(_prices(model, period.prices))
    return columns


def _plant(table: AssetTable) -> _Entries:
    model, assets = table.model, table.assets
    keys = [(asset.kind.collection, asset.name) for asset in assets]
    for kind, operation in table.by_kind.items():
        own = keys[assets.of_kind[kind]]
        for at, key in enumerate(own):
            for name, (values, shown, is_count) in operation.columns.items():
                if np.broadcast_to(shown, len(own))[at]:
                    yield (*key, name), (_counts if is_count else _numbers)(values[:, at])
    for at in np.flatnonzero(assets.most_synthetic_inertia_mws).tolist():
        yield (*keys[at], "inertia_mws"), _numbers(table.synthetic_inertia_mws[:, at])
    held = table.schedule.response_mw.T
    for at, offer, values in zip(assets.of_offer, model.offers, held, strict=True):
        yield (*keys[at], "response_mw", model.services[offer.service].name), _numbers(values)


def _rules(table: AssetTable) -> _Entries:
    margins = rule_margins(table)
    for at, rule in enumerate(table.model.rules):
        yield ("rules", rule.name, "margin"), _numbers(margins.margin[:, at])
        yield ("rules", rule.name, "broken"), margins.broken[:, at].tolist()


def _faults(period: Period, *group: str) -> _Entries:
    model, schedule, faults, whole = (
        period.model,
        period.schedule,
        period.faults,
        period.tree.whole_units,
    )
    rises, tripped = fault_figures.unchecked_rises(period), fault_figures.tiers_tripped(period)
    shed, zenith = fault_figures.shed_mw(period), fault_figures.zenith_hz(period)
    for at, contingency in enumerate(model.contingencies):
        key = ("contingencies", contingency.name, *group)
        for name in ("loss_mw", "inertia_mws"):
            yield (*key, name), _numbers(getattr(faults, name)[:, at])
        for service, held in zip(model.services, faults.response_mw[:, at].T, strict=True):
            yield (*key, "response_mw", service.name), _numbers(held)
        for name in ("nadir_hz", "rocof_hz_per_s", "required_inertia_mws", "least_deviation_hz"):
            yield (*key, name), _numbers(getattr(faults, name)[:, at])
        for name, flags in (
            ("sheds", faults.sheds),
            ("secure", faults.secure),
            ("may_shed", schedule.may_shed > 0.5),
            ("nadir_binds", schedule.nadir_binds),
            ("guard_binds", schedule.guard_binds),
        ):
            yield (*key, name), _flags(flags[:, at], whole)
        yield (*key, "tiers_tripped"), _counts(tripped[:, at])
        yield (*key, "shed_mw"), _numbers(shed[:, at])
        yield (*key, "zenith_hz"), _numbers(zenith[:, at])
        if model.has_dynamics:
            yield (*key, "tiers_paid"), _counts(schedule.tiers_paid[:, at])
        if model.system.settle_time_s is not None:
            yield (*key, "settled_hz"), _numbers(faults.settled_hz[:, at])
        for name in _what_ifs(model.limits_for(contingency), model, as_stated=not group):
            yield (*key, name), _numbers(getattr(faults, name)[:, at])
        if contingency.secures == "fall":
            yield (*key, "unchecked_rise"), _flags(rises[:, at], whole)


def _what_ifs(limits: System, model: Model, as_stated: bool) -> Iterator[str]:
    """The figures of a fault that only some limits give a meaning."""
    if model.tiers and limits.max_rocof_hz_per_s:
        yield "rebound_hz_per_s"
    if model.tiers and as_stated and (limits.max_rise_hz or limits.settled_deviation_hz):
        yield from ("near_miss_hz", "near_miss_zenith_hz", "near_miss_rebound_hz_per_s")
    if model.tiers and as_stated and limits.max_rise_hz and model.margins.loss:
        yield "smaller_loss_zenith_hz"


def _prices(model: Model, prices: Prices) -> _Entries:
    yield ("prices", "energy_per_mwh"), _numbers(prices.energy_per_mwh)
    yield ("prices", "inertia_per_mws"), _numbers(prices.inertia_per_mws)
    for service, price in zip(model.services, prices.response_per_mw.T, strict=True):
        yield ("prices", "response_per_mw", service.name), _numbers(price)
    for rule, price in zip(model.rules, prices.rule_per_unit.T, strict=True):
        yield ("prices", "rule_per_unit", rule.name), _numbers(price)


def _numbers(values: Floats) -> list[Any]:
    # Adding zero turns −0.0 into 0.0. Equal values share one object, which a year's memory needs.
    listed = (values + 0.0).tolist()
    finite = {value: value for value in listed if math.isfinite(value)}
    return list(map(finite.get, listed))


def _counts(values: Floats) -> list[Any]:
    return [int(v) if v is not None and v.is_integer() else v for v in _numbers(values)]


def _flags(values: Bools, known: Bools) -> list[Any]:
    return [v if k else None for v, k in zip(values.tolist(), known.tolist(), strict=True)]
