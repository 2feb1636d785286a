"""The cases of a study side by side: time at each level, conservativeness and short timelines."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from ufls_dsl.reports.blocks import Chart
from ufls_dsl.reports.cases import case_label
from ufls_dsl.reports.charts.cone_charts import level_label
from ufls_dsl.reports.charts.drawing import BLUE, INK, canvas, colour, legend, limit_line, short
from ufls_dsl.reports.charts.savings_chart import case_rows
from ufls_dsl.reports.formatting import Scale
from ufls_dsl.reports.terms import CONSERVATIVENESS
from ufls_dsl.results.data.comparison import StudyOutcome, Timeline

_MOST_TIMELINES = 4


def case_charts(study: StudyOutcome) -> list[Chart | None]:
    return [_timelines_chart(study), _levels_chart(study), _conservativeness_chart(study)]


def _levels_chart(study: StudyOutcome) -> Chart | None:
    rows = [(case, case.figures.time_at_level) for case in study.cases if case.figures]
    rows = [(case, shares) for case, shares in rows if len(shares) > 1]
    if not rows:
        return None
    levels = max(len(shares) for _, shares in rows)
    table = 100 * np.array([[*shares, *[0.0] * (levels - len(shares))] for _, shares in rows])
    shades = ["#e3e8ed", *colormaps["Oranges"](np.linspace(0.45, 0.9, levels - 1))]
    with canvas(f"levels {study.name}", [max(0.28 * len(rows), 0.22 * levels) + 0.3]) as drawing:
        (axes,) = drawing.panels
        entries, left = [], np.zeros(len(rows))
        for level in reversed(range(levels)):
            bars = axes.barh(range(len(rows)), table[:, level], 0.66, left, color=shades[level])
            entries.append((bars, level_label(level)))
            left = left + table[:, level]
        legend(axes, entries)
        case_rows(axes, [case for case, _ in rows])
        axes.set(xlabel="Share of the time (%)", xlim=(0, 100))
        return Chart(
            "Time with each number of tiers armed", "Cases that have tiers to arm.", drawing.svg()
        )


def _conservativeness_chart(study: StudyOutcome) -> Chart | None:
    rows = [
        (case, case.figures.conservativeness)
        for case in study.cases
        if case.figures and case.figures.conservativeness
    ]
    if not rows:
        return None
    with canvas(f"conservativeness {study.name}", [0.28 * len(rows) + 0.5]) as drawing:
        (axes,) = drawing.panels
        for row, (_, found) in enumerate(rows):
            least, lower, median, upper, most = found.least_deviation_hz
            (whisker,) = axes.plot([least, most], [row, row], color=BLUE, linewidth=1)
            box = axes.barh(row, upper - lower, 0.55, lower, color="#9fc3e2", zorder=2.1)
            (middle,) = axes.plot(median, row, "o", color=INK, markersize=4, zorder=3)
        for limit in {found.limit_hz for _, found in rows}:
            line = limit_line(axes, limit, vertical=True)
        legend(axes, [(middle, "median"), (box, "quartiles"), (whisker, "range"), (line, "limit")])
        case_rows(axes, [case for case, _ in rows])
        axes.use_sticky_edges = False
        axes.set_xlabel("Smallest deviation that the scheduled services could secure (Hz)")
        caption = f"{CONSERVATIVENESS} Here it is the distance to the limit, over the steps where "
        caption += "that constraint binds."
        return Chart("Conservativeness", caption, drawing.svg())


def _timelines_chart(study: StudyOutcome) -> Chart | None:
    """Only for a few short cases over the same times."""
    rows = [(c, c.figures.timeline) for c in study.cases if c.figures and c.figures.timeline]
    if not 0 < len(rows) <= _MOST_TIMELINES or len({line.times for _, line in rows}) > 1:
        return None
    first = rows[0][1]
    scale = Scale.for_power(max(first.demand_mw))
    with canvas(f"timelines {study.name}", [2.2, 1.4, 1.1], share_x=True) as drawing:
        supply, online, armed = drawing.panels
        size, entries = scale.mw_per_unit, []
        if len({(line.demand_mw, line.available_mw) for _, line in rows}) == 1:
            entries = [
                (_steps(supply, first, first.demand_mw, size, INK), "demand"),
                (
                    _steps(supply, first, first.available_mw, size, "#a9b4bf"),
                    "renewables available",
                ),
            ]
        for index, (case, line) in enumerate(rows):
            handle = _steps(supply, line, line.renewable_mw, size, colour(index))
            entries.append((handle, short(case_label(case, in_words=True), 44)))
            units = np.reshape(list(line.online.values()), (-1, len(line.times))).sum(axis=0)
            _steps(online, line, tuple(units), 1.0, colour(index))
            _steps(armed, line, line.ufls_mw, 1.0, colour(index))
        legend(supply, entries)
        supply.set(ylabel=f"Power ({scale.unit})", ylim=(0, None))
        online.set(ylabel="Units online", ylim=(0, None))
        armed.set(ylabel="Armed UFLS\n(MW)", xlabel=f"Time from {first.times[0]} (h)")
        armed.set_xlim(0, len(first.times) * first.step_h)
        caption = "For each case: the renewable power used, the units online and the UFLS armed."
        return Chart("Step by step", caption, drawing.svg())


def _steps(
    axes: Axes, line: Timeline, values: tuple[float, ...], size: float, shade: str
) -> object:
    edges = np.arange(len(values) + 1) * line.step_h
    return axes.stairs(np.divide(values, size), edges, baseline=None, color=shade, linewidth=1.5)
