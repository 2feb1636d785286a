"""Reads the dispatch of a solved PyPSA network."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.diagnostics import InputError
from ufls_dsl.dispatches.headings import Headings
from ufls_dsl.dispatches.readings import Period, Readings, Slot
from ufls_dsl.dispatches.table_times import SKIPPED, read_row_times
from ufls_dsl.dispatches.unmatched import listing
from ufls_dsl.importers.pypsa.components import Component
from ufls_dsl.importers.pypsa.csv_folder import read_folder
from ufls_dsl.importers.pypsa.importing import plain_name
from ufls_dsl.importers.pypsa.remarks import Remarks
from ufls_dsl.importers.pypsa.sheets import EXPORT_HINT, Network, refuse_twice
from ufls_dsl.importers.pypsa.snapshots import read_steps
from ufls_dsl.ir import Model
from ufls_dsl.series import Frame, ReadOptions
from ufls_dsl.series.time_columns import TimeColumns
from ufls_dsl.series.zones import ZONE_HINT

# PyPSA saves no column for a component whose values are all the default.
_DEFAULTS = {
    **dict.fromkeys(("p", "e", "committable", "p_nom_mod", "p_min_pu"), 0.0),
    **dict.fromkeys(("status", "sign", "active"), 1.0),
    "state_of_charge": np.nan,
}
# The kinds of our plant that each list of components may be, and where it keeps its energy.
_LISTS = {
    "generators": (("generator", "renewable", "interconnector"), ""),
    "storage_units": (("storage",), "state_of_charge"),
    "stores": (("storage",), "e"),
}


def network_of(live: Any) -> Network:
    """A `pypsa.Network` as it would be saved."""
    with tempfile.TemporaryDirectory() as folder:
        live.export_to_csv_folder(Path(folder))
        return read_folder(Path(folder))


def read_network(model: Model, network: Network, title: str, options: ReadOptions) -> Readings:
    if "buses" not in network.static:
        raise InputError.of(f"{title} has no buses, so it is not a PyPSA network", EXPORT_HINT)
    if not any((kind, "p") in network.series for kind in _LISTS):
        hint = "call `optimize()` on it first, and then export it"
        raise InputError.of(f"{title} has not been solved: no plant has an output `p`", hint)
    period, order, notes = _period(model, network, title, options)
    headings, values, unmatched, unclear = Headings(model), dict[Slot, Floats](), {}, []
    for kind, (ours, energy) in _LISTS.items():
        for unit in _components(network, kind, period.steps):
            power = unit.values("p") * unit.number("sign")
            names = [f"{of}.{name}" for name in (unit.name, plain_name(unit.name)) for of in ours]
            found = (headings.plant(name) for name in (*names, unit.name))
            if (asset := next((at for at in found if at is not None), None)) is None:
                unmatched[unit.name] = title
                continue
            if Slot(asset) in values:
                message = f"{title} has two components that could be `{unit.name}` of the model"
                raise InputError.of(message, "rename one of them")
            values[Slot(asset)] = power
            if energy and headings.slot(asset, "energy"):
                values[Slot(asset, "energy")] = unit.values(energy)
            if unit.number("committable") and headings.slot(asset, "online"):
                online = _units_online(unit, power, headings.assets.units[asset])
                values[Slot(asset, "online")] = online
                unclear += [unit.name] * bool(np.isnan(online).any())
    if unclear:
        notes.append(f"the `status` of {listing(unclear)} is not a count of units, and is not used")
    if (surplus := headings.plant("renewable.negative_load")) is not None:  # from `ufls import`
        loads = [each.values("p") for each in _components(network, "loads", period.steps)]
        values.setdefault(Slot(surplus), np.maximum(-sum(loads, np.zeros(period.steps)), 0))
    values = {slot: each[order] for slot, each in values.items()}
    return Readings(title, period, values, unmatched, notes, entry="component")


def _components(network: Network, kind: str, steps: int) -> list[Component]:
    labels = network.static[kind].labels if kind in network.static else []
    refuse_twice(f"the list of {kind}", "rows", labels)
    for (of, _), sheet in network.series.items():
        if of == kind and (strangers := [name for name in sheet.columns if name not in labels]):
            message = f"{sheet.title} has columns that are not {kind}: {listing(strangers)}"
            raise InputError.of(message, "correct the names, or export the network again")
    return [Component(network, kind, at, steps, _DEFAULTS, Remarks()) for at in range(len(labels))]


def _units_online(unit: Component, power: Floats, units: float) -> Floats:
    """NaN where `status` is a fraction, or is one switch for a whole class."""
    status = unit.values("status") * unit.number("active")
    count = np.round(status)
    is_count = (np.abs(status - count) < 1e-4) & (count <= units)
    is_count &= (count == 0) | (units == 1) | (unit.number("p_nom_mod") > 0)
    # A network that was solved with no commitment has the default status, of 1.
    is_stopped = (power == 0) & (unit.values("p_min_pu") > 0)
    return np.where(is_stopped, 0.0, np.where(is_count, count, np.nan))


def _period(
    model: Model, network: Network, title: str, options: ReadOptions
) -> tuple[Period, Ints, list[str]]:
    """Also the snapshot of each step. Snapshots that are not times last as long as their weight."""
    has_storage = any(kind in network.static for kind in ("storage_units", "stores"))
    steps, sheet = read_steps(network, has_storage, Remarks()), network.static.get("snapshots")
    names = [] if sheet is None else list(map(str, sheet.columns.get("snapshot", sheet.labels)))
    if sheet is None or all(name.isdecimal() or name == "now" for name in names):
        notes = [f"{title} has no dates, so it is read from the model's start"]
        return Period(steps.count, steps.step_s), np.arange(steps.count), notes
    table = Frame(sheet.title, pd.DataFrame({"snapshot": names}), {}).table(None)
    table = replace(table, body=table.body.set_axis(sheet.rows))
    in_utc = model.horizon.model_copy(update={"timezone": "UTC", "step_h": steps.step_h})
    times = read_row_times(table, TimeColumns((0,)), np.zeros(len(names), int), options, in_utc)
    times.field.refuse(times.step == SKIPPED, "is a time that the clocks skip", ZONE_HINT)
    if model.horizon.timezone != "UTC" and not options.timezone:
        times.notes.append(
            f"the snapshots of {title} are read as UTC; if they are local times, add "
            f"`#timezone={model.horizon.timezone}` to the file's name"
        )
    return times.period, np.argsort(times.step), times.notes
