"""Generators: their families of constraints, put together."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, scaled
from ufls_dsl.compiler.plant.commitment import add_commitment, counts_starts
from ufls_dsl.compiler.plant.cost_curves import add_cost_curves
from ufls_dsl.compiler.plant.fleet import PlantTerms
from ufls_dsl.compiler.plant.generation import add_generation, add_reserve
from ufls_dsl.compiler.plant.ramps import add_ramps
from ufls_dsl.compiler.plant.response import answers_rise, offer_owners
from ufls_dsl.compiler.plant.startup_costs import add_startup_costs
from ufls_dsl.scenarios.window import Window


def add_generators(f: Formulation, response: Affine) -> PlantTerms:
    model, generators, units = f.model, f.model.generators, add_commitment(f)
    generation = add_generation(f, units, response)
    add_ramps(f, units, generation)
    add_cost_curves(f, units, generation)
    add_startup_costs(f, units)
    add_reserve(f, generation.reserve)
    online, output, reserve = units.online, generation.output, generation.reserve
    inertia = scaled(online, [generator.inertia_mws / f.base_mw for generator in generators])
    uncounted = [not counts_starts(generator, model.horizon) for generator in generators]

    def limit_downward(held: Affine) -> None:
        if (owners := offer_owners(model, "generator") * answers_rise(model)[:, None]).any():
            offered = scaled(online @ owners.T, f.setting("provides.limit", f.base_mw))
            f.at_most("response_limit", held, offered, owners.any(axis=1))

    def count_starts(window: Window, values: dict[str, Floats]) -> None:
        """Starts and stops that the problem leaves out follow from the units online."""
        before = np.vstack([values["online"], window.opening.online])[window.tree.parent]
        change = np.nan_to_num(values["online"] - before)
        for name, sign in (("ordered", 1), ("started", 1), ("stopped", -1)):
            values[name] = np.where(uncounted, np.maximum(sign * change, 0) + 0.0, values[name])

    return PlantTerms(
        output,
        generation.headroom,
        generation.above_min,
        inertia,
        decisions={
            "online": online,
            "ordered": units.ordered,
            "started": units.started,
            "stopped": units.stopped,
            "output_mw": output,
            "reserve_mw": reserve,
        },
        quantities={"online": online, "output": output, "inertia": inertia, "reserve": reserve},
        limit_downward=limit_downward,
        complete=count_starts,
        cost_is_exact=all(len(g.cost_curve) <= 2 and len(g.startup_costs) <= 1 for g in generators),
    )
