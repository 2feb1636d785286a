"""The cost of stops, and of starts, which may depend on how long a unit has been off.

Every start pays the coldest price, less a rebate for a warmer category that a recent enough stop
allows (Morales-España, Latorre and Ramos, 2013).
"""

import numpy as np

from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import membership, row_sums
from ufls_dsl.compiler.plant.commitment import Commitment
from ufls_dsl.compiler.plant.tree_paths import look_back


def add_startup_costs(f: Formulation, commitment: Commitment) -> None:
    generators, horizon = f.model.generators, f.model.horizon
    sizes = np.array([len(g.startup_costs) for g in generators])
    # The entries of all the classes stand in one list.
    cost, coldest = f.varying("startup_cost.cost"), sizes.cumsum() - 1
    pick = membership(np.where(sizes, coldest, -1), sizes.sum()).T
    price = f.coefficients(lambda window: cost.at(window) @ pick / f.base_mw)
    f.charge("startup", row_sums(commitment.started, price))
    if f.varying("generator.shutdown_cost").most.any():
        price = f.setting("generator.shutdown_cost")
        f.charge("startup", row_sums(commitment.stopped, price) / f.base_mw)

    owners, entries, times_off = [], [], []
    for index, generator in enumerate(generators):
        shortest = max(horizon.steps_in(generator.min_down_h), 1)
        for warm, colder in enumerate(
            generator.startup_costs[1:], coldest[index] + 1 - sizes[index]
        ):
            time_off = range(shortest, horizon.steps_in(colder.off_h))
            shortest = max(time_off.stop, shortest)
            cheaper = cost.least[warm] < cost.most[coldest[index]]
            if time_off and cheaper and not generator.always_online:
                owners.append(index)
                entries.append(warm)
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
    rebates = f.coefficients(lambda w: cost.at(w)[..., coldest[owners]] - cost.at(w)[..., entries])
    f.charge("startup", -row_sums(warm_start, rebates) / f.base_mw)
