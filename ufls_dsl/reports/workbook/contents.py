"""What the workbook says: the verdict, and a row of figures for each plant."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import Model
from ufls_dsl.reports.blocks import Verdict
from ufls_dsl.reports.formatting import decimals_for
from ufls_dsl.reports.plant import LOOKS, as_listed
from ufls_dsl.reports.steps import branch_title
from ufls_dsl.reports.verdicts import run_verdict, solve_verdict
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.results.figures.fault_figures import shed_mw
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.sheet import Sheet, sheet_of
from ufls_dsl.results.figures.spread import by_scenario, by_step
from ufls_dsl.results.figures.unserved import lost_load_mw

FAILED, PASSED, LOST, UNCHECKED = "FAIL", "pass", "LOST", "~"
_LEAST_ONLINE = 1e-3  # of a unit, in the look-ahead

Look = Literal["plain", "total", "online", "alarm", "check", "name"]


class Row(NamedTuple):
    label: str
    unit: str
    cells: Sequence[float | str | None]  # by step. None is left blank
    look: Look = "plain"
    number_format: str = "General"


class Contents(NamedTuple):
    model: Model
    verdict: Verdict
    steps: list[int]  # of the model
    rows: list[Row]
    notes: list[str]


def contents_of(outcome: Result | Run) -> Contents:
    """Every step but a warm-up. With no schedule, there is only the verdict."""
    verdict = solve_verdict(outcome) if isinstance(outcome, Result) else run_verdict(outcome)
    model, sheet = outcome.model, _whole_sheet(outcome)
    notes = [*verdict.lines, *(shortfall.full_text for shortfall in outcome.shortfalls[:10])]
    if sheet is None or not len(sheet.nodes):
        return Contents(model, verdict, [], [], notes)
    if sheet.scenario is not None:
        notes.append(
            f"After the first step, the plant follows {branch_title(model, sheet.scenario)}. "
            "The check, the lost load and the trips are the worst over all scenarios."
        )
    signs = "".join(f" {look.sign}" for k, look in LOOKS.items() if look.sign and model.owners[k])
    notes.append(f"A generator's cell is shaded while it is online, and blank while off.{signs}")
    notes.append(
        f"Check: {FAILED} breaks a limit, {LOST} leaves demand unserved, and {UNCHECKED} was not "
        "checked for frequency. In a look-ahead, units may be fractional."
    )
    steps = figures.model_steps(sheet.period.schedule)[sheet.nodes].tolist()
    return Contents(model, verdict, steps, [_check(sheet), *_plant(sheet), *_trips(sheet)], notes)


def _whole_sheet(outcome: Result | Run) -> Sheet | None:
    if (period := Period.of(outcome)) is None:
        return None
    if period.steps:
        return Sheet(period, np.flatnonzero(period.nodes), None, "")
    sheet, tree = sheet_of(period), period.tree
    branch = by_scenario(tree, np.arange(tree.size, dtype=float))[sheet.scenario or 0]
    return replace(sheet, nodes=branch.astype(np.int64), excerpt="")


def _worst(sheet: Sheet, by_node: Floats) -> Floats:
    """At each step shown, the most in any scenario."""
    tree = sheet.period.schedule.window.tree
    return by_step(tree, by_node).high[tree.step[sheet.nodes]]


def _check(sheet: Sheet) -> Row:
    schedule, verification = sheet.period.schedule, sheet.period.verification
    checked = schedule.window.tree.whole_units & (verification is not None)
    failed = np.zeros_like(checked)
    if verification is not None:
        failed = checked & ~figures.secure_nodes(schedule, verification)
        failed[[found.node for found in verification.violations if found.node is not None]] = True
    words = np.full(len(sheet.nodes), PASSED, dtype=object)
    for word, where in (
        (UNCHECKED, ~checked),
        (LOST, lost_load_mw(schedule) > 0),
        (FAILED, failed),
    ):
        words[_worst(sheet, where.astype(float)) > 0] = word
    return Row("Check", "", words.tolist(), "check")


def _figures(
    sheet: Sheet, label: str, unit: str, values: Floats, look: Look, shown: Bools | bool = True
) -> Row:
    """Power and energy have the decimals that suit the system's size."""
    decimals = min(decimals_for(np.abs(sheet.period.schedule.window.demand_mw).max(), 3), 4)
    if unit == "units":
        decimals = int(not np.allclose(values, values.round(), atol=_LEAST_ONLINE))
    elif look == "alarm":  # lost load is never rounded to nothing
        decimals = max(decimals, decimals_for(values[values > 0].min(), 1))
    cells = (values.round(6) + 0.0).astype(object)
    cells[~np.broadcast_to(shown, len(cells))] = None
    return Row(label, unit, cells.tolist(), look, f"#,##0.{'0' * decimals}".rstrip("."))


def _plant(sheet: Sheet) -> Iterator[Row]:
    model, schedule, nodes = sheet.period.model, sheet.period.schedule, sheet.nodes
    yield _figures(sheet, "Demand", "MW", schedule.window.demand_mw[nodes], "total")
    if (lost := _worst(sheet, lost_load_mw(schedule))).any():
        yield _figures(sheet, "LOST LOAD", "MW", lost, "alarm", lost > 0)
    table = AssetTable(model, schedule)
    for at, asset in as_listed(table):
        mw, online, kind = table.power_mw[nodes, at], table.online[nodes, at], asset.kind
        if kind.committed:
            yield _figures(sheet, asset.name, "MW", mw, "online", online > _LEAST_ONLINE)
            if table.assets.units[at] > 1:
                label = f"    online, of {table.assets.units[at]:,.0f}"
                yield _figures(sheet, label, "units", online, "plain", online > _LEAST_ONLINE)
        elif kind.has_power:
            yield _figures(sheet, asset.name, "MW", mw, "plain")
        if kind.name == "storage":
            held = schedule.energy_mwh[nodes, at - table.assets.of_kind["storage"].start]
            yield _figures(sheet, "    stored at the end", "MWh", held, "plain")
    if (curtailed := figures.curtailed_mw(schedule)[nodes].sum(axis=1)).round(4).any():
        yield _figures(sheet, "Curtailed", "MW", curtailed, "total")
    if schedule.window.reserve_mw.any():
        yield _figures(sheet, "Reserve", "MW", schedule.reserve_mw[nodes].sum(axis=1), "total")
    for service, held in zip(
        model.services, figures.service_response_mw(model, schedule).T, strict=True
    ):
        yield _figures(sheet, f"Response: {service.name}", "MW", held[nodes], "total")
    if model.tiers:
        yield _figures(sheet, "UFLS armed", "MW", figures.armed_mw(model, schedule)[nodes], "total")


def _trips(sheet: Sheet) -> Iterator[Row]:
    model, nearest = sheet.period.model, sheet.nearest
    if sheet.period.verification is None or not any(nearest):
        return
    shed = _worst(sheet, shed_mw(sheet.period).max(axis=1))
    if shed.any():
        yield _figures(sheet, "Most shed by a trip", "MW", shed, "total", shed > 0)
    names = [model.contingencies[trip.contingency].name if trip else None for trip in nearest]
    yield Row("Trip nearest its limit", "", names, "name")
    used: list[float | str | None]
    used = [None if t is None else t.share if t.share < 10 else ">999%" for t in nearest]
    yield Row("    share of the limit used", "", used, "plain", "0%")
