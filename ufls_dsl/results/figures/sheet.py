"""The steps that an operator's sheet shows, and the trip that binds at each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ufls_dsl.arrays import Ints
from ufls_dsl.ir import Model
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.nearest_limits import NearestTrip, limit_shares, nearest_trip
from ufls_dsl.results.figures.spread import by_scenario
from ufls_dsl.results.figures.unserved import lost_load_mw

_MOST_SOLVE_STEPS = 96
_MOST_RUN_STEPS = 48


@dataclass(frozen=True, eq=False)
class Sheet:
    model: Model
    schedule: Schedule
    verification: Verification | None
    nodes: Ints  # one for each step shown
    scenario: int | None  # the branch that the nodes follow, if there are several
    excerpt: str  # which steps these are, if they are not all

    @cached_property
    def nearest(self) -> list[NearestTrip | None]:
        """At each step, over all of its scenarios."""
        if self.verification is None:
            return [None] * len(self.nodes)
        shares = limit_shares(self.model, self.schedule, self.verification)
        step, faults = self.schedule.window.tree.step, self.verification.faults
        return [nearest_trip(shares, faults, np.flatnonzero(step == step[n])) for n in self.nodes]


def solve_sheet(model: Model, schedule: Schedule, verification: Verification | None) -> Sheet:
    """A mean of units is no instruction, so the sheet follows the likeliest scenario."""
    tree, scenario = schedule.window.tree, None
    if not tree.is_chain:
        likelihood = tree.probability[tree.step == 1].round(9)
        off_median = np.abs(np.array(model.scenarios.quantiles) - 0.5)
        scenario = int(np.lexsort((np.broadcast_to(off_median, len(likelihood)), -likelihood))[0])
    nodes = by_scenario(tree, np.arange(tree.size, dtype=float))[scenario or 0].astype(np.int64)
    excerpt = f"the first {_MOST_SOLVE_STEPS} steps" if len(nodes) > _MOST_SOLVE_STEPS else ""
    return Sheet(model, schedule, verification, nodes[:_MOST_SOLVE_STEPS], scenario, excerpt)


def run_sheet(model: Model, schedule: Schedule, verification: Verification) -> Sheet:
    """All of a short simulation, and the hardest day of a long one."""
    nodes, excerpt = np.flatnonzero(figures.counted(model, schedule)), ""
    if len(nodes) > _MOST_RUN_STEPS:
        strain, what = lost_load_mw(schedule)[nodes], "most lost load"
        if not strain.any():
            strain, what = -figures.net_demand_mw(schedule)[nodes], "lowest net demand"
        day = min(model.horizon.steps_in(24), _MOST_RUN_STEPS)
        first = int(strain.argmax()) // day * day
        nodes, excerpt = nodes[first : first + day], f"the steps around the {what}"
    return Sheet(model, schedule, verification, nodes, None, excerpt)
