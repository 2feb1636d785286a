"""Convex piecewise-linear cost curves. The units of a class share its output equally.

All output above the minimum pays the first slope, and what lies beyond a bend pays the rise in
slope there. That is as tight as a variable for each segment, and a straight curve needs no row.
"""

from itertools import pairwise

import numpy as np
import scipy.sparse as sparse

from ufls_dsl.compiler.formulation import Formulation, membership
from ufls_dsl.compiler.plant.commitment import Commitment
from ufls_dsl.compiler.plant.generation import Generation
from ufls_dsl.compiler.plant.ramps import UnitLimits
from ufls_dsl.compiler.plant.tree_paths import at_first_child


def add_cost_curves(f: Formulation, commitment: Commitment, generation: Generation) -> None:
    generators, step_h = f.model.generators, f.model.horizon.step_h
    at_minimum, first_slope = np.zeros((2, len(generators)))
    bends = []
    for index, generator in enumerate(generators):
        curve = generator.cost_curve
        slopes = [
            (low.output_mw, (high.cost_per_h - low.cost_per_h) / (high.output_mw - low.output_mw))
            for low, high in pairwise(curve)
            if high.output_mw > low.output_mw
        ]
        at_minimum[index] = curve[0].cost_per_h / f.base_mw if curve else 0.0
        first_slope[index] = slopes[0][1] if slopes else 0.0
        bends += [(index, mw, after - before) for (_, before), (mw, after) in pairwise(slopes)]
    running = commitment.online @ at_minimum + generation.above_min @ first_slope
    f.charge("generation", running * step_h)
    # Rounding in the data can leave a slope a hair below the one before.
    bends = [bend for bend in bends if bend[2] > 0]
    if not bends:
        return
    owners, bend_mw, rise = (np.array(column) for column in zip(*bends, strict=True))
    owner = sparse.csr_array(membership(owners, len(generators)).T)

    # A single unit cannot pass its limit in its first or last step online, so a fraction of it
    # reaches a bend sooner (Knueven, Ostrowski and Watson, 2020).
    unit = UnitLimits.of(f)
    single = np.array([g.units == 1 for g in generators])[owners]
    bend = bend_mw / f.base_mw - unit.least[owners]
    start_cut = np.maximum(bend - unit.first[owners], 0) * single
    stop_cut = np.maximum(bend - unit.last[owners], 0) * single
    stop_cut = np.where(unit.stays[owners], stop_cut, np.maximum(stop_cut - start_cut, 0))

    # A fraction of a stop would push a whole unit's output beyond bends that it does not reach.
    alike = at_first_child(f.tree, f.tree.whole_units.astype(float)) == f.tree.whole_units
    stopping = sparse.diags_array(alike.astype(float)) @ at_first_child(f.tree, commitment.stopped)

    below_bend = (
        commitment.online @ (owner * bend)
        - commitment.started @ (owner * start_cut)
        - stopping @ (owner * stop_cut)
    )
    units = np.array([g.units for g in generators])[owners]
    most = units * np.maximum(unit.span[owners] - bend, 0)
    beyond = f.variable("beyond_bend", len(bends), upper=most)
    f.at_most("cost_bend", generation.above_min @ owner, below_bend + beyond)
    f.charge("generation", beyond @ rise * step_h)
