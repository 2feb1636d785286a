"""The response and synthetic inertia that plant is taken to hold: all that it has room for."""

from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Service
from ufls_dsl.results.data.dispatch import Dispatch
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.scenarios.varying import Varying

TOLERANCE = 2e-5  # of peak demand, by which a solver's response may exceed its room


def with_holdings(dispatch: Dispatch, schedule: Schedule, notes: list[str]) -> Schedule:
    """Stated amounts take their room first, then inertia, and then the quickest service.

    A stated amount is cut to the room that there is, since the rest could not be delivered.
    """
    model, assets, stated = dispatch.model, dispatch.model.assets, dispatch.response_mw
    table, response = AssetTable(model, schedule), np.zeros(stated.shape)
    room = {"up": table.joined("headroom_mw"), "down": table.joined("footroom_mw")}
    energy, services = (
        _energy_behind_response(table),
        [model.services[o.service] for o in model.offers],
    )
    tolerance_mw = TOLERANCE * np.abs(schedule.window.demand_mw).max()

    def hold(wanted: Floats, leeway_mw: float) -> None:
        for at in sorted(range(len(services)), key=lambda at: _time_to_respond_s(services[at])):
            asset, way, hours = assets.of_offer[at], services[at].direction, services[at].sustain_h
            most = room[way][:, asset]
            most = np.minimum(most, energy[way][:, asset] / hours) if hours else most
            most = np.where(wanted[:, at] <= most + leeway_mw, wanted[:, at], most)
            response[:, at] += (held := np.maximum(most, 0.0))
            room[way][:, asset] -= held
            energy[way][:, asset] -= held * hours

    hold(np.nan_to_num(stated), tolerance_mw)
    if (cut := (stated - response > tolerance_mw).any(axis=0)).any():
        names = ", ".join(dict.fromkeys(assets.names[at] for at in assets.of_offer[cut]))
        notes.append(f"stated response is counted only as far as there is room for it: {names}")
    inertia = _take_synthetic_inertia(dispatch, room)
    hold(np.isnan(stated) * table.online[:, assets.of_offer] * table.setting("provides.limit"), 0.0)
    if np.isnan(dispatch.response_mw).any():
        notes.append(
            "each plant is taken to hold all the response that it offers and has room for, unless "
            "a column `PLANT.SERVICE` gives the amount"
        )
    if (inertia * np.isnan(dispatch.synthetic_inertia_mws)).any():
        notes.append(
            "synthetic inertia is taken to have the first call on a plant's room, unless a column "
            "`PLANT.inertia` gives the amount"
        )
    return replace(
        schedule, response_mw=response, synthetic_inertia_mws=inertia[:, assets.synthetic]
    )


def _time_to_respond_s(service: Service) -> float:
    return service.delay_s + service.delivery_s / 2 + service.lag_s


def _take_synthetic_inertia(dispatch: Dispatch, room: dict[str, Floats]) -> Floats:
    """By [node, asset]. The power that it gives at the RoCoF limit is taken from `room`."""
    model, given = dispatch.model, dispatch.synthetic_inertia_mws
    mw_per_mws = 2 * (model.system.max_rocof_hz_per_s or 0.0) / model.system.frequency_hz
    inertia = np.broadcast_to(model.assets.most_synthetic_inertia_mws, given.shape)
    ways = ("up", "down") if model.can_rise else ("up",)
    for way in ways if mw_per_mws else ():
        inertia = np.minimum(inertia, np.maximum(room[way], 0.0) / mw_per_mws)
    inertia = np.where(np.isnan(given), inertia, given)
    for way in ways:
        room[way] -= inertia * mw_per_mws
    return inertia


def _energy_behind_response(table: AssetTable) -> dict[str, Floats]:
    """By direction, as [node, asset]: the MWh of response that could be sustained all step."""
    model, schedule, stores = table.model, table.schedule, table.model.storage
    window, after, floor = (
        schedule.window,
        schedule.energy_mwh,
        Varying(model, "storage.min_charge"),
    )
    before = np.vstack([window.opening.energy_mwh, after[window.tree.parent[1:]]])
    usable = np.minimum(before - floor.before(window), after - floor.at(window))
    empty = [store.energy_mwh for store in stores] - np.maximum(before, after)
    own = table.assets.of_kind["storage"]
    energy = {way: np.full(table.online.shape, np.inf) for way in ("up", "down")}
    energy["up"][:, own] = usable * [store.discharge_efficiency for store in stores]
    energy["down"][:, own] = empty / [store.charge_efficiency for store in stores]
    return energy
