"""What each kind of plant does in a schedule, worked out from the decisions alone.

This is the numeric twin of `compiler/plant/`, and shares no equation with it, so that the verifier
can check the compiler by it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import Model
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures.generator_costs import cost_on_curves_per_h, start_prices
from ufls_dsl.results.figures.node_figures import curtailed_mw

# Gives a setting such as "storage.power" by [node, asset]. It is NaN where an asset has none.
Settings: TypeAlias = Callable[[str], Floats]


class Column(NamedTuple):
    """A figure of each asset in the JSON and the CSV."""

    values: Floats
    shown: Bools | bool = True  # by asset
    is_count: bool = False


@dataclass(frozen=True, eq=False)
class Operation:
    """The assets of one kind. Each array is by [node, asset]."""

    given_mw: Floats
    headroom_mw: Floats  # how much more it could give
    footroom_mw: Floats  # how much less it could give
    rated_mw: Floats  # of one unit: what a droop acts on, if it has no fixed `capacity`
    taken_mw: Floats | float = 0.0
    online: Floats | float = 1.0
    costs: Mapping[str, Floats] = field(default_factory=dict)  # by part, for the whole step
    quantities: Mapping[str, Floats] = field(default_factory=dict)  # the kind's `quantities`
    columns: Mapping[str, Column] = field(default_factory=dict)

    @property
    def power_mw(self) -> Floats:
        return self.given_mw - self.taken_mw


def _generators(model: Model, schedule: Schedule, setting: Settings) -> Operation:
    online, output, reserve = schedule.online, schedule.output_mw, schedule.reserve_mw
    capacity, inertia = setting("generator.capacity"), [g.inertia_mws for g in model.generators]
    hourly = online * setting("generator.no_load_cost")
    hourly += output * setting("generator.marginal_cost")
    hourly += cost_on_curves_per_h(model, schedule, setting("cost_curve.cost"))
    starts = schedule.started * start_prices(model, schedule, setting("startup_cost.cost"))
    stops = schedule.stopped * setting("generator.shutdown_cost")
    return Operation(
        given_mw=output,
        headroom_mw=online * capacity - output - reserve,
        footroom_mw=output - online * setting("generator.min_output"),
        rated_mw=capacity,
        online=online,
        costs={"generation": hourly * model.horizon.step_h, "startup": starts + stops},
        quantities={
            "online": online,
            "output": output,
            "inertia": online * inertia,
            "reserve": reserve,
        },
        columns={
            "online": Column(online, is_count=True),
            "output_mw": Column(output),
            "ordered": Column(schedule.ordered, is_count=True),
            "started": Column(schedule.started, is_count=True),
            "stopped": Column(schedule.stopped, is_count=True),
            "reserve_mw": Column(reserve, shown=model.reserve_mw is not None),
        },
    )


def _storage(model: Model, schedule: Schedule, setting: Settings) -> Operation:
    charge, discharge, energy = schedule.charge_mw, schedule.discharge_mw, schedule.energy_mwh
    power, intake = setting("storage.power"), setting("storage.charge_power")
    output, spills = discharge - charge, schedule.spill_mw.any(axis=0)
    spills |= np.array([bool(store.inflow_mw) for store in model.storage], dtype=bool)
    return Operation(
        given_mw=discharge,
        taken_mw=charge,
        headroom_mw=power - output,
        footroom_mw=np.where(np.isnan(intake), power, intake) + output,
        rated_mw=power,
        costs={"generation": discharge * setting("storage.marginal_cost") * model.horizon.step_h},
        quantities={"output": output, "charge": charge, "discharge": discharge, "energy": energy},
        columns={
            "output_mw": Column(output),
            "energy_mwh": Column(energy),
            "spill_mw": Column(schedule.spill_mw, shown=spills),
        },
    )


def _interconnectors(model: Model, schedule: Schedule, setting: Settings) -> Operation:
    imports, exports, flow = schedule.import_mw, schedule.export_mw, schedule.flow_mw
    inward, outward = (setting(f"interconnector.{way}_limit") for way in ("import", "export"))
    arrives = np.array([1 - link.losses for link in model.interconnectors])
    bought = imports / arrives - exports * arrives  # at the far end
    return Operation(
        given_mw=imports,
        taken_mw=exports,
        headroom_mw=inward - flow,
        footroom_mw=outward + flow,
        rated_mw=np.maximum(inward, outward),
        costs={"trade": bought * setting("interconnector.price") * model.horizon.step_h},
        quantities={"import": imports, "export": exports, "flow": flow},
        columns={"flow_mw": Column(flow)},
    )


def _renewables(model: Model, schedule: Schedule, setting: Settings) -> Operation:
    output, window, curtailed = schedule.renewable_mw, schedule.window, curtailed_mw(schedule)
    return Operation(
        given_mw=output,
        headroom_mw=window.available_mw - output,
        footroom_mw=output - window.min_renewable_mw,
        rated_mw=window.available_mw,
        costs={"generation": output * setting("renewable.marginal_cost") * model.horizon.step_h},
        quantities={"output": output, "curtailed": curtailed},
        columns={"output_mw": Column(output), "curtailed_mw": Column(curtailed)},
    )


def _providers(model: Model, schedule: Schedule, setting: Settings) -> Operation:
    nothing = np.zeros((schedule.window.tree.size, len(model.providers)))
    return Operation(nothing, nothing + np.inf, nothing + np.inf, rated_mw=nothing + np.nan)


# In the order of the columns of the results.
OPERATIONS = {
    "generator": _generators,
    "storage": _storage,
    "interconnector": _interconnectors,
    "renewable": _renewables,
    "provider": _providers,
}
