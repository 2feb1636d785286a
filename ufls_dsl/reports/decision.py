"""What to do now, which is the root of the tree, as both reports word it."""

from dataclasses import dataclass, field

from ufls_dsl.ir import Model
from ufls_dsl.reports.formatting import count, energy, fixed, inertia, power
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.unserved import lost_load_mw

LOST_LOAD = "LOST LOAD"
NEGLIGIBLE_MW = 1e-4
_FEW_OFF = 2


@dataclass
class PlantNow:
    name: str
    output_mw: float | None = None
    online: str = ""
    remark: str = ""
    switches: bool = False
    stays_off: bool = False
    response_mw: dict[int, float] = field(default_factory=dict)


def decision_title(model: Model, schedule: Schedule) -> str:
    return f"Decision for now ({model.horizon.label(schedule.window.first_step)})"


def split_off(plant: list[PlantNow]) -> tuple[list[PlantNow], str]:
    """The plant that needs a row, and a sentence for the rest if several generators stay off."""
    off = [row.name for row in plant if row.stays_off]
    if len(off) <= _FEW_OFF:
        return plant, ""
    return [row for row in plant if not row.stays_off], f"Staying off: {', '.join(off)}."


def system_now(model: Model, schedule: Schedule) -> list[tuple[str, str]]:
    rows: list[tuple[str, str]] = [("Demand", power(schedule.window.demand_mw[0]))]
    if lost := lost_load_mw(schedule)[0]:
        rows.append((LOST_LOAD, power(lost)))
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


def plant_now(model: Model, schedule: Schedule) -> list[PlantNow]:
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
        remark = f"curtail {power(curtailed)}" if curtailed > NEGLIGIBLE_MW else ""
        rows["renewable", at] = PlantNow(
            renewable.name, schedule.renewable_mw[0, at], remark=remark
        )
    for at, store in enumerate(model.storage):
        output = figures.storage_output_mw(schedule)[0, at]
        verb = "hold at" if abs(output) < NEGLIGIBLE_MW else "charge to"
        verb = "discharge to" if output >= NEGLIGIBLE_MW else verb
        remark = f"{verb} {energy(schedule.energy_mwh[0, at])}"
        rows["storage", at] = PlantNow(store.name, output, remark=remark)
    for at, link in enumerate(model.interconnectors):
        flow = schedule.flow_mw[0, at]
        remark = "" if abs(flow) < NEGLIGIBLE_MW else "import" if flow > 0 else "export"
        rows["interconnector", at] = PlantNow(link.name, flow, remark=remark)
    for at, provider in enumerate(model.providers):
        remark = f"inertia of {inertia(provider.inertia_mws)}" if provider.inertia_mws else ""
        rows["provider", at] = PlantNow(provider.name, remark=remark)
    plants = [
        (kind, at) for kind in ("storage", "renewable") for at, _ in enumerate(model.owners[kind])
    ]
    for key, given in zip(plants, schedule.synthetic_inertia_mws[0], strict=True):
        if given > NEGLIGIBLE_MW:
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
