"""What to do now: the root of the tree."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ufls_dsl.ir import Model
from ufls_dsl.reports.blocks import (
    TERMINAL,
    Cell,
    Column,
    Facts,
    Note,
    Part,
    Section,
    Styled,
    Table,
)
from ufls_dsl.reports.formatting import Scale, count, energy, fixed, inertia, power
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.unserved import lost_load_mw

_NEGLIGIBLE_MW = 1e-4
_FEW_OFF = 2
_MOST_ROWS = 14  # in the terminal


@dataclass
class PlantNow:
    name: str
    output_mw: float | None = None
    online: str = ""
    remark: str = ""
    switches: bool = False
    stays_off: bool = False
    response_mw: dict[int, float] = field(default_factory=dict)


def decision_section(model: Model, schedule: Schedule) -> Section:
    return Section(
        f"Decision for now ({model.horizon.label(schedule.window.first_step)})",
        Facts(_system_now(model, schedule)),
        lambda medium: _plant_blocks(model, _plant_now(model, schedule), brief=medium is TERMINAL),
        in_summary=True,
    )


def _plant_blocks(model: Model, plant: list[PlantNow], brief: bool) -> Part:
    if brief and len(plant) > _MOST_ROWS:
        shown = _most_important(plant)
        hidden = len(plant) - len(shown)
        rest = f"{hidden:,} more are idle or smaller; --json lists all." if hidden else ""
    else:
        shown, rest = _split_off(plant)

    def powers(heading: str, values: list[float | None], beside: Sequence[float] = ()) -> Column:
        """The terminal has room for one unit only, which must also suit the powers `beside`."""
        scale = Scale.for_power(max((abs(mw or 0.0) for mw in (*values, *beside)), default=0.0))
        written, unit = (scale.figure, scale.unit) if brief else (power, None)
        return Column(heading, ["" if mw is None else written(mw) for mw in values], unit)

    responses = [
        powers(
            service.name if brief else f"Response: {service.name}",
            [row.response_mw.get(at) for row in shown],
            beside=[mw for row in shown for mw in row.response_mw.values()],
        )
        for at, service in enumerate(model.services)
    ]
    remarks = [row.remark for row in shown]
    table = Table(
        Column("Plant", [row.name for row in shown], "", words=True),
        Column("Online", [row.online for row in shown], "units") if model.generators else None,
        powers("Output", [row.output_mw for row in shown]),
        *responses,
        Column("" if brief else "Action", remarks, words=True) if any(remarks) else None,
    )
    return [table if shown else None, Note(rest) if rest else None]


def _most_important(plant: Sequence[PlantNow]) -> Sequence[PlantNow]:
    """Of a large fleet, every unit to be switched and then the largest.

    Whatever holds the most of a service is among them, so that no column is left empty.
    """

    def size(row: PlantNow) -> float:
        return abs(row.output_mw or 0.0) + sum(row.response_mw.values())

    most: dict[int, PlantNow] = {}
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


def _split_off(plant: list[PlantNow]) -> tuple[list[PlantNow], str]:
    """The plant that needs a row, and a sentence for the rest if several generators stay off."""
    off = [row.name for row in plant if row.stays_off]
    if len(off) <= _FEW_OFF:
        return plant, ""
    return [row for row in plant if not row.stays_off], f"Staying off: {', '.join(off)}."


def _system_now(model: Model, schedule: Schedule) -> list[tuple[Cell, Cell]]:
    rows: list[tuple[Cell, Cell]] = [("Demand", power(schedule.window.demand_mw[0]))]
    if lost := lost_load_mw(schedule)[0]:
        rows.append((Styled("LOST LOAD", "lost"), Styled(power(lost), "lost")))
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


def _plant_now(model: Model, schedule: Schedule) -> list[PlantNow]:
    rows: dict[tuple[str, int], PlantNow] = {}
    for at, generator in enumerate(model.generators):
        switching = _switching(model, schedule, at)
        online = f"{fixed(schedule.online[0, at])} of {generator.units:,}"
        output, stays_off = (
            schedule.output_mw[0, at],
            not switching and schedule.online[0, at] < 0.5,
        )
        rows["generator", at] = PlantNow(
            generator.name, output, online, switching, bool(switching), stays_off
        )
    for at, renewable in enumerate(model.renewables):
        curtailed = figures.curtailed_mw(schedule)[0, at]
        remark = f"curtail {power(curtailed)}" if curtailed > _NEGLIGIBLE_MW else ""
        rows["renewable", at] = PlantNow(
            renewable.name, schedule.renewable_mw[0, at], remark=remark
        )
    for at, store in enumerate(model.storage):
        output = figures.storage_output_mw(schedule)[0, at]
        verb = "hold at" if abs(output) < _NEGLIGIBLE_MW else "charge to"
        verb = "discharge to" if output >= _NEGLIGIBLE_MW else verb
        remark = f"{verb} {energy(schedule.energy_mwh[0, at])}"
        rows["storage", at] = PlantNow(store.name, output, remark=remark)
    for at, link in enumerate(model.interconnectors):
        flow = schedule.flow_mw[0, at]
        remark = "" if abs(flow) < _NEGLIGIBLE_MW else "import" if flow > 0 else "export"
        rows["interconnector", at] = PlantNow(link.name, flow, remark=remark)
    for at, provider in enumerate(model.providers):
        remark = f"inertia of {inertia(provider.inertia_mws)}" if provider.inertia_mws else ""
        rows["provider", at] = PlantNow(provider.name, remark=remark)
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
