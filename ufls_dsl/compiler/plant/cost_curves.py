"""Convex piecewise-linear cost curves. The units of a class share its output equally.

All output above the minimum pays the first slope, and what lies beyond a bend pays the rise in
slope there. That is as tight as a variable for each segment, and a straight curve needs no row.
"""

import numpy as np
import scipy.sparse as sparse

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import membership, row_sums, scaled
from ufls_dsl.compiler.plant.commitment import Commitment
from ufls_dsl.compiler.plant.generation import Generation
from ufls_dsl.compiler.plant.ramps import UnitLimits, stays_two_steps
from ufls_dsl.compiler.plant.tree_paths import at_first_child
from ufls_dsl.scenarios.window import Window


def add_cost_curves(f: Formulation, commitment: Commitment, generation: Generation) -> None:
    generators, step_h = f.model.generators, f.model.horizon.step_h
    sizes = np.array([len(g.cost_curve) for g in generators])
    if not sizes.any():
        return
    # The points of all the curves stand in one list, and each has the slope that follows it.
    cost, minimum = f.varying("cost_curve.cost"), f.varying("generator.min_output")
    output_mw = np.array([point.output_mw for g in generators for point in g.cost_curve])
    class_of = np.repeat(np.arange(len(generators)), sizes)
    first = np.minimum(sizes.cumsum() - sizes, len(output_mw) - 1)
    width = np.diff(output_mw, append=0.0) * (np.diff(class_of, append=-1) == 0)

    def slopes(window: Window) -> Floats:
        return np.diff(cost.at(window), append=0.0) / np.where(width > 0, width, np.inf)

    def at_minimum(window: Window) -> Floats:
        along = slopes(window)[..., first] * (minimum.at(window) - output_mw[first])
        hourly: Floats = (cost.at(window)[..., first] + along) * (sizes > 0) / f.base_mw
        return hourly

    first_slope = f.coefficients(lambda window: slopes(window)[..., first] * (sizes > 0))
    running = row_sums(commitment.online, f.coefficients(at_minimum))
    f.charge("generation", (running + row_sums(generation.above_min, first_slope)) * step_h)

    def rises(window: Window) -> Floats:
        """Rounding in the data can leave a slope a hair below the one before."""
        return np.maximum(np.diff(slopes(window), prepend=0.0), 0)

    changing = np.isin(class_of, class_of[cost.varies])
    inner = (width > 0) & (np.diff(class_of, prepend=-1) == 0)
    bends = np.flatnonzero(inner & (changing | (np.atleast_2d(rises(f.window))[0] > 0)))
    if not len(bends):
        return
    owners, bend_mw = class_of[bends], output_mw[bends]
    owner = sparse.csr_array(membership(owners, len(generators)).T)
    units = np.array([g.units for g in generators])[owners]

    def bend(window: Window) -> Floats:
        above: Floats = (bend_mw - minimum.at(window)[..., owners]) / f.base_mw
        return above

    # A single unit cannot pass its limit in its first or last step online, so a fraction of it
    # reaches a bend sooner (Knueven, Ostrowski and Watson, 2020).
    def start_cut(window: Window) -> Floats:
        limit = UnitLimits.of(f, window).first[..., owners]
        cut: Floats = np.maximum(bend(window) - limit, 0) * (units == 1)
        return cut

    def stop_cut(window: Window) -> Floats:
        limit = UnitLimits.of(f, window).last[..., owners]
        shared = start_cut(window) * ~stays_two_steps(f)[owners]
        cut: Floats = np.maximum(bend(window) - limit - shared, 0) * (units == 1)
        return cut

    # A fraction of a stop would push a whole unit's output beyond bends that it does not reach.
    alike = at_first_child(f.tree, f.tree.whole_units.astype(float)) == f.tree.whole_units
    next_stops = at_first_child(f.tree, commitment.shut_down)
    stopping = sparse.diags_array(alike.astype(float)) @ next_stops

    below_bend = (
        scaled(commitment.online @ owner, f.coefficients(bend))
        - scaled(commitment.started @ owner, f.coefficients(start_cut))
        - scaled(stopping @ owner, f.coefficients(stop_cut))
    )
    most = units * np.maximum(f.varying("generator.capacity").most[owners] - bend_mw, 0)
    beyond = f.variable("beyond_bend", len(bends), upper=most / f.base_mw)
    f.at_most("cost_bend", generation.above_min @ owner, below_bend + beyond)
    rise = f.coefficients(lambda window: rises(window)[..., bends])
    f.charge("generation", row_sums(beyond, rise) * step_h)
