"""The operator's sheet: a row for each unit, and a column for each step."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir.kinds import PLANT_KINDS
from ufls_dsl.reports.blocks import (
    TERMINAL,
    Grid,
    GridRow,
    Note,
    Part,
    Section,
    Styled,
)
from ufls_dsl.reports.formatting import decimals_for
from ufls_dsl.reports.plant import LOOKS
from ufls_dsl.reports.steps import branch_title
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.sheet import Sheet
from ufls_dsl.results.figures.spread import by_step
from ufls_dsl.results.figures.unserved import lost_load_mw

OFF = "."
_MOST_RENEWABLES = 8
_WHOLE_FROM_MW = 1000  # of peak demand: a smaller system has plant that whole MW would hide
_LEAST_ONLINE = 1e-3  # of a unit, in the look-ahead
_MOST_GENERATORS = 80  # in the terminal
_OTHER_PLANT = [k for k in LOOKS if PLANT_KINDS[k].has_power and not PLANT_KINDS[k].committed]


def sheet_section(sheet: Sheet) -> Section | None:
    """For one step, the decision for now says it all."""
    if len(sheet.nodes) == 1:
        return None
    model = sheet.period.model
    link = "in" if model.scenarios.named else "at"
    scenario = "" if sheet.scenario is None else f"{link} {branch_title(model, sheet.scenario)}"
    title = ", ".join(filter(None, ["Units by step", scenario, sheet.excerpt]))
    return Section(title, lambda medium: _units(sheet, brief=medium is TERMINAL))


def _units(sheet: Sheet, brief: bool) -> Part:
    model, schedule = sheet.period.model, sheet.period.schedule
    runs = schedule.online[sheet.nodes].max(axis=0) > _LEAST_ONLINE
    running = np.flatnonzero(runs).tolist()
    shown = _most_important(sheet, running) if brief else running
    grid, hidden = _grid(sheet, shown), len(running) - len(shown)
    off = [generator.name for generator, ran in zip(model.generators, runs, strict=True) if not ran]
    names = f"{len(off):,} generators" if brief and len(off) > _MOST_GENERATORS else ", ".join(off)
    key = "Power is in MW, and a dot is off."
    key += "".join(f" {look.sign}" for k, look in LOOKS.items() if look.sign and model.owners[k])
    key += " In the look-ahead (~), units may be fractional." if any(grid.relaxed) else ""
    if not brief and any(row.outlined for row in grid.rows):
        key += " An outline marks the unit whose trip is nearest its limit."
    return [
        grid,
        Note(f"Off throughout: {names}.", quiet=False) if off else None,
        Note(f"{hidden:,} more run steadily or are smaller; --json lists all.") if hidden else None,
        Note(key),
    ]


def _most_important(sheet: Sheet, generators: list[int]) -> list[int]:
    """Of a very large fleet, the units that start or stop, and then the largest."""
    online, output = (
        sheet.period.schedule.online[sheet.nodes],
        sheet.period.schedule.output_mw[sheet.nodes],
    )
    steady, energy = (online == online[0]).all(axis=0), output.sum(axis=0)
    return sorted(sorted(generators, key=lambda at: (steady[at], -energy[at]))[:_MOST_GENERATORS])


def _grid(sheet: Sheet, generators: list[int]) -> Grid:
    model, schedule, nodes = sheet.period.model, sheet.period.schedule, sheet.nodes
    decimals = _decimals(sheet)
    tripped = [model.contingencies[t.contingency].trips if t else () for t in sheet.nearest]

    def outlined(row: GridRow) -> GridRow:
        return replace(row, outlined=[at for at, names in enumerate(tripped) if row.label in names])

    rows = [_row("Demand", schedule.window.demand_mw[nodes], decimals), *_lost(sheet, decimals)]
    for at in generators:
        output, *units = _generator(sheet, at, decimals)
        rows += [outlined(output), *units]
    # A generator that shares its name with other plant is the one that trips.
    others = {plant.name for kind in _OTHER_PLANT for plant in model.owners[kind]}
    others -= {generator.name for generator in model.generators}
    for name, mw in _other_powers(sheet):
        row = _row(name, mw[nodes], decimals)
        rows.append(outlined(row) if name in others else row)

    steps = figures.model_steps(schedule)[nodes].tolist()
    labels = [model.horizon.label(step).rpartition(" ") for step in steps]
    times = [time for _, _, time in labels]
    if all(time.endswith(":00") for time in times):
        times = [time.removesuffix(":00") for time in times]
    relaxed = (~schedule.window.tree.whole_units[nodes]).tolist()
    times = ["~" * mark + time for mark, time in zip(relaxed, times, strict=True)]
    return Grid([day for day, _, _ in labels], times, relaxed, rows)


def _decimals(sheet: Sheet) -> int:
    """Three digits of peak demand, and tenths of a MW where they matter in a small system."""
    period = sheet.period
    peak_mw = float(np.abs(period.schedule.window.demand_mw).max())
    armed = figures.armed_mw(period.model, period.schedule)
    shown = np.column_stack([period.table.power_mw, armed])[sheet.nodes]
    tenths = peak_mw < _WHOLE_FROM_MW and (shown.round(1) % 1).any()
    return min(max(decimals_for(peak_mw, 3), int(tenths)), 4)


def _row(label: str, values: Floats, decimals: int) -> GridRow:
    return GridRow(label, [Styled(f"{value:z.{decimals}f}") for value in values])


def _lost(sheet: Sheet, decimals: int) -> Iterator[GridRow]:
    """Load that is lost in any scenario is shown, and never rounded to nothing."""
    tree, lost = sheet.period.tree, lost_load_mw(sheet.period.schedule)
    here, worst = lost[sheet.nodes], by_step(tree, lost).high[tree.step[sheet.nodes]]
    for label, values, shown in (
        ("LOST LOAD", here, here.any()),
        ("LOST, AT WORST", worst, (worst > here).any()),
    ):
        if shown:
            cells = [f"{mw:.{max(decimals, decimals_for(mw, 1))}f}" for mw in values]
            pairs = zip(cells, values, strict=True)
            yield GridRow(label, [Styled(text, "lost") if mw else Styled("") for text, mw in pairs])


def _generator(sheet: Sheet, at: int, decimals: int) -> list[GridRow]:
    generator, schedule = sheet.period.model.generators[at], sheet.period.schedule
    online = schedule.online[sheet.nodes, at]

    def row(label: str, texts: list[str]) -> GridRow:
        pairs = zip(texts, online > _LEAST_ONLINE, strict=True)
        return GridRow(
            label, [Styled(text, "on") if on else Styled(OFF, "off") for text, on in pairs]
        )

    output = [f"{mw:z.{decimals}f}" for mw in schedule.output_mw[sheet.nodes, at]]
    if not generator.rating_mw:
        output = ["on"] * len(output)  # a condenser
    rows = [row(generator.name, output)]
    if generator.units > 1 and not generator.always_online:
        counts = [f"{units:.1f}".removesuffix(".0") for units in online]
        rows.append(row(f" units, of {generator.units}", counts))
    if generator.available_units is not None:
        available = figures.values_of(sheet.period.model, schedule, "generator.available_units")
        if (out := generator.units - available[sheet.nodes, at]).any():
            cells = [Styled(f"{units:.0f}" if units else "") for units in out]
            rows.append(GridRow(" on outage", cells))
    return rows


def _other_powers(sheet: Sheet) -> Iterator[tuple[str, Floats]]:
    model, schedule = sheet.period.model, sheet.period.schedule
    table = sheet.period.table
    for kind in _OTHER_PLANT:
        names, powers = [plant.name for plant in model.owners[kind]], table.by_kind[kind].power_mw
        if kind == "renewable" and len(names) > _MOST_RENEWABLES:
            yield f"{len(names)} renewables", powers.sum(axis=1)
        else:
            yield from zip(names, powers.T, strict=True)
    if model.tiers:
        yield "UFLS armed", figures.armed_mw(model, schedule)
