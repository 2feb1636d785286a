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
from ufls_dsl.reports.formatting import Scale, count, fixed, inertia, power
from ufls_dsl.reports.plant import LOOKS, NEGLIGIBLE_MW, as_listed
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.unserved import lost_load_mw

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


def decision_section(period: Period) -> Section:
    model, schedule, table = period.model, period.schedule, period.table
    return Section(
        f"Decision for now ({model.horizon.label(schedule.window.first_step)})",
        Facts(_system_now(table)),
        lambda medium: _plant_blocks(model, _plant_now(table), brief=medium is TERMINAL),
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
            if mw > (most[service].response_mw[service] if service in most else NEGLIGIBLE_MW):
                most[service] = row
    leads = {id(row) for row in most.values()}
    ranked = sorted(plant, key=lambda row: (not row.switches, -size(row)))
    return [
        row
        for rank, row in enumerate(ranked)
        if row.switches or id(row) in leads or (rank < _MOST_ROWS and size(row) > NEGLIGIBLE_MW)
    ]


def _split_off(plant: list[PlantNow]) -> tuple[list[PlantNow], str]:
    """The plant that needs a row, and a sentence for the rest if several generators stay off."""
    off = [row.name for row in plant if row.stays_off]
    if len(off) <= _FEW_OFF:
        return plant, ""
    return [row for row in plant if not row.stays_off], f"Staying off: {', '.join(off)}."


def _system_now(table: AssetTable) -> list[tuple[Cell, Cell]]:
    model, schedule = table.model, table.schedule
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
        rows.append(("Inertia", inertia(table.inertia_mws[0].sum())))
    if model.services:
        held = zip(model.services, figures.service_response_mw(model, schedule)[0], strict=True)
        rows.append(("Response", ", ".join(f"{power(mw)} {service.name}" for service, mw in held)))
    return rows


def _plant_now(table: AssetTable) -> list[PlantNow]:
    model, schedule, rows = table.model, table.schedule, dict[int, PlantNow]()
    for at, asset in as_listed(table):
        kind, online, given = asset.kind, table.online[0, at], table.inertia_mws[0, at]
        rows[at] = row = PlantNow(asset.name, table.power_mw[0, at] if kind.has_power else None)
        if kind.committed:
            row.online = f"{fixed(online)} of {asset.block.units:,}"
            row.remark = _switching(model, schedule, asset.at)
            row.switches, row.stays_off = bool(row.remark), not row.remark and online < 0.5
        else:
            action = LOOKS[kind.name].action(table.by_kind[kind.name], asset.at)
            spinning = f"inertia of {inertia(given)}" if given > NEGLIGIBLE_MW else ""
            row.remark = "; ".join(filter(None, [action, spinning]))
    held = schedule.response_mw[0]
    for at, offer, mw in zip(table.assets.of_offer, model.offers, held, strict=True):
        rows[at].response_mw[offer.service] = mw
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
