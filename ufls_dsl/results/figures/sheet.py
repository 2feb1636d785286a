"""The steps that an operator's sheet shows, and the trip that binds at each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ufls_dsl.arrays import Ints
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.nearest_limits import NearestTrip, limit_shares, nearest_trip
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.spread import by_scenario
from ufls_dsl.results.figures.unserved import lost_load_mw

_MOST_SOLVE_STEPS = 96
_MOST_RUN_STEPS = 48


@dataclass(frozen=True, eq=False)
class Sheet:
    period: Period
    nodes: Ints  # one for each step shown
    scenario: int | None  # the branch that the nodes follow, if there are several
    excerpt: str  # which steps these are, if they are not all

    @cached_property
    def nearest(self) -> list[NearestTrip | None]:
        """At each step, over all of its scenarios."""
        shares, step, faults = limit_shares(self.period), self.period.tree.step, self.period.faults
        return [nearest_trip(shares, faults, np.flatnonzero(step == step[n])) for n in self.nodes]


def sheet_of(period: Period) -> Sheet:
    return _of_run(period) if period.steps else _of_solve(period)


def _of_solve(period: Period) -> Sheet:
    """A mean of units is no instruction, so the sheet follows the likeliest scenario."""
    tree, scenario = period.tree, None
    if not tree.is_chain:
        likelihood = tree.probability[tree.step == 1].round(9)
        off_median = np.abs(np.array(period.model.scenarios.quantiles) - 0.5)
        scenario = int(np.lexsort((np.broadcast_to(off_median, len(likelihood)), -likelihood))[0])
    nodes = by_scenario(tree, np.arange(tree.size, dtype=float))[scenario or 0].astype(np.int64)
    excerpt = f"the first {_MOST_SOLVE_STEPS} steps" if len(nodes) > _MOST_SOLVE_STEPS else ""
    return Sheet(period, nodes[:_MOST_SOLVE_STEPS], scenario, excerpt)


def _of_run(period: Period) -> Sheet:
    """All of a short simulation, and the hardest day of a long one."""
    schedule, nodes, excerpt = period.schedule, np.flatnonzero(period.nodes), ""
    if len(nodes) > _MOST_RUN_STEPS:
        strain, what = lost_load_mw(schedule)[nodes], "most lost load"
        if not strain.any():
            strain, what = -figures.net_demand_mw(schedule)[nodes], "lowest net demand"
        day = min(period.model.horizon.steps_in(24), _MOST_RUN_STEPS)
        first = int(strain.argmax()) // day * day
        nodes, excerpt = nodes[first : first + day], f"the steps around the {what}"
    return Sheet(period, nodes, None, excerpt)
