"""Complete a dispatch to a schedule, by assuming what its source does not say."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.checking.holdings import with_holdings
from ufls_dsl.results.data.dispatch import Dispatch
from ufls_dsl.results.data.schedule import Schedule, cost_parts
from ufls_dsl.scenarios.varying import Varying
from ufls_dsl.verifier.audit import Audit
from ufls_dsl.verifier.costs import costs_by_part

NOISE = 0.15  # of a unit's minimum output: a unit that shows less cannot be counted on to run
BELOW_MINIMUM = 0.02  # of the same, by which a measured output may fall short
MOST_NAMED = 5
ROUNDING = 1e-4  # of a unit's capacity


def schedule_of(dispatch: Dispatch) -> tuple[Schedule, tuple[str, ...]]:
    """Also return a note on each thing that was assumed. Every loss may reach every armed tier."""
    model, window, notes = dispatch.model, dispatch.window, list[str]()
    power = {kind: dispatch.power_mw[:, own] for kind, own in model.assets.of_kind.items()}
    online = _units_online(dispatch, power["generator"], notes)
    before = np.vstack([window.opening.online, online[window.tree.parent[1:]]])
    switched = np.nan_to_num(online - before)
    charge, discharge = np.maximum(-power["storage"], 0), np.maximum(power["storage"], 0)
    energy, spill = _stored_energy(dispatch, charge, discharge, notes)
    armed = dispatch.armed
    if armed is None:
        armed = np.ones((window.tree.size, len(model.tiers)))
        notes += ["every tier of UFLS is taken to be armed"] * bool(model.tiers)
    priced = [contingency.rate_per_h is not None for contingency in model.contingencies]
    paid = np.outer(armed.sum(axis=1), priced)
    no_faults, lost = np.zeros(paid.shape, dtype=bool), dispatch.lost_load_mw
    schedule = Schedule(
        window=window,
        online=online,
        ordered=_orders(dispatch, np.maximum(switched, 0)),
        started=np.maximum(switched, 0),
        stopped=np.maximum(-switched, 0),
        output_mw=np.where(_is_idle(dispatch, power["generator"], online), 0, power["generator"]),
        reserve_mw=np.zeros(online.shape),
        charge_mw=charge,
        discharge_mw=discharge,
        energy_mwh=energy,
        spill_mw=spill,
        renewable_mw=power["renewable"],
        import_mw=np.maximum(power["interconnector"], 0),
        export_mw=np.maximum(-power["interconnector"], 0),
        response_mw=np.zeros(dispatch.response_mw.shape),
        lost_load_mw=np.zeros(window.tree.size) if lost is None else lost,
        armed=armed,
        may_shed=np.minimum(paid, 1.0),
        tiers_paid=paid,
        nadir_binds=no_faults,
        guard_binds=no_faults,
        cost=np.zeros((window.tree.size, len(cost_parts(model)))),
        total_cost=0.0,
        cost_parts=cost_parts(model),
    )
    return with_costs(dispatch, with_holdings(dispatch, schedule, notes)), tuple(notes)


def with_costs(dispatch: Dispatch, schedule: Schedule) -> Schedule:
    cost = costs_by_part(Audit(dispatch.model, schedule))
    total = float(schedule.window.tree.probability @ cost.sum(axis=1))
    return replace(schedule, cost=cost, total_cost=total)


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more


def _setting(dispatch: Dispatch, name: str) -> Floats:
    return Varying(dispatch.model, name, 0.0).by_node(dispatch.window)


def _noise_mw(dispatch: Dispatch) -> Floats:
    least, capacity = (_setting(dispatch, f"generator.{n}") for n in ("min_output", "capacity"))
    return np.maximum(NOISE * least, 1e-6 * capacity)


def _is_idle(dispatch: Dispatch, output: Floats, online: Floats) -> Floats:
    """A unit that is off may still draw power, or show a little on its meter."""
    return np.asarray((online == 0) & (output <= _noise_mw(dispatch)))


def _units_online(dispatch: Dispatch, output: Floats, notes: list[str]) -> Floats:
    """Where the dispatch does not say, the fewest that can give the output."""
    assets = dispatch.model.assets
    own, names = assets.of_kind["generator"], np.array(assets.names_of("generator"))
    least, capacity = (_setting(dispatch, f"generator.{n}") for n in ("min_output", "capacity"))
    units, given, produces = (
        assets.units[own],
        dispatch.online[:, own],
        output > _noise_mw(dispatch),
    )
    fewest = np.clip(np.ceil(output / np.maximum(capacity, 1e-9) - ROUNDING), 1, None) * produces
    # Units that must run are all online, unless the output is too low for that.
    most = np.where(least > 0, np.floor(output / np.maximum(least, 1e-9) + BELOW_MINIMUM), np.inf)
    assumed = np.minimum(np.maximum(fewest, np.where(assets.always_online[own], most, 0)), units)
    unknown = np.isnan(given)
    if classes := names[unknown.any(axis=0) & (units > 1)].tolist():
        notes.append(
            f"the units online of {_listed(classes)} are taken to be the fewest that can give the "
            f"output, or all that can if they must run; a column `{classes[0]}.online` would give "
            "the true count"
        )
    if noisy := names[(unknown & (assumed == 0) & (abs(output) > 1e-6)).any(axis=0)].tolist():
        notes.append(
            "an output that is negative, or far below `min_output`, is taken to mean offline: "
            + _listed(noisy)
        )
    return np.where(unknown, assumed, given)


def _orders(dispatch: Dispatch, started: Floats) -> Floats:
    """Each start was ordered `startup_time` before it arrived."""
    model, parent = dispatch.model, dispatch.window.tree.parent
    ordered = np.zeros(started.shape)
    for at, generator in enumerate(model.generators):
        when = np.arange(len(parent))
        for _ in range(model.horizon.steps_in(generator.startup_time_h)):
            when = np.where(when >= 0, parent[when], -1)
        np.maximum.at(ordered[:, at], when[when >= 0], started[when >= 0, at])
    return ordered


def _stored_energy(
    dispatch: Dispatch, charge: Floats, discharge: Floats, notes: list[str]
) -> tuple[Floats, Floats]:
    """At the end of each step, and the inflow that is spilt. It follows the flows if not given."""
    model, window, given = dispatch.model, dispatch.window, dispatch.energy_mwh
    stores, step_h, inflow = (
        model.storage,
        model.horizon.step_h,
        _setting(dispatch, "storage.inflow"),
    )
    energy, spill, full = given.copy(), np.zeros(given.shape), [s.energy_mwh for s in stores]
    gain = charge * [s.charge_efficiency for s in stores] + inflow
    gain -= discharge / [s.discharge_efficiency for s in stores]
    kept = np.array([1 - s.self_discharge_per_h for s in stores]) ** step_h
    for node, parent in enumerate(window.tree.parent.tolist() if stores else ()):
        left = kept * (energy[parent] if node else window.opening.energy_mwh) + gain[node] * step_h
        energy[node] = np.where(np.isnan(given[node]), np.clip(left, 0, full), given[node])
        spill[node] = np.clip((left - energy[node]) / step_h, 0, inflow[node])
    unknown = np.atleast_1d(np.isnan(given).any(axis=0))
    if names := [s.name for s, own in zip(stores, unknown, strict=True) if own and s.energy_mwh]:
        opening = window.opening.energy_mwh[[s.name for s in stores].index(names[0])]
        notes.append(
            f"the charge of {_listed(names)} is worked out from `initial_charge` and the flows, "
            f"so that {names[0]} starts with {opening:,.4g} MWh; "
            f"a column `{names[0]}.energy` would give the true charge"
        )
    return energy, spill
