"""Make measured data fit the model's limits exactly, where that takes only a tiny correction.

Whatever is left over fails the verifier, and is then mended by a solve like any insecure step.
"""

from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model, Series
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.scenarios.state import State, initial_state

TINY = 0.005  # of a step's demand


def tiny_mw(schedule: Schedule) -> Floats:
    """By node: a correction up to this size is no action for an operator."""
    return TINY * np.abs(schedule.window.demand_mw)


def within_dispatch(model: Model, dispatch: Schedule) -> Model:
    """The model, opening as the dispatch does unless it says otherwise.

    No store need end with more than the dispatch leaves in it.
    """
    generators = tuple(
        each
        if each.initial_online is not None or not each.committed
        else each.model_copy(update={"initial_online": round(online)})
        for each, online in zip(model.generators, dispatch.online[0].tolist(), strict=True)
    )
    stores = []
    for at, store in enumerate(model.storage):
        closing = float(np.clip(dispatch.energy_mwh[-1, at], 0.0, store.energy_mwh))
        stated = "initial_charge" in store.setting_spans and not store.cyclic
        opening = store.initial_mwh if stated else _opening_mwh(model, dispatch, at)
        final = min(opening if store.cyclic else store.final_mwh, closing)
        update = {"cyclic": False, "initial_mwh": opening, "final_mwh": final}
        stores.append(store.model_copy(update=update))
    return model.model_copy(update={"generators": generators, "storage": tuple(stores)})


def with_slow_units_free(opened: Model, stated: Model) -> Model:
    """Units that take time to start may be online from the first step, unless `stated` says not."""
    generators = tuple(
        own if own.startup_time_h else each
        for each, own in zip(opened.generators, stated.generators, strict=True)
    )
    return opened.model_copy(update={"generators": generators})


def opening_of(model: Model, dispatch: Schedule) -> State:
    """The model's, with the starts that the dispatch must have ordered before its first step."""
    opening = initial_state(model)
    for at, generator in enumerate(model.generators):
        early = dispatch.started[: model.horizon.steps_in(generator.startup_time_h), at]
        opening.under_way[: len(early), at] = early
    opening.under_way[0, np.isnan(opening.online)] = 0.0
    return opening


def _opening_mwh(model: Model, dispatch: Schedule, at: int) -> float:
    """The energy balance of a store's first step, run backwards."""
    store, step_h = model.storage[at], model.horizon.step_h
    inflow = store.inflow_mw.at(0, 1)[0] if isinstance(store.inflow_mw, Series) else store.inflow_mw
    gain = dispatch.charge_mw[0, at] * store.charge_efficiency + inflow - dispatch.spill_mw[0, at]
    gain -= dispatch.discharge_mw[0, at] / store.discharge_efficiency
    kept = max((1 - store.self_discharge_per_h) ** step_h, 1e-9)
    return float(np.clip((dispatch.energy_mwh[0, at] - gain * step_h) / kept, 0, store.energy_mwh))


def tidied(model: Model, dispatch: Schedule) -> Schedule:
    """Its costs are still those of the dispatch."""
    window = replace(dispatch.window, opening=opening_of(model, dispatch))
    schedule = replace(dispatch, window=window)
    for correct in (_follow_energy, _keep_limits, _balance, _fit_holdings, with_relays_in_use):
        schedule = correct(model, schedule)
    return schedule


def with_relays_in_use(model: Model, schedule: Schedule) -> Schedule:
    """A schedule pays for every tier under `always`. Without dynamics it arms none in vain."""
    if model.ufls is not None and model.ufls.policy == "always":
        priced = [contingency.rate_per_h is not None for contingency in model.contingencies]
        paid = np.outer(schedule.armed.sum(axis=1), priced)
        return replace(schedule, tiers_paid=paid, may_shed=np.minimum(paid, 1.0))
    if model.has_dynamics:
        return schedule
    return replace(schedule, armed=schedule.armed * schedule.may_shed.any(axis=1, keepdims=True))


def _if_tiny(schedule: Schedule, given: Floats, corrected: Floats) -> Floats:
    return np.where(np.abs(corrected - given) <= tiny_mw(schedule)[:, None], corrected, given)


def _follow_energy(model: Model, schedule: Schedule) -> Schedule:
    """Give each store the power that its change in energy takes."""
    stores, step_h = model.storage, model.horizon.step_h
    kept = np.array([1 - store.self_discharge_per_h for store in stores]) ** step_h
    before = np.vstack([schedule.window.opening.energy_mwh, schedule.energy_mwh[:-1]])
    inflow = AssetTable(model, schedule).setting("storage.inflow") - schedule.spill_mw
    gain = (schedule.energy_mwh - kept * before) / step_h - inflow
    into = np.array([store.charge_efficiency for store in stores])
    out_of = np.array([store.discharge_efficiency for store in stores])
    # A store that may charge and discharge at once can burn a surplus off in its losses.
    surplus = schedule.charge_mw * into - schedule.discharge_mw / out_of - gain
    loss = (1 / out_of - into) * [store.simultaneous for store in stores]
    burns = (loss > 0) & (surplus > 0)
    both = np.divide(surplus, loss, out=np.zeros(surplus.shape), where=burns)
    net = schedule.discharge_mw - schedule.charge_mw
    needed = np.where(gain > 0, -gain / into, -gain * out_of)
    net = np.where(burns, net, _if_tiny(schedule, net, needed))
    charge, discharge = np.maximum(-net, 0.0) + both, np.maximum(net, 0.0) + both
    return replace(schedule, charge_mw=charge, discharge_mw=discharge)


def _keep_limits(model: Model, schedule: Schedule) -> Schedule:
    def clipped(kind: str) -> Floats:
        plant = by_kind[kind]
        excess = np.maximum(-plant.headroom_mw, 0.0) - np.maximum(-plant.footroom_mw, 0.0)
        return _if_tiny(schedule, plant.power_mw, plant.power_mw - excess)

    by_kind = AssetTable(model, schedule).by_kind
    flow = clipped("interconnector")
    return replace(
        schedule,
        output_mw=clipped("generator"),
        renewable_mw=clipped("renewable"),
        import_mw=np.maximum(flow, 0.0),
        export_mw=np.maximum(-flow, 0.0),
    )


def _balance(model: Model, schedule: Schedule) -> Schedule:
    """Share a tiny imbalance among the generators online, by the room that each has."""
    table = AssetTable(model, schedule)
    short = schedule.window.demand_mw - table.power_mw.sum(axis=1) - schedule.lost_load_mw
    plant = table.by_kind["generator"]
    room = np.maximum(np.where(short[:, None] > 0, plant.headroom_mw, plant.footroom_mw), 0.0)
    moved = np.sign(short)[:, None] * _shared(np.abs(short), room)
    tiny = np.abs(short) <= tiny_mw(schedule)
    return replace(schedule, output_mw=schedule.output_mw + moved * tiny[:, None])


def _fit_holdings(model: Model, schedule: Schedule) -> Schedule:
    """Find the reserve, in spare headroom first, and cut response to the room that is left."""
    table = AssetTable(model, schedule)
    own, reserve = table.assets.of_kind["generator"], schedule.reserve_mw
    for kept_mw in (table.response_mw("up")[:, own], 0.0):
        room = table.by_kind["generator"].headroom_mw + schedule.reserve_mw - reserve - kept_mw
        wanted = np.maximum(schedule.window.reserve_mw - reserve.sum(axis=1), 0.0)
        reserve = reserve + _shared(wanted, np.maximum(room, 0.0))
    table = AssetTable(model, replace(schedule, reserve_mw=reserve))
    response = schedule.response_mw.copy()
    for way, name in (("up", "headroom_mw"), ("down", "footroom_mw")):
        held, room = table.response_mw(way), np.maximum(table.joined(name), 0.0)
        share = np.divide(room, held, out=np.ones(held.shape), where=held > room)
        offers = np.array([model.services[o.service].direction == way for o in model.offers], bool)
        response[:, offers] *= share[:, table.assets.of_offer[offers]]
    return replace(table.schedule, response_mw=response)


def _shared(total: Floats, room: Floats) -> Floats:
    """[node, item]: as much of each node's total as fits, in proportion to the room."""
    share = np.minimum(total / np.maximum(room.sum(axis=1), 1e-12), 1.0)
    return np.asarray(room * share[:, None])
