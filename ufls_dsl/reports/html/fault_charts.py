"""The simulated faults: frequency after each loss, and the margins over time."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from ufls_dsl.arrays import Bools
from ufls_dsl.ir import Model
from ufls_dsl.reports.branches import branch_title
from ufls_dsl.reports.formatting import number
from ufls_dsl.reports.html.drawing import INK, canvas, colour, legend, limit_line, short
from ufls_dsl.reports.html.operation_charts import power_scale
from ufls_dsl.reports.html.page import Chart
from ufls_dsl.reports.html.time_axis import TimeAxis
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.results.figures.breakdowns import contingency_totals, ranked
from ufls_dsl.results.figures.margins import nadir_limit_hz, simulated_faults, worst_margins
from ufls_dsl.results.figures.node_figures import inertia_mws, model_steps
from ufls_dsl.verifier import trace_fault

_MOST_CONTINGENCIES = 4


def node_label(model: Model, schedule: Schedule, node: int) -> str:
    tree = schedule.window.tree
    label = model.horizon.label(int(model_steps(schedule)[node]))
    if tree.is_chain or tree.scenario[node] < 0:
        return label
    return f"{label}, {branch_title(model, tree.scenario[node], as_percent=True)}"


def frequency_chart(
    model: Model, schedule: Schedule, verification: Verification, nodes: Bools
) -> Chart | None:
    shown = _foremost(model, schedule, verification, nodes)
    if not shown:
        return None
    with canvas("frequency", [2.7 if len(shown) == 1 else 2.3] * len(shown)) as drawing:
        for axes, contingency in zip(drawing.panels, shown, strict=True):
            _curves(axes, model, schedule, verification, nodes, contingency)
        caption = "The swing equation, integrated in time with the relays. A dot marks where load "
        caption += f"is shed.{_left_out(model, shown)}"
        return Chart("Frequency after each loss", caption, drawing.svg())


def margins_chart(
    model: Model, schedule: Schedule, verification: Verification, nodes: Bools, axis: TimeAxis
) -> Chart | None:
    shown = _foremost(model, schedule, verification, nodes)
    points = axis.relaxed_from or len(axis.edge_steps) - 1
    if not shown or points < 3:
        return None
    faults, scale = verification.faults, power_scale(schedule)
    whole = replace(axis, edge_steps=axis.edge_steps[: points + 1], relaxed_from=None)
    floor = _floor_hz(model)
    with canvas("margins", [1.4, 1.4, 1.4], share_x=True) as drawing:
        nadir, rocof, inertia = drawing.panels
        entries = []
        for index, at in enumerate(shown):
            look = {"color": colour(index), "linewidth": axis.line_width}
            lowest = np.maximum(axis.reduce(faults.nadir_hz[:, at]).low[:points], floor)
            line = whole.line(nadir, lowest, **look)
            whole.line(rocof, axis.reduce(faults.rocof_hz_per_s[:, at]).high[:points], **look)
            entries.append((line, short(model.contingencies[at].name)))
        legend(nadir, [*entries, _frequency_range(nadir, model)])
        nadir.set_ylabel("Lowest nadir\n(Hz)")
        if (limit := model.system.max_rocof_hz_per_s) is not None:
            legend(rocof, [(limit_line(rocof, limit), f"limit, {number(limit)} Hz/s")])
        rocof.set_ylabel("Steepest RoCoF\n(Hz/s)")
        least = axis.reduce(inertia_mws(model, schedule)).low[:points] / scale.mw_per_unit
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


def _foremost(
    model: Model, schedule: Schedule, verification: Verification, nodes: Bools
) -> list[int]:
    totals = contingency_totals(model, schedule, verification, nodes)
    return sorted(totals.index(loss) for loss in ranked(totals)[:_MOST_CONTINGENCIES])


def _left_out(model: Model, shown: list[int]) -> str:
    total = len(model.contingencies)
    return (
        f" Shown: the {len(shown)} of {total} losses nearest their limits."
        if total > len(shown)
        else ""
    )


def _curves(
    axes: Axes, model: Model, schedule: Schedule, verification: Verification, nodes: Bools, at: int
) -> None:
    sheds = verification.faults.sheds[:, at]
    shedding = worst_margins(model, verification, nodes & sheds, at).nadir_hz
    holding = worst_margins(model, verification, nodes & ~sheds, at).nadir_hz
    steepest = worst_margins(model, verification, nodes, at).rocof_hz_per_s
    first = int(nodes.argmax())
    reasons = {first: ["first step"]} if simulated_faults(model, verification)[first, at] else {}
    for reason, margin in (
        ("lowest nadir with UFLS", shedding),
        ("lowest nadir without UFLS" if shedding else "lowest nadir", holding),
        ("steepest fall", steepest),
    ):
        if margin is not None:
            reasons.setdefault(margin.node, []).append(reason)
    entries = []
    for index, (node, why) in enumerate(reasons.items()):
        trace = trace_fault(model, schedule, verification, node, at)
        (line,) = axes.plot(trace.time_s, trace.frequency_hz, color=colour(index))
        if trace.shed_time_s is not None:
            level = np.interp(trace.shed_time_s, trace.time_s, trace.frequency_hz)
            axes.plot(trace.shed_time_s, level, "o", color=colour(index), markersize=5)
        entries.append((line, f"{', '.join(why[:2])}\n{node_label(model, schedule, node)}"))
    legend(axes, [*entries, _frequency_range(axes, model)])
    axes.set_title(short(model.contingencies[at].name, 60))
    axes.set(xlabel="Time after the loss (s)", ylabel="Frequency (Hz)")
    axes.margins(x=0)


def _floor_hz(model: Model) -> float:
    """The lowest frequency shown: twice the allowed deviation."""
    return model.system.frequency_hz - 2 * (model.system.max_deviation_hz or 1.0)


def _frequency_range(axes: Axes, model: Model) -> tuple[object, str]:
    """Frame the allowed band. A fall that is never arrested leaves through the bottom."""
    nominal = model.system.frequency_hz
    limit = nadir_limit_hz(model) or nominal - 1
    band = nominal - limit
    bottom = max(min(axes.dataLim.y0, limit), _floor_hz(model))
    axes.set_ylim(bottom - 0.1 * band, nominal + 0.05 * band)
    return limit_line(axes, limit), f"limit, {number(limit)} Hz"
