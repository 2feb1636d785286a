"""What the convex nadir constraint gives away: by design, and in the schedule."""

from itertools import groupby

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ufls_dsl.ir import Model
from ufls_dsl.reports.blocks import Chart
from ufls_dsl.reports.charts.drawing import SOFT, canvas, colour, legend, limit_line
from ufls_dsl.reports.charts.operation_charts import power_scale
from ufls_dsl.reports.formatting import Scale, count, number, percent, power
from ufls_dsl.reports.steps import node_word
from ufls_dsl.reports.terms import CONSERVATIVENESS
from ufls_dsl.results.data.outcome import Result
from ufls_dsl.results.data.structure import LevelCone, Structure
from ufls_dsl.results.figures.approximations import approximations
from ufls_dsl.results.figures.breakdowns import contingency_totals, ranked
from ufls_dsl.results.figures.conservativeness import distribution, extra_inertia, wasted_share
from ufls_dsl.results.figures.node_figures import ufls_level
from ufls_dsl.results.figures.period import Period

_MOST_CHARTS = 4
_BINS = 40


def level_label(level: int) -> str:
    return f"{count(level, 'tier')} armed" if level else "no UFLS"


def boundary_charts(result: Result, period: Period, structure: Structure) -> list[Chart]:
    """Of many contingencies, those that fail or bind most are drawn."""
    model, totals, scale = period.model, contingency_totals(period), power_scale(period.schedule)
    rank = {loss.name: place for place, loss in enumerate(ranked(totals))}
    used = not {"cones", "paper_cone"}.isdisjoint(approximations(result))
    drawable = [cone for cone in structure.cones if np.isfinite(cone.exact_inertia_mws).any()]
    drawable.sort(key=lambda cone: (rank.get(cone.contingency, len(rank)), cone.contingency))
    groups = [list(cones) for _, cones in groupby(drawable, lambda cone: cone.contingency)]
    return [_cone_chart(model, cones, scale, used) for cones in groups[:_MOST_CHARTS]]


def conservativeness_chart(period: Period) -> Chart | None:
    model, shares, what = period.model, wasted_share(period), node_word(period)
    found = distribution(shares)
    if found is None:
        return None
    tolerance, levels = model.solve.tolerance, ufls_level(period.schedule)
    binding = np.isfinite(shares)
    used = np.unique(levels[binding]).astype(int).tolist()
    # The verifier's own allowance can put a share a hair below zero.
    groups = [100 * shares[binding & (levels == level)].clip(min=0) for level in used]
    edges = np.linspace(0, 105 * max(found.worst, tolerance), _BINS + 1)
    with canvas("conservativeness", [2.0]) as drawing:
        (axes,) = drawing.panels
        entries: list[tuple[object, str]] = []
        below = np.zeros(_BINS)
        for level, group in zip(used, groups, strict=True):
            heights = np.histogram(group, edges)[0]
            bars = axes.bar(edges[:-1] + edges[1] / 2, heights, 0.9 * edges[1], below)
            for bar in bars:
                bar.set(color=colour(level), linewidth=0, visible=bar.get_height() > 0)
            entries.append((Line2D([], [], color=colour(level), lw=7), level_label(level)))
            below = below + heights
        if model.solve.convexification == "tight":
            line = limit_line(axes, 100 * tolerance, vertical=True)
            entries.append((line, f"tolerance, {number(100 * tolerance)} %"))
        legend(axes, entries)
        axes.set(xlabel="Share of the allowed deviation left unused (%)", ylabel=f"{what.title()}s")
        axes.set(xlim=(0, edges[-1]), ylim=(0, 1.08 * below.max()))
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        caption = (
            f"{CONSERVATIVENESS} Over the {count(found.steps, what)} where that constraint binds, "
            f"it is {percent(found.median, 2)} at the median "
            f"and {percent(found.worst, 2)} at worst."
        )
        return Chart("Conservativeness", caption, drawing.svg())


def _cone_chart(model: Model, cones: list[LevelCone], scale: Scale, used: bool) -> Chart:
    """`used` is whether the cones shaped the schedule."""
    name = cones[0].contingency
    with canvas(f"cones {name}", [2.9], columns=2, share_x=True) as drawing:
        boundary, extra = drawing.panels
        entries: list[tuple[object, str]] = []
        for cone in cones:
            loss, shade = cone.loss_mw / scale.mw_per_unit, colour(cone.level)
            exact, compiled = cone.exact_inertia_mws, cone.compiled_inertia_mws
            boundary.plot(loss, exact / scale.mw_per_unit, color=shade, linewidth=4, alpha=0.3)
            boundary.plot(loss, compiled / scale.mw_per_unit, color=shade, linewidth=1.1)
            (line,) = extra.plot(loss, 100 * extra_inertia(cone), color=shade)
            entries.append((line, f"{power(cone.shed_mw)} armed" if cone.level else "no UFLS"))
        entries.append((Line2D([], [], color=SOFT, linewidth=4, alpha=0.3), "true boundary"))
        entries.append((Line2D([], [], color=SOFT, linewidth=1.1), "as compiled"))
        legend(extra, entries)
        boundary.set(xlabel=f"Loss ({scale.unit})", ylabel=f"Inertia needed ({scale.inertia_unit})")
        extra.set(xlabel=f"Loss ({scale.unit})", ylabel="Extra inertia demanded (%)")
        boundary.set_ylim(bottom=0)
        # Where almost no inertia is needed, any extra is a huge share and would flatten the rest.
        wasted = min(max(cone.worst_conservativeness for cone in cones), 0.5)
        top = max(150 * wasted / (1 - wasted), 1.0)
        extra.set_ylim(min(extra.dataLim.y0, -0.03 * top), top)
        held = zip(model.services, cones[0].response_mw, strict=True)
        response = ", ".join(f"{power(mw)} of {service.name}" for service, mw in held)
        caption = f"With {response or 'no response'}. Points above the true boundary are secure. "
        caption += "The compiled constraint must lie on it or above it."
        if not used:
            caption += " Where units are whole, this schedule was held to the true boundary. The"
            caption += " cone is what a direct solve, a look-ahead or an exported problem uses."
        if extra.dataLim.y1 > top:
            caption += (
                " The extra inertia leaves the scale at small losses, where the relays trip early"
            )
            caption += " or the loss is below the range for which the tangents were placed."
        return Chart(f"The true boundary beside the cone: {name}", caption, drawing.svg())
