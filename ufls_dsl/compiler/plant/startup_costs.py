"""The cost of starts, which may depend on how long a unit has been off.

Every start pays the coldest price, less a rebate for a warmer category that a recent enough stop
allows (Morales-España, Latorre and Ramos, 2013).
"""

import numpy as np

from ufls_dsl.compiler.formulation import Formulation, membership
from ufls_dsl.compiler.plant.commitment import Commitment
from ufls_dsl.compiler.plant.tree_paths import look_back


def add_startup_costs(f: Formulation, commitment: Commitment) -> None:
    generators, horizon = f.model.generators, f.model.horizon
    coldest = np.array([g.startup_costs[-1].cost if g.startup_costs else 0.0 for g in generators])
    f.charge("startup", commitment.started @ coldest / f.base_mw)

    owners, rebates, times_off = [], [], []
    for index, generator in enumerate(generators):
        shortest = max(horizon.steps_in(generator.min_down_h), 1)
        for warm, colder in zip(generator.startup_costs, generator.startup_costs[1:], strict=False):
            time_off = range(shortest, horizon.steps_in(colder.off_h))
            shortest = max(time_off.stop, shortest)
            if time_off and warm.cost < coldest[index] and not generator.must_run:
                owners.append(index)
                rebates.append(coldest[index] - warm.cost)
                times_off.append(time_off)
    if not owners:
        return

    owner = membership(owners, len(generators))
    warm_start = f.variable("warm_start", len(owners), upper=1.0)
    stops = look_back(
        f.tree, commitment.stopped @ owner.T, commitment.stopped_history @ owner.T, times_off
    )
    f.at_most("warm_start_after_stop", warm_start, stops)
    f.at_most("warm_start_once", warm_start @ owner, commitment.started, owner.any(axis=0))
    f.charge("startup", -warm_start @ np.array(rebates) / f.base_mw)
