"""Convex piecewise-linear cost curves. The units of a class share its output equally."""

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
    at_minimum = np.array([g.cost_curve[0].cost_per_h if g.cost_curve else 0.0 for g in generators])
    f.charge("generation", commitment.online @ at_minimum * step_h / f.base_mw)
    segments = [
        (index, low.output_mw, high.output_mw, high.cost_per_h - low.cost_per_h)
        for index, generator in enumerate(generators)
        for low, high in pairwise(generator.cost_curve)
        if high.output_mw > low.output_mw
    ]
    if not segments:
        return
    owners, low_mw, high_mw, rise = (np.array(column) for column in zip(*segments, strict=True))
    owner = membership(owners, len(generators))
    width = (high_mw - low_mw) / f.base_mw

    # A single unit cannot reach the segments above its limit in its first or last step online
    # (Knueven, Ostrowski and Watson, 2020).
    unit = UnitLimits.of(f)
    single = np.array([g.units == 1 for g in generators])[owners]
    top = high_mw / f.base_mw - unit.least[owners]
    start_cut = np.clip(top - unit.first[owners], 0, width) * single
    stop_cut = np.clip(top - unit.last[owners], 0, width) * single
    stop_cut = np.where(unit.stays[owners], stop_cut, np.maximum(stop_cut - start_cut, 0))

    # A fraction of a stop would push a whole unit's output into dearer segments than it needs.
    alike = at_first_child(f.tree, f.tree.whole_units.astype(float)) == f.tree.whole_units
    stopping = sparse.diags_array(alike.astype(float)) @ at_first_child(f.tree, commitment.stopped)

    segment = f.variable("segment", len(segments))
    room = (
        commitment.online @ (owner.T * width)
        - commitment.started @ (owner.T * start_cut)
        - stopping @ (owner.T * stop_cut)
    )
    f.at_most("segment_width", segment, room)
    f.equal("segment_sum", segment @ owner, generation.above_min, owner.any(axis=0))
    f.charge("generation", segment @ (rise / (high_mw - low_mw)) * step_h)
