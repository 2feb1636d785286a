"""The simulated faults: frequency after each loss, and the margins over time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model, System
from ufls_dsl.reports.blocks import Chart
from ufls_dsl.reports.charts.drawing import (
    INK,
    LIMIT,
    PALE,
    canvas,
    colour,
    legend,
    limit_line,
    short,
)
from ufls_dsl.reports.charts.operation_charts import power_scale
from ufls_dsl.reports.charts.time_axis import TimeAxis
from ufls_dsl.reports.formatting import number
from ufls_dsl.reports.steps import node_name
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.results.figures.breakdowns import contingency_totals, ranked
from ufls_dsl.results.figures.margins import worst_margins
from ufls_dsl.results.figures.period import Period
from ufls_dsl.verifier import trace_fault

_MOST_CONTINGENCIES = 4


def frequency_chart(period: Period) -> Chart | None:
    model, shown = period.model, _foremost(period)
    if not shown:
        return None
    with canvas("frequency", [2.7 if len(shown) == 1 else 2.3] * len(shown)) as drawing:
        for axes, contingency in zip(drawing.panels, shown, strict=True):
            _curves(axes, period, contingency)
        caption = "The swing equation, integrated in time with the relays. A dot marks where load "
        caption += f"is shed.{_left_out(model, shown)}"
        return Chart("Frequency after each loss", caption, drawing.svg())


def margins_chart(period: Period) -> Chart | None:
    model, nodes, shown, axis = period.model, period.nodes, _foremost(period), TimeAxis.of(period)
    points = axis.relaxed_from or len(axis.edge_steps) - 1
    if not shown or points < 3:
        return None
    faults, scale = period.faults, power_scale(period.schedule)
    whole = replace(axis, edge_steps=axis.edge_steps[: points + 1], relaxed_from=None)
    limits = [model.limits_for(model.contingencies[at]) for at in shown]
    floor, zeniths = _edge_hz(limits, -1), faults.zenith_hz[nodes][:, shown]
    ceiling = np.max(zeniths, where=np.isfinite(zeniths), initial=_edge_hz(limits, 1))
    risen = [at for at in shown if worst_margins(period, at).zenith_hz]
    with canvas("margins", [1.4, 1.4, 1.4], share_x=True) as drawing:
        nadir, rocof, inertia = drawing.panels
        entries = []
        for index, at in enumerate(shown):
            look = {"color": colour(index), "linewidth": axis.line_width}
            lowest = np.maximum(axis.reduce(faults.nadir_hz[:, at]).low[:points], floor)
            line = whole.line(nadir, lowest, **look)
            if at in risen:
                highest = axis.reduce(np.minimum(faults.zenith_hz[:, at], ceiling)).high
                whole.line(nadir, highest[:points], **look)
            whole.line(rocof, axis.reduce(faults.rocof_hz_per_s[:, at]).high[:points], **look)
            entries.append((line, short(model.contingencies[at].name)))
        sides = [-1, 1] if risen else [-1]
        legend(nadir, [*entries, *_frequency_range(nadir, limits, sides, zeniths.ravel())])
        nadir.set_ylabel("Nadir and zenith\n(Hz)" if risen else "Lowest nadir\n(Hz)")
        if rates := sorted({one.max_rocof_hz_per_s for one in limits if one.max_rocof_hz_per_s}):
            legend(rocof, [(limit_line(rocof, hz), f"limit, {number(hz)} Hz/s") for hz in rates])
        rocof.set_ylabel("Steepest RoCoF\n(Hz/s)")
        online_mws = period.table.inertia_mws.sum(axis=1)
        least = axis.reduce(online_mws).low[:points] / scale.mw_per_unit
        whole.line(inertia, least, color=INK, linewidth=axis.line_width)
        inertia.set_ylabel(f"Least inertia\nonline ({scale.inertia_unit})")
        for axes in (rocof, inertia):
            axes.set_ylim(0, 1.08 * max(axes.get_ylim()[1], 1e-3))
        whole.finish(drawing.panels)
        over = f"each {number(axis.bin_steps * model.horizon.step_h)} h"
        caption = f"The worst value in {over if axis.bin_steps > 1 else 'each step'}, over all "
        caption += f"that was simulated. Inertia is before the loss.{_left_out(model, shown)}"
        if (faults.nadir_hz[nodes] < floor).any():
            caption += f" A nadir below {number(floor)} Hz is drawn at {number(floor)} Hz."
        return Chart("Margins over time", caption, drawing.svg())


def _foremost(period: Period) -> list[int]:
    totals = contingency_totals(period)
    return sorted(totals.index(loss) for loss in ranked(totals)[:_MOST_CONTINGENCIES])


def _left_out(model: Model, shown: list[int]) -> str:
    total = len(model.contingencies)
    return (
        f" Of the {total} contingencies, the {len(shown)} most often at a limit are shown."
        if total > len(shown)
        else ""
    )


def _curves(axes: Axes, period: Period, at: int) -> None:
    model, nodes, faults = period.model, period.nodes, period.faults
    shedding = worst_margins(replace(period, nodes=nodes & faults.sheds[:, at]), at).nadir_hz
    holding = worst_margins(replace(period, nodes=nodes & ~faults.sheds[:, at]), at).nadir_hz
    worst = worst_margins(period, at)
    first = int(nodes.argmax())
    reasons = {first: ["first step"]} if period.simulated[first, at] else {}
    for reason, margin in (
        ("lowest nadir with UFLS", shedding),
        ("lowest nadir without UFLS" if shedding else "lowest nadir", holding),
        ("highest zenith", worst.zenith_hz),
        ("slowest to settle", worst.settled_hz),
        (f"steepest {'change' if worst.zenith_hz else 'fall'}", worst.rocof_hz_per_s),
    ):
        if margin is not None:
            reasons.setdefault(margin.node, []).append(reason)
    entries = []
    for index, (node, why) in enumerate(reasons.items()):
        trace = trace_fault(model, period.schedule, Verification((), faults), node, at)
        (line,) = axes.plot(trace.time_s, trace.frequency_hz, color=colour(index))
        if trace.shed_time_s is not None:
            times = [relay.time_s for relay in trace.relays] or [trace.shed_time_s]
            levels = np.interp(times, trace.time_s, trace.frequency_hz)
            axes.plot(times, levels, "o", color=colour(index), markersize=5)
        entries.append((line, f"{', '.join(why[:2])}\n{node_name(period, node, dated=True)}"))
    sides = [side for side, seen in ((-1, worst.nadir_hz), (1, worst.zenith_hz)) if seen]
    system = model.limits_for(model.contingencies[at])
    limits = _frequency_range(axes, [system], sides, faults.zenith_hz[nodes, at])
    legend(
        axes, [*entries, *limits, *_settled_lines(axes, system, sides), *_relay_lines(axes, model)]
    )
    axes.set_title(short(model.contingencies[at].name, 60))
    axes.set(xlabel="Time after the loss (s)", ylabel="Frequency (Hz)")
    axes.margins(x=0)


def _edge_hz(limits: Sequence[System], side: int) -> float:
    """The farthest that a swing with no end is shown: twice the allowed deviation."""
    farthest = max(_allowed_hz(limits, side) or _allowed_hz(limits, -side) or [1.0])
    return limits[0].frequency_hz + 2 * side * farthest


def _allowed_hz(limits: Sequence[System], side: int) -> list[float]:
    """`side` is −1 for a fall, and 1 for a rise."""
    return sorted(
        {hz for one in limits if (hz := one.max_rise_hz if side > 0 else one.max_deviation_hz)}
    )


def _frequency_range(
    axes: Axes, limits: Sequence[System], sides: Sequence[int], ends: Floats
) -> list[tuple[object, str]]:
    """Frame the allowed band and these nadirs and zeniths. One with no end leaves by the edge."""
    nominal = limits[0].frequency_hz
    levels = [nominal + side * hz for side in sides for hz in _allowed_hz(limits, side)]
    band = max(abs(level - nominal) for level in levels)
    edges = [_edge_hz(limits, -1), _edge_hz(limits, 1), *ends[(ends > 0) & (ends < np.inf)]]
    bottom = max(min(axes.dataLim.y0, *levels), min(edges))
    top = min(max(axes.dataLim.y1, *levels), max(edges))
    axes.set_ylim(min(bottom, nominal) - 0.1 * band, max(top, nominal) + 0.05 * band)
    lines = [limit_line(axes, level) for level in levels]
    return [(lines[0], f"limit, {' and '.join(number(level) for level in levels)} Hz")]


def _settled_lines(axes: Axes, system: System, sides: Sequence[int]) -> list[tuple[object, str]]:
    if system.settled_deviation_hz is None or system.settle_time_s is None:
        return []
    levels = [system.frequency_hz + side * system.settled_deviation_hz for side in sides]
    end = max(axes.dataLim.x1, 1.1 * system.settle_time_s)
    lines = axes.hlines(levels, system.settle_time_s, end, color=LIMIT, linewidth=1.6)
    return [(lines, f"limit from {number(system.settle_time_s)} s")]


def _relay_lines(axes: Axes, model: Model) -> list[tuple[object, str]]:
    bottom, top = axes.get_ylim()
    levels = [tier.below_hz for tier in model.tiers if tier.below_hz]
    lines = [
        axes.axhline(level, color=PALE, linewidth=0.9, linestyle=":", zorder=1.2)
        for level in levels
        if bottom < level < top
    ]
    return [(line, "relay settings") for line in lines[:1]]
