"""Totals of interconnectors, reservoirs and the settings that change with time.

All are expected values, over the given `nodes` or over all.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import HOURS_PER_YEAR, Model
from ufls_dsl.ir.varying import VARYING, setting_by_path
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.results.figures.node_figures import values_of
from ufls_dsl.scenarios.varying import Varying

_NOISE = 1e-6  # of peak demand
_SHOWN_ELSEWHERE = ("demand.power", "renewable.available", "renewable.min_output", "term.factor")


@dataclass(frozen=True)
class LinkTotals:
    name: str
    imported_mwh: float
    exported_mwh: float
    net_cost: float


@dataclass(frozen=True)
class ReservoirTotals:
    name: str
    inflow_mwh: float
    discharged_mwh: float
    spilt_mwh: float


def link_totals(model: Model, schedule: Schedule, nodes: Bools | None = None) -> list[LinkTotals]:
    cost = (
        AssetTable(model, schedule).by_kind["interconnector"].costs["trade"] / model.horizon.step_h
    )
    sums = _hours(model, schedule, nodes) @ np.array([schedule.import_mw, schedule.export_mw, cost])
    return [
        LinkTotals(a.name, *row)
        for a, row in zip(model.interconnectors, sums.T.tolist(), strict=True)
    ]


def reservoir_totals(
    model: Model, schedule: Schedule, nodes: Bools | None = None
) -> list[ReservoirTotals]:
    """Of the stores that have an inflow."""
    flows = [values_of(model, schedule, "storage.inflow"), schedule.discharge_mw, schedule.spill_mw]
    sums = (_hours(model, schedule, nodes) @ np.array(flows)).T.tolist()
    pairs = zip(model.storage, sums, strict=True)
    return [ReservoirTotals(store.name, *row) for store, row in pairs if store.inflow_mw or row[0]]


def changing_settings(model: Model, schedule: Schedule) -> Iterator[tuple[str, Floats, str]]:
    """The path of each, its values by node, and their unit."""
    for kind, settings in VARYING.items():
        for name, (_, unit) in settings.items():
            varying = Varying(model, setting := f"{kind}.{name}")
            if setting not in _SHOWN_ELSEWHERE and varying.varies.any():
                paths, values = list(setting_by_path(model, setting)), varying.at(schedule.window)
                if unit == "/h":
                    values, unit = values * HOURS_PER_YEAR, "/yr"
                yield from (
                    (paths[at], values[:, at], unit) for at in np.flatnonzero(varying.varies)
                )


def unchecked_rises(model: Model, schedule: Schedule, verification: Verification) -> Bools:
    """[node, contingency]: where one with `secures = fall` would raise the frequency."""
    table, noise = AssetTable(model, schedule), _NOISE * np.abs(schedule.window.demand_mw).max()
    taking = np.zeros(schedule.may_shed.shape, dtype=bool)
    for case, contingency in enumerate(model.contingencies):
        if contingency.secures == "fall":
            lost = list(table.assets.tripped(contingency))
            taking[:, case] = (table.power_mw[:, lost] < -noise).any(axis=1)
    taking &= verification.faults.loss_mw == 0
    return taking


def _hours(model: Model, schedule: Schedule, nodes: Bools | None) -> Floats:
    hours = schedule.window.tree.probability * model.horizon.step_h
    return hours if nodes is None else hours * nodes
