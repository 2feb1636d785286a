"""The operator's sheet in words and figures, the same for the terminal and the page."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.reports.branches import branch_title
from ufls_dsl.reports.formatting import decimals_for
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.sheet import Sheet
from ufls_dsl.results.figures.spread import by_step
from ufls_dsl.results.figures.unserved import lost_load_mw

OFF = "."
_MOST_RENEWABLES = 8
_LEAST_ONLINE = 1e-3  # of a unit, in the look-ahead

Look = Literal["plain", "on", "off", "lost"]


class Cell(NamedTuple):
    text: str
    look: Look = "plain"


class Row(NamedTuple):
    label: str
    cells: list[Cell]


@dataclass(frozen=True)
class SheetText:
    """Every list has an entry for each step."""

    title: str
    days: list[str]  # empty texts if there is no calendar
    times: list[str]
    relaxed: list[bool]
    demand: list[Row]  # with any lost load
    generators: dict[int, list[Row]]  # those that run, by position in the model
    others: list[Row]
    always_off: list[str]
    key: str


def sheet_text(sheet: Sheet) -> SheetText:
    model, schedule, nodes = sheet.model, sheet.schedule, sheet.nodes
    decimals = min(decimals_for(np.abs(schedule.window.demand_mw).max(), 3), 4)
    steps = figures.model_steps(schedule)[nodes].tolist()
    labels = [model.horizon.label(step).rpartition(" ") for step in steps]
    times = [time for _, _, time in labels]
    if all(time.endswith(":00") for time in times):
        times = [time.removesuffix(":00") for time in times]
    runs = schedule.online[nodes].max(axis=0) > _LEAST_ONLINE
    relaxed = (~schedule.window.tree.whole_units[nodes]).tolist()
    key = "Power is in MW, and a dot is off."
    key += " A store is negative while it charges." if model.storage else ""
    key += " An export is negative." if model.interconnectors else ""
    key += " In the look-ahead (~), units may be fractional." if any(relaxed) else ""
    link = "in" if model.scenarios.named else "at"
    scenario = "" if sheet.scenario is None else f"{link} {branch_title(model, sheet.scenario)}"
    return SheetText(
        title=", ".join(filter(None, ["Units by step", scenario, sheet.excerpt])),
        days=[day for day, _, _ in labels],
        times=times,
        relaxed=relaxed,
        demand=[
            _row("Demand", schedule.window.demand_mw[nodes], decimals),
            *_lost(sheet, decimals),
        ],
        generators={at: _generator(sheet, at, decimals) for at in np.flatnonzero(runs).tolist()},
        others=[_row(name, mw[nodes], decimals) for name, mw in _other_powers(sheet)],
        always_off=[g.name for g, ran in zip(model.generators, runs, strict=True) if not ran],
        key=key,
    )


def _row(label: str, values: Floats, decimals: int) -> Row:
    return Row(label, [Cell(f"{value:z.{decimals}f}") for value in values])


def _lost(sheet: Sheet, decimals: int) -> Iterator[Row]:
    """Load that is lost in any scenario is shown, and never rounded to nothing."""
    tree, lost = sheet.schedule.window.tree, lost_load_mw(sheet.schedule)
    here, worst = lost[sheet.nodes], by_step(tree, lost).high[tree.step[sheet.nodes]]
    for label, values, shown in (
        ("LOST LOAD", here, here.any()),
        ("LOST, AT WORST", worst, (worst > here).any()),
    ):
        if shown:
            cells = [f"{mw:.{max(decimals, decimals_for(mw, 1))}f}" for mw in values]
            pairs = zip(cells, values, strict=True)
            yield Row(label, [Cell(text, "lost") if mw else Cell("") for text, mw in pairs])


def _generator(sheet: Sheet, at: int, decimals: int) -> list[Row]:
    generator, schedule = sheet.model.generators[at], sheet.schedule
    online = schedule.online[sheet.nodes, at]

    def row(label: str, texts: list[str]) -> Row:
        pairs = zip(texts, online > _LEAST_ONLINE, strict=True)
        return Row(label, [Cell(text, "on") if on else Cell(OFF, "off") for text, on in pairs])

    output = [f"{mw:z.{decimals}f}" for mw in schedule.output_mw[sheet.nodes, at]]
    if not generator.rating_mw:
        output = ["on"] * len(output)  # a condenser
    rows = [row(generator.name, output)]
    if generator.units > 1 and not generator.always_online:
        counts = [f"{units:.1f}".removesuffix(".0") for units in online]
        rows.append(row(f" units, of {generator.units}", counts))
    if generator.available_units is not None:
        available = figures.values_of(sheet.model, schedule, "generator.available_units")
        if (out := generator.units - available[sheet.nodes, at]).any():
            rows.append(Row(" on outage", [Cell(f"{units:.0f}" if units else "") for units in out]))
    return rows


def _other_powers(sheet: Sheet) -> Iterator[tuple[str, Floats]]:
    model, schedule = sheet.model, sheet.schedule
    if len(model.renewables) > _MOST_RENEWABLES:
        yield f"{len(model.renewables)} renewables", schedule.renewable_mw.sum(axis=1)
    else:
        yield from zip((r.name for r in model.renewables), schedule.renewable_mw.T, strict=True)
    stored = figures.storage_output_mw(schedule)
    yield from zip((store.name for store in model.storage), stored.T, strict=True)
    yield from zip((link.name for link in model.interconnectors), schedule.flow_mw.T, strict=True)
    if model.tiers:
        yield "UFLS armed", figures.armed_mw(model, schedule)
