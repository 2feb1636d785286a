"""What to do now: the root of the tree."""

from collections.abc import Sequence

from rich.console import Group
from rich.text import Text

from ufls_dsl.ir import Model
from ufls_dsl.reports.decision import (
    LOST_LOAD,
    NEGLIGIBLE_MW,
    PlantNow,
    decision_title,
    plant_now,
    split_off,
    system_now,
)
from ufls_dsl.reports.formatting import Scale
from ufls_dsl.reports.terminal.layout import Column, Figures, aside, facts, section, text
from ufls_dsl.results.data.schedule import Schedule

_MOST_ROWS = 14


def decision_section(model: Model, schedule: Schedule) -> Group:
    plant, off = plant_now(model, schedule), ""
    if len(plant) <= _MOST_ROWS:
        plant, off = split_off(plant)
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
        decision_title(model, schedule),
        facts(_styled(*fact) for fact in system_now(model, schedule)),
        *(("", table) if shown else ()),
        aside(off) if off else None,
        aside(f"{hidden:,} more are idle or smaller; --json lists all.") if hidden else None,
    )


def _styled(label: str, value: str) -> tuple[Text, Text]:
    style = "lost" if label == LOST_LOAD else ""
    return text(label, style), text(value, style)


def _most_important(plant: Sequence[PlantNow]) -> Sequence[PlantNow]:
    """All of a small fleet. Of a large one, every unit to be switched and then the largest.

    Whatever holds the most of a service is among them, so that no column is left empty.
    """
    if len(plant) <= _MOST_ROWS:
        return plant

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


def _response(name: str, service: int, plant: Sequence[PlantNow]) -> Column:
    held = [row.response_mw.get(service) for row in plant]
    scale = Scale.for_power(
        max((mw or 0.0 for row in plant for mw in row.response_mw.values()), default=0.0)
    )
    return Column([name, scale.unit], ["" if mw is None else scale.figure(mw) for mw in held])
