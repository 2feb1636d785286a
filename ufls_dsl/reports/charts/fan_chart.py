"""The scenario fan, and the UFLS that each scenario arms."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from ufls_dsl.ir import Model
from ufls_dsl.reports.blocks import Chart
from ufls_dsl.reports.charts.drawing import BLUE, UFLS, canvas, legend
from ufls_dsl.reports.charts.operation_charts import power_scale
from ufls_dsl.reports.charts.time_axis import TimeAxis
from ufls_dsl.reports.steps import branch_heading, branch_label
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures.node_figures import armed_mw, net_demand_mw
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.spread import by_scenario

_MOST_LABELS = 9
_MOST_VECTOR_CELLS = 1000


def scenario_fan_chart(period: Period) -> Chart | None:
    model, schedule, axis = period.model, period.schedule, TimeAxis.of(period)
    tree, scale = schedule.window.tree, power_scale(schedule)
    if tree.is_chain:
        return None
    paths = by_scenario(tree, net_demand_mw(schedule)) / scale.mw_per_unit
    middles = (axis.edges[1:] + axis.edges[:-1]) / 2
    labelled = np.unique(np.linspace(0, len(paths) - 1, _MOST_LABELS).round().astype(int)).tolist()
    labels = [branch_label(model, at) for at in labelled]
    with canvas("fan", [2.8] + [1.6] * bool(model.tiers), share_x=True) as drawing:
        fan = drawing.panels[0]
        layers = len(paths) // 2
        ranked = np.sort(paths, axis=0)  # named scenarios are in no order
        for low, high in zip(ranked[:layers], ranked[::-1], strict=False):
            fan.fill_between(middles, low, high, color=BLUE, alpha=0.25 / layers, linewidth=0)
        shades = colormaps["viridis"](np.linspace(0.8, 0.05, len(paths)))
        lines = [fan.plot(middles, paths[at], color=shades[at])[0] for at in labelled]
        legend(fan, list(zip(lines, labels, strict=True))[::-1], branch_heading(model))
        fan.set_ylabel(f"Net demand ({scale.unit})")
        if model.tiers:
            _armed_map(drawing.panels[1], model, schedule, axis)
            drawing.panels[1].set_yticks(labelled, labels)
        axis.finish(drawing.panels)
        caption = "Net demand is demand less the renewable power available. All scenarios share "
        caption += "the first step, whose decision must suit every one of them."
        return Chart("The scenario fan", caption, drawing.svg())


def _armed_map(axes: Axes, model: Model, schedule: Schedule, axis: TimeAxis) -> None:
    armed = by_scenario(schedule.window.tree, armed_mw(model, schedule))
    small = armed.size <= _MOST_VECTOR_CELLS
    mesh = axes.pcolormesh(
        axis.edges,
        np.arange(len(armed) + 1) - 0.5,
        armed,
        cmap=LinearSegmentedColormap.from_list("ufls", ["#f3f5f7", UFLS]),
        vmin=0,
        vmax=armed.max() or 1,
        edgecolors="white" if small else "none",
        linewidth=0.5,
        rasterized=not small,
    )
    key = axes.figure.colorbar(mesh, cax=axes.inset_axes((1.02, 0, 0.018, 1)))
    key.set_label("Armed UFLS (MW)")
    key.ax.set_frame_on(False)
    axes.grid(visible=False)
    axes.set_ylabel(branch_heading(model))
