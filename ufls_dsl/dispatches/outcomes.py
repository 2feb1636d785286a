"""Reads the dispatch of one of our own solves or simulations, whose model may have been another."""

from dataclasses import replace
from datetime import UTC

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.diagnostics import InputError
from ufls_dsl.dispatches.building import build_dispatch
from ufls_dsl.dispatches.headings import Headings
from ufls_dsl.dispatches.readings import Period, Readings, Slot
from ufls_dsl.dispatches.unmatched import listing
from ufls_dsl.ir import Model
from ufls_dsl.results.data.dispatch import Dispatch
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.scenarios.outlook import data_is_known
from ufls_dsl.verifier.inputs import window_of

_FORECAST_FIELDS = ("available_mw", "min_output_mw", "capacity_mw", "forecast")


def read_outcome(model: Model, outcome: Result | Run, source: str) -> Dispatch:
    solved, holder = outcome.model, outcome if isinstance(outcome, Result) else outcome.steps
    schedule = None if holder is None else holder.schedule
    if schedule is None:
        hint = "give the result of a run that found one"
        raise InputError.of(f"{source} holds no schedule: its status is {outcome.status}", hint)
    tree, readings = schedule.window.tree, _readings(model, solved, schedule, source)
    if isinstance(outcome, Run) and outcome.status != "complete":
        readings.notes.append(f"the simulation ended early, with the status {outcome.status}")
    if isinstance(outcome, Run) and solved.simulation.warm_up_steps:
        readings.notes.append("the simulation's warm-up is part of the dispatch")
    dispatch = build_dispatch(model, readings, source, tree)
    dispatch = replace(dispatch, lost_load_mw=schedule.lost_load_mw)
    if _relays(model) == _relays(solved):
        dispatch = replace(dispatch, armed=schedule.armed, tiers_paid=schedule.tiers_paid)
    elif solved.tiers:
        note = (
            f"the tiers or contingencies of {source} are not the model's, so its arming is unused"
        )
        dispatch = replace(dispatch, notes=(*dispatch.notes, note))
    if isinstance(outcome, Result):
        return _on_planned_tree(dispatch, solved, schedule)
    return dispatch


def _readings(model: Model, solved: Model, schedule: Schedule, source: str) -> Readings:
    table, headings = AssetTable(solved, schedule), Headings(model)
    values, unmatched, unoffered = dict[Slot, Floats](), {}, []
    held = iter(schedule.response_mw.T)
    for at, asset in enumerate(table.assets):
        figures = {f"response_mw.{line.service}": next(held) for line in asset.block.provides}
        ours = headings.plant(f"{asset.kind.name}.{asset.name}")
        if ours is None and table.assets.names.count(asset.name) == 1:
            ours = headings.plant(asset.name)
        if ours is None:
            unmatched[asset.name] = source
            continue
        unoffered += [
            f"{asset.name}.{name.removeprefix('response_mw.')}"
            for name, amounts in figures.items()
            if amounts.any() and not headings.slot(ours, name)
        ]
        figures[""] = table.power_mw[:, at]
        if asset.kind.committed:
            figures["online"] = table.online[:, at]
        if table.assets.most_synthetic_inertia_mws[at]:
            figures["inertia"] = table.synthetic_inertia_mws[:, at]
        if asset.kind.name == "storage":
            figures["energy"] = schedule.energy_mwh[:, asset.at]
        values |= {
            slot: one for name, one in figures.items() if (slot := headings.slot(ours, name))
        }
    _refuse_extra_units(model, values, source)
    notes = [f"the model has no offer of {listing(unoffered)}, so that response is left out"]
    horizon, window = solved.horizon, schedule.window
    step_s, start = round(horizon.step_h * 3600), horizon.time_of(window.first_step)
    period = Period(
        window.tree.steps, step_s, start and start.astimezone(UTC), window.first_step * step_s
    )
    return Readings(source, period, values, unmatched, notes * bool(unoffered), entry="schedule")


def _refuse_extra_units(model: Model, values: dict[Slot, Floats], source: str) -> None:
    for at, generator in enumerate(model.generators, model.assets.of_kind["generator"].start):
        if (most := np.max(values.get(Slot(at, "online"), 0))) > generator.units + 1e-6:
            raise InputError.of(
                f"{source} runs {most:g} units of `{generator.name}`, but the model has "
                f"{generator.units}",
                "check it against a model that has the plant which it runs",
            )


def _relays(model: Model) -> object:
    """What the arming of tiers, and the tiers that each loss pays for, refer to."""
    tiers = [tier.model_dump(exclude={"price_per_mwh"}) for tier in model.tiers]
    faults = [(each.name, each.rate_per_h is None) for each in model.contingencies]
    return tiers, faults, model.ufls and model.ufls.policy


def _on_planned_tree(dispatch: Dispatch, solved: Model, schedule: Schedule) -> Dispatch:
    """A solve keeps its look-ahead. If it planned for forecasts or scenarios, it keeps those."""
    model, notes, tree = dispatch.model, list(dispatch.notes), schedule.window.tree
    if not tree.whole_units.all():
        whole = {"integer_window_h": solved.solve.integer_window_h}
        model = model.model_copy(update={"solve": model.solve.model_copy(update=whole)})
        notes.append("the solve's look-ahead has fractions of units, so it cannot be judged")
    if not data_is_known(solved):
        planned = {each.name: each for each in solved.renewables}
        renewables = tuple(
            each.model_copy(update={n: getattr(planned[each.name], n) for n in _FORECAST_FIELDS})
            if each.name in planned
            else each
            for each in model.renewables
        )
        data = {name: getattr(solved, name) for name in ("demand_mw", "reserve_mw", "scenarios")}
        model = model.model_copy(update=data | {"renewables": renewables})
        notes.append("demand, renewable power and scenarios are those that the solve planned for")
    window = window_of(model, schedule.window, None)
    return replace(dispatch, model=model, window=window, notes=tuple(notes))
