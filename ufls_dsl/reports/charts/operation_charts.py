"""Dispatch, commitment, armed UFLS and prices over time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model
from ufls_dsl.ir.series import least
from ufls_dsl.reports.blocks import Chart
from ufls_dsl.reports.charts.drawing import (
    INK,
    LOST,
    PALE,
    UFLS,
    canvas,
    colour,
    legend,
    short,
)
from ufls_dsl.reports.charts.time_axis import TimeAxis
from ufls_dsl.reports.formatting import Scale, number
from ufls_dsl.reports.plant import LOOKS
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.earnings import Product
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.unserved import lost_load_mw

_THERMAL = ("#8a5fb0", "#3f78b0", "#b59f7b", "#7a5c3a", "#86b9dc", "#c9b3e0", "#34495e")
_RENEWABLE = ("#58b79a", "#a9cf6e", "#2a8577")
_OTHER_RENEWABLES = "#b9dccd"
_MOST_COMMITMENT_LINES = 6
_MOST_PRICE_PANELS = 8  # besides that of the services
_WEEK_H = 168
_MOST_CLOSE_STEPS = 336
_TITLE = "Dispatch and commitment"
_LOST_LOOK = {"facecolor": LOST, "edgecolor": "white", "hatch": "xxx"}

_Group = tuple[str, list[int], str]  # label, positions in the model, colour


def power_scale(schedule: Schedule) -> Scale:
    return Scale.for_power(float(schedule.window.demand_mw.max()))


def dispatch_charts(period: Period) -> list[Chart]:
    """A run that is shown in bins also gets a closer look."""
    axis, caption = TimeAxis.of(period), "Power by source, with the demand that it meets."
    if axis.bin_steps > 1:
        hours = number(axis.bin_steps * period.model.horizon.step_h)
        caption = f"Means over {hours} h. Pale bands span the steps within each mean."
        return [_operation_chart(period, axis, _TITLE, caption), _closer_look(period)]
    if period.steps:
        caption = "Each step as it was carried out."
    elif not period.tree.is_chain:
        caption = "Expected values over the scenarios. Pale bands span all the scenarios."
    if axis.relaxed_from is not None:
        caption += " In the look-ahead, units and tiers may be fractional."
    return [_operation_chart(period, axis, _TITLE, caption)]


def _closer_look(period: Period) -> Chart:
    model, schedule = period.model, period.schedule
    first, size = int(period.nodes.argmax()), period.tree.size
    length = min(max(model.horizon.steps_in(_WEEK_H), 2), _MOST_CLOSE_STEPS)
    lowest = first + int(np.argmin(figures.net_demand_mw(schedule)[first:]))
    start = min(max(lowest - length // 2, first), size - length)
    axis = TimeAxis.of_chain(model.horizon, schedule, start, start + length)
    when = model.horizon.label(schedule.window.first_step + lowest)
    caption = f"Step by step around {when}, when net demand was lowest."
    return _operation_chart(period, axis, "A closer look", caption)


def _operation_chart(period: Period, axis: TimeAxis, title: str, caption: str) -> Chart:
    model, schedule = period.model, period.schedule
    classes = _groups(
        [g.name for g in model.generators], schedule.output_mw, _THERMAL, PALE, "generators"
    )
    # Must-run and cheap plant lies at the bottom of the stack, as in a merit order.
    classes.sort(key=lambda group: _merit(model, group[1]))
    wanted = (bool(model.generators), bool(model.tiers), bool(model.storage))
    heights = [3.0] + [h for h, shown in zip((1.6, 1.1, 1.1), wanted, strict=True) if shown]
    with canvas(title, heights, share_x=True) as drawing:
        panels = iter(drawing.panels)
        _dispatch(next(panels), period, axis, classes)
        if model.generators:
            _commitment(next(panels), schedule, axis, classes)
        if model.tiers:
            _armed_panel(next(panels), axis, figures.armed_mw(model, schedule))
        if model.storage:
            axes, scale = next(panels), power_scale(schedule)
            axis.line_with_range(axes, schedule.energy_mwh.sum(1) / scale.mw_per_unit, "#b8912a")
            axes.set_ylabel(f"Stored\n({scale.energy_unit})")
            axes.set_ylim(bottom=0)
        axis.finish(drawing.panels)
        return Chart(title, caption, drawing.svg())


def _armed_panel(axes: Axes, axis: TimeAxis, armed_mw: Floats) -> None:
    spread = axis.reduce(armed_mw)
    most = axis.band(axes, 0 * spread.high, spread.high, color=UFLS, alpha=0.2)
    mean = axis.band(axes, 0 * spread.high, spread.expected, color=UFLS)
    if np.any(spread.low < spread.high):
        legend(axes, [(most, "most armed"), (mean, "mean")])
    axes.set_ylabel("Armed UFLS\n(MW)")
    axes.set_ylim(0, 1.1 * spread.high.max() or 1)


def prices_chart(period: Period, products: list[Product], caption: str) -> Chart:
    """The services share the last panel."""
    axis, services = TimeAxis.of(period), [each for each in products if each.is_service]
    alone = [each for each in products if not each.is_service][:_MOST_PRICE_PANELS]
    heights = [1.5] + [1.3] * (len(alone) - 1 + bool(services))
    with canvas("prices", heights, share_x=True) as drawing:
        for axes, product in zip(drawing.panels, alone, strict=False):
            axis.line_with_range(axes, product.price, INK)
            axes.set_ylabel(f"{short(product.name)}\n({product.unit})")
        if services:
            axes = drawing.panels[-1]
            entries = [
                (axis.line_with_range(axes, service.price, colour(at)), short(service.name))
                for at, service in enumerate(services)
            ]
            legend(axes, entries)
            axes.set_ylabel(f"Response\n({services[0].unit})")
        for axes in drawing.panels:
            axes.axhline(0, color=PALE, linewidth=0.8, zorder=1)
        axis.finish(drawing.panels)
        return Chart("Marginal prices", caption, drawing.svg())


def _dispatch(axes: Axes, period: Period, axis: TimeAxis, classes: list[_Group]) -> None:
    model, schedule, scale = period.model, period.schedule, power_scale(period.schedule)

    def shown(power_mw: Floats) -> Floats:
        return axis.mean(power_mw) / scale.mw_per_unit

    names = [plant.name for plant in model.renewables]
    renewables = _groups(names, schedule.renewable_mw, _RENEWABLE, _OTHER_RENEWABLES, "renewables")
    others = [(look, period.table.by_kind[kind]) for kind, look in LOOKS.items()]
    layers = [
        *((name, schedule.output_mw[:, at], {"color": c}) for name, at, c in classes),
        *((name, schedule.renewable_mw[:, at], {"color": c}) for name, at, c in renewables),
        *((k.given, plant.given_mw, {"color": k.colour}) for k, plant in others if k.given),
        ("LOST LOAD", lost_load_mw(schedule)[:, None], _LOST_LOOK),
        (
            "curtailed",
            figures.curtailed_mw(schedule),
            {"facecolor": "#eaf6f1", "edgecolor": _RENEWABLE[0], "hatch": "////"},
        ),
    ]
    demand = shown(schedule.window.demand_mw)
    top, least = np.zeros_like(demand), 1e-5 * demand.max()  # less is the solver's noise
    entries: list[tuple[object, str]] = []
    for name, power, look in layers:
        height = shown(power.sum(axis=1))
        if height.max() > (0 if look is _LOST_LOOK else least):
            entries.insert(0, (axis.band(axes, top, top + height, **look), name))
            top = top + height
    taken = np.zeros_like(demand)
    for kind, plant in others:
        depth = shown(np.sum(plant.taken_mw, axis=1)) if kind.taken else 0 * taken
        if depth.max() > least:
            band = axis.band(axes, -taken - depth, 0.0 - taken, color=kind.colour, alpha=0.55)
            entries.append((band, kind.taken))
        taken = taken + depth
    line = axis.line(axes, demand, color=INK, linewidth=axis.line_width)
    legend(axes, [(line, "demand"), *entries])
    axes.set_ylabel(f"Power ({scale.unit})")
    axes.set_ylim(bottom=-1.3 * taken.max())


def _commitment(axes: Axes, schedule: Schedule, axis: TimeAxis, classes: list[_Group]) -> None:
    if len(classes) > _MOST_COMMITMENT_LINES:
        classes = [("all generators", list(range(schedule.online.shape[1])), INK)]
    entries = [
        (axis.line_with_range(axes, schedule.online[:, at].sum(axis=1), shade), name)
        for name, at, shade in classes
    ]
    legend(axes, entries[::-1])
    axes.set_ylabel("Units online")
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    top = axes.get_ylim()[1]
    axes.set_ylim(-0.03 * top, max(1.05 * top, 1.1))


def _groups(
    names: list[str], power: Floats, shades: tuple[str, ...], rest: str, kind: str
) -> list[_Group]:
    """The largest producers by name, and the others as one."""
    ranked = np.argsort(-power.sum(axis=0), kind="stable").tolist()
    named, others = sorted(ranked[: len(shades)]), ranked[len(shades) :]
    groups = [(short(names[at]), [at], shade) for at, shade in zip(named, shades, strict=False)]
    if others:
        label = short(names[others[0]]) if len(others) == 1 else f"{len(others)} other {kind}"
        groups.append((label, others, rest))
    return groups


def _merit(model: Model, positions: list[int]) -> tuple[bool, bool, float]:
    first = model.generators[positions[0]]
    return len(positions) > 1, first.committed, least(first.marginal_cost_per_mwh)
