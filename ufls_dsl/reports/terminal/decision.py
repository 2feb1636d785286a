"""What to do now: the root of the tree."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from rich.console import Group

from ufls_dsl.ir import Model
from ufls_dsl.reports.formatting import Scale, count, energy, fixed, inertia, power
from ufls_dsl.reports.terminal.layout import Cell, Column, Figures, aside, facts, section, text
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.unserved import lost_load_mw

_MOST_ROWS = 14
_NEGLIGIBLE_MW = 1e-4


@dataclass
class _Plant:
    name: str
    output_mw: float | None = None
    online: str = ""
    remark: str = ""
    switches: bool = False
    response_mw: dict[int, float] = field(default_factory=dict)


def decision_section(model: Model, schedule: Schedule) -> Group:
    plant = _plant(model, schedule)
    shown = _most_important(plant)
    hidden = len(plant) - len(shown)
    scale = Scale.for_power(max((abs(row.output_mw or 0.0) for row in shown), default=0.0))
    outputs = ["" if row.output_mw is None else scale.figure(row.output_mw) for row in shown]
    table = Figures(
        Column(["Plant", ""], [row.name for row in shown], words=True),
        Column(["Online", "units"], [row.online for row in shown]) if model.generators else None,
        Column(["Output", scale.unit], outputs),
        *(_response(service.name, at, shown) for at, service in enumerate(model.services)),
        Column([""], [row.remark for row in shown], words=True)
        if any(row.remark for row in shown)
        else None,
    )
    return section(
        f"Decision for now ({model.horizon.label(schedule.window.first_step)})",
        facts(_overall(model, schedule)),
        *(("", table) if shown else ()),
        aside(f"{hidden:,} more are idle or smaller; --json lists all.") if hidden else None,
    )


def _overall(model: Model, schedule: Schedule) -> list[tuple[Cell, Cell]]:
    rows: list[tuple[Cell, Cell]] = [("Demand", power(schedule.window.demand_mw[0]))]
    if lost := lost_load_mw(schedule)[0]:
        rows.append((text("LOST LOAD", "lost"), text(power(lost), "lost")))
    if model.reserve_mw is not None:
        rows.append(("Reserve", power(schedule.reserve_mw[0].sum())))
    if model.ufls is not None:
        level = int(figures.ufls_level(schedule)[0])
        tiers = f"{level} of {count(len(model.tiers), 'tier')}"
        armed = f"{power(figures.armed_mw(model, schedule)[0])} ({tiers})"
        rows.append(("UFLS armed", armed if level else "none"))
    if model.has_use_for_inertia:
        rows.append(("Inertia", inertia(figures.inertia_mws(model, schedule)[0])))
    if model.services:
        held = zip(model.services, figures.service_response_mw(model, schedule)[0], strict=True)
        rows.append(("Response", ", ".join(f"{power(mw)} {service.name}" for service, mw in held)))
    return rows


def _plant(model: Model, schedule: Schedule) -> list[_Plant]:
    rows: dict[tuple[str, int], _Plant] = {}
    for at, generator in enumerate(model.generators):
        switching = _switching(model, schedule, at)
        online = f"{fixed(schedule.online[0, at])} of {generator.units:,}"
        output = schedule.output_mw[0, at]
        rows["generator", at] = _Plant(generator.name, output, online, switching, bool(switching))
    for at, renewable in enumerate(model.renewables):
        curtailed = figures.curtailed_mw(schedule)[0, at]
        remark = f"curtail {power(curtailed)}" if curtailed > _NEGLIGIBLE_MW else ""
        rows["renewable", at] = _Plant(renewable.name, schedule.renewable_mw[0, at], remark=remark)
    for at, store in enumerate(model.storage):
        output = figures.storage_output_mw(schedule)[0, at]
        verb = "hold at" if abs(output) < _NEGLIGIBLE_MW else "charge to"
        verb = "discharge to" if output >= _NEGLIGIBLE_MW else verb
        remark = f"{verb} {energy(schedule.energy_mwh[0, at])}"
        rows["storage", at] = _Plant(store.name, output, remark=remark)
    for at, link in enumerate(model.interconnectors):
        flow = schedule.flow_mw[0, at]
        remark = "" if abs(flow) < _NEGLIGIBLE_MW else "import" if flow > 0 else "export"
        rows["interconnector", at] = _Plant(link.name, flow, remark=remark)
    for at, provider in enumerate(model.providers):
        remark = f"inertia of {inertia(provider.inertia_mws)}" if provider.inertia_mws else ""
        rows["provider", at] = _Plant(provider.name, remark=remark)
    plants = [
        (kind, at) for kind in ("storage", "renewable") for at, _ in enumerate(model.owners[kind])
    ]
    for key, given in zip(plants, schedule.synthetic_inertia_mws[0], strict=True):
        if given > _NEGLIGIBLE_MW:
            remarks = [rows[key].remark, f"inertia of {inertia(given)}"]
            rows[key].remark = "; ".join(filter(None, remarks))
    for offer, held in zip(model.offers, schedule.response_mw[0], strict=True):
        rows[offer.kind, offer.owner].response_mw[offer.service] = held
    return list(rows.values())


def _switching(model: Model, schedule: Schedule, at: int) -> str:
    started, stopped, ordered = (
        round(units[0, at]) for units in (schedule.started, schedule.stopped, schedule.ordered)
    )
    actions = [
        f"{verb} {units}" for verb, units in (("start", started), ("stop", stopped)) if units
    ]
    lead = model.horizon.steps_in(model.generators[at].startup_time_h)
    if ordered and lead:
        arrival = model.horizon.label(schedule.window.first_step + lead).split()[-1]
        actions.append(f"order {ordered} for {arrival}")
    return ", ".join(actions)


def _most_important(plant: Sequence[_Plant]) -> Sequence[_Plant]:
    """All of a small fleet. Of a large one, every unit to be switched and then the largest.

    Whatever holds the most of a service is among them, so that no column is left empty.
    """
    if len(plant) <= _MOST_ROWS:
        return plant

    def size(row: _Plant) -> float:
        return abs(row.output_mw or 0.0) + sum(row.response_mw.values())

    most: dict[int, _Plant] = {}
    for row in plant:
        for service, mw in row.response_mw.items():
            if mw > (most[service].response_mw[service] if service in most else _NEGLIGIBLE_MW):
                most[service] = row
    leads = {id(row) for row in most.values()}
    ranked = sorted(plant, key=lambda row: (not row.switches, -size(row)))
    return [
        row
        for rank, row in enumerate(ranked)
        if row.switches or id(row) in leads or (rank < _MOST_ROWS and size(row) > _NEGLIGIBLE_MW)
    ]


def _response(name: str, service: int, plant: Sequence[_Plant]) -> Column:
    held = [row.response_mw.get(service) for row in plant]
    scale = Scale.for_power(
        max((mw or 0.0 for row in plant for mw in row.response_mw.values()), default=0.0)
    )
    return Column([name, scale.unit], ["" if mw is None else scale.figure(mw) for mw in held])
