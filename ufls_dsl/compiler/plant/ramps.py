"""Ramp, start-up and shut-down limits, in the tight form of Knueven, Ostrowski and Watson (2020).

A class is limited as a whole, by the sum of its units' limits.
"""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.formulation import Formulation, scaled
from ufls_dsl.compiler.plant.commitment import Commitment
from ufls_dsl.compiler.plant.generation import Generation
from ufls_dsl.compiler.plant.tree_paths import at_first_child, at_parent, first_children
from ufls_dsl.scenarios.window import Window


@dataclass(frozen=True, eq=False)
class UnitLimits:
    """By class, for one unit, above its minimum output. No limit is the whole span."""

    least: Floats
    span: Floats
    up: Floats  # in one step
    down: Floats
    first: Floats  # in the first step online
    last: Floats
    stays: Bools  # a unit's first step online cannot also be its last

    @classmethod
    def of(cls, f: Formulation) -> "UnitLimits":
        generators, horizon = f.model.generators, f.model.horizon

        def per_unit(values: list[float | None]) -> Floats:
            limits: Floats = np.nan_to_num(np.array(values, dtype=float), nan=1e30)
            return limits / f.base_mw

        least = per_unit([g.min_output_mw for g in generators])
        span = per_unit([g.capacity_mw for g in generators]) - least
        limits = (
            per_unit([g.ramp_up_mw_per_h for g in generators]) * horizon.step_h,
            per_unit([g.ramp_down_mw_per_h for g in generators]) * horizon.step_h,
            per_unit([g.startup_limit_mw for g in generators]) - least,
            per_unit([g.shutdown_limit_mw for g in generators]) - least,
        )
        up, down, first, last = (np.minimum(limit, span) for limit in limits)
        stays = np.array([horizon.steps_in(g.min_up_h) > 1 for g in generators])
        return cls(least, span, up, down, first, last, stays)


def add_ramps(f: Formulation, commitment: Commitment, generation: Generation) -> None:
    tree, unit = f.tree, UnitLimits.of(f)
    if all((limit == unit.span).all() for limit in (unit.up, unit.down, unit.first, unit.last)):
        return
    online, started, stopped = commitment.online, commitment.started, commitment.stopped

    def opening_above_min(window: Window) -> Floats:
        opening = window.opening
        return np.nan_to_num(opening.output_mw / f.base_mw - opening.online * unit.least)[None]

    before = at_parent(tree, generation.above_min, f.data(opening_above_min))
    opening_reserve = f.data(lambda window: window.opening.reserve_mw[None] / f.base_mw)
    reach_before = before + at_parent(tree, generation.reserve, opening_reserve)
    reach = generation.above_min + generation.reserve
    known = ~np.outer(tree.step == 0, np.isnan(f.window.opening.output_mw))

    staying = online - started
    most_rise = scaled(staying, unit.up) + scaled(started, np.minimum(unit.up, unit.first))
    most_fall = scaled(staying, unit.down) + scaled(stopped, np.minimum(unit.down, unit.last))
    f.at_most("ramp_up", reach - before, most_rise, known & (unit.up < unit.span))
    f.at_most(
        "ramp_down", before - generation.above_min, most_fall, known & (unit.down < unit.span)
    )

    # Where a unit cannot start and stop in successive steps, one row holds both limits.
    start_cut, stop_cut = unit.span - unit.first, unit.span - unit.last
    stopping = scaled(at_first_child(tree, stopped), stop_cut * unit.stays)
    f.at_most(
        "startup_limit",
        reach,
        scaled(online, unit.span) - scaled(started, start_cut) - stopping,
        (start_cut > 0) | (stop_cut * unit.stays > 0),
    )
    f.at_most(
        "shutdown_limit",
        reach_before,
        scaled(commitment.online_before, unit.span) - scaled(stopped, stop_cut),
        known & (stop_cut > 0) & ~np.outer(first_children(tree), unit.stays),
    )
