"""The schedule by step and by scenario."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model
from ufls_dsl.reports.blocks import (
    Column,
    Note,
    Section,
    Styled,
    Table,
)
from ufls_dsl.reports.formatting import Scale, fixed, money_decimals, percent
from ufls_dsl.reports.plant import LOOKS
from ufls_dsl.reports.sections.steps import step_section
from ufls_dsl.reports.steps import branch_heading, branch_label
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.breakdowns import scenario_totals
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.spread import by_step
from ufls_dsl.results.figures.unserved import lost_load_mw

_MOST_CLASSES = 3
_LONGEST_NAME = 10
_NEGLIGIBLE = 1e-4


def schedule_section(period: Period) -> Section | None:
    model, schedule, window = period.model, period.schedule, period.schedule.window
    if window.tree.steps == 1:
        return None
    scale = Scale.for_power(window.demand_mw.max())

    def column(header: str, mw: Floats, shown: object = True) -> Column | None:
        expected = by_step(window.tree, mw).expected
        cells = [scale.figure(value) for value in expected]
        return Column(header, cells, scale.unit) if shown else None

    names = [plant.name for plant in model.renewables]
    headings = {kind: look.heading for kind, look in LOOKS.items() if model.owners[kind]}
    if len(names) == 1 and len(names[0]) <= _LONGEST_NAME:
        headings["renewable"] = names[0]
    powers = [
        column(headings[kind], operation.power_mw.sum(axis=1))
        for kind, operation in period.table.by_kind.items()
        if headings.get(kind)
    ]
    return step_section(
        "Schedule",
        period,
        column("Demand", window.demand_mw),
        *powers,
        column("Curtailed", figures.curtailed_mw(schedule).sum(axis=1), names),
        _lost_load(schedule, scale),
        column("UFLS", figures.armed_mw(model, schedule), model.tiers),
        *_units_online(model, schedule),
    )


def _lost_load(schedule: Schedule, scale: Scale) -> Column | None:
    lost = by_step(schedule.window.tree, lost_load_mw(schedule)).expected
    cells = [Styled(scale.figure(mw), "lost") if mw else "" for mw in lost]
    return Column("LOST", cells, scale.unit) if lost.any() else None


def _units_online(model: Model, schedule: Schedule) -> list[Column]:
    """A column for each class that is committed, or one for them all if there are many."""
    online = by_step(schedule.window.tree, schedule.online).expected
    classes = {
        generator.name: online[:, at]
        for at, generator in enumerate(model.generators)
        if generator.committed
    }
    if len(classes) > _MOST_CLASSES or sum(map(len, classes)) > 2 * _LONGEST_NAME:
        classes = {"Online": online.sum(axis=1)}
    decimals = 0 if np.allclose(online, online.round(), atol=_NEGLIGIBLE) else 1
    return [
        Column(name, [fixed(value, decimals) for value in units], "units")
        for name, units in classes.items()
    ]


def scenarios_section(model: Model, schedule: Schedule) -> Section | None:
    paths = scenario_totals(model, schedule)
    if not paths:
        return None

    def energy(header: str, mwh: list[float]) -> Column:
        scale = Scale.for_power(max(mwh) if max(mwh) > _NEGLIGIBLE else 0.0)
        return Column(header, [scale.figure(value) for value in mwh], scale.energy_unit)

    lost_load = [path.lost_load_mwh for path in paths]
    armed = Column("UFLS armed", [fixed(path.armed_hours, 1) for path in paths], "hours")
    decimals = money_decimals(max(path.cost for path in paths))
    labels = [branch_label(model, branch) for branch in range(len(paths))]
    key = "" if model.scenarios.named else " A high quantile is high demand or low wind."
    return Section(
        "Spread over the scenarios",
        Table(
            Column(branch_heading(model), labels, "", words=True),
            Column("Probability", [percent(path.probability) for path in paths], ""),
            energy("Curtailed", [p.curtailed_mwh for p in paths]) if model.renewables else None,
            energy("LOST LOAD", lost_load) if any(lost_load) else None,
            armed if model.tiers else None,
            Column("Cost", [fixed(path.cost, decimals) for path in paths], model.currency or ""),
        ),
        Note(f"Each row is the whole horizon.{key}"),
    )
