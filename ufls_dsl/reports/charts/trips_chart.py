"""Hour against trip: what each trip would do at each step of a checked dispatch."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from ufls_dsl.reports.blocks import Chart
from ufls_dsl.reports.charts.drawing import LIMIT, PALE, canvas, legend, short
from ufls_dsl.reports.charts.time_axis import TimeAxis
from ufls_dsl.reports.formatting import hours
from ufls_dsl.results.figures.insecurity import Insecurity

_MOST_TRIPS = 30
# From the mildest to the gravest. Each is darker than the last, so that it reads without colour.
_OUTCOMES = {
    "cannot happen": "white",
    "secure": "#d5e5f2",
    "secure, sheds load": "#f2c078",
    "breaks a limit": "#d9503f",
    "collapse": "#4a1010",
}


def trips_chart(found: Insecurity) -> Chart | None:
    axis = TimeAxis.of(found.period)
    model, gravest_first = found.check.model, [found.collapses, found.fails, found.shed_mw > 0]
    outcome = np.select([*gravest_first, found.simulated], [4.0, 3.0, 2.0, 1.0])
    ranks = np.lexsort([-each.sum(axis=0) for each in (found.simulated, *gravest_first[:0:-1])])
    possible = [at for at in ranks.tolist() if outcome[:, at].any()]
    if not (shown := possible[:_MOST_TRIPS]):
        return None
    cells, edges = np.array([axis.reduce(outcome[:, at]).high for at in shown]), axis.edges
    binned = axis.bin_steps > 1
    heights = [1.0] * binned + [max(0.22 * len(shown), 1.2)]
    with canvas("trips", heights, share_x=True) as drawing:
        axes, colours = drawing.panels[-1], ListedColormap(list(_OUTCOMES.values()))
        # One embedded image, since a shape for each cell would make a year's page slow.
        end = edges[0] + cells.shape[1] * (edges[1] - edges[0])
        extent = edges[0], end, len(shown) - 0.5, -0.5
        axes.imshow(
            cells, colours, vmin=0, vmax=4, aspect="auto", interpolation="none", extent=extent
        )
        axes.set_yticks(range(len(shown)), [short(model.contingencies[at].name) for at in shown])
        axes.hlines(np.arange(len(shown)) + 0.5, edges[0], end, color="white", linewidth=1.5)
        axes.grid(False)
        entries = [(Patch(fc=colour, ec=PALE), name) for name, colour in _OUTCOMES.items()]
        legend(axes, [entries[int(seen)] for seen in np.unique(cells)[::-1]])
        caption = "Each cell is one trip at one step."
        if binned:
            share = 100 * axis.mean(np.where(found.fails.any(axis=1), 1.0, 0.0))
            axis.band(drawing.panels[0], 0 * share, share, color=LIMIT)
            drawing.panels[0].set(ylabel="Insecure\nsteps (%)", ylim=(0, 100))
            span = hours(axis.bin_steps * model.horizon.step_h)
            caption = f"Each cell is the worst that one trip would do in {span}."
        elif not found.check.schedule.window.tree.is_chain:
            caption += " It shows the worst scenario."
        if len(possible) > len(shown):
            caption += f" Shown: the {len(shown)} of {len(possible)} trips that fail or shed most."
        axis.finish(drawing.panels)
        return Chart("Hour against trip", caption, drawing.svg())
