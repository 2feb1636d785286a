"""Ramp, start-up and shut-down limits, in the tight form of Knueven, Ostrowski and Watson (2020).

A class is limited as a whole, by the sum of its units' limits.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, scaled
from ufls_dsl.compiler.plant.commitment import EDGE_MINIMUMS, UNIT_LIMITS, Commitment
from ufls_dsl.compiler.plant.generation import Generation
from ufls_dsl.compiler.plant.tree_paths import at_first_child, at_parent, first_children
from ufls_dsl.compiler.slack_weights import OWN_LIMIT
from ufls_dsl.scenarios.window import Window

NO_LIMIT = 1e30


@dataclass(frozen=True, eq=False)
class UnitLimits:
    """For one unit, above its minimum output, as `Varying` gives them. No limit is the span."""

    least: Floats
    span: Floats
    up: Floats  # in one step
    down: Floats
    first: Floats  # in the first step online
    last: Floats
    least_first: Floats
    least_last: Floats

    @classmethod
    def of(cls, f: Formulation, window: Window, before: bool = False) -> "UnitLimits":
        """At each node, or at its parent."""

        def read(setting: str, absent: float) -> Floats:
            one = f.varying(setting, absent)
            unknown = one.most if setting == "generator.capacity" else None
            return (one.before(window, unknown) if before else one.at(window)) / f.base_mw

        capacity, least, up, down, first, last = (read(name, NO_LIMIT) for name in UNIT_LIMITS)
        span, step_h = capacity - least, f.model.horizon.step_h
        first, last = (np.minimum(limit - least, span) for limit in (first, last))
        least_first, least_last = (read(name, 0.0) - least for name in EDGE_MINIMUMS)
        return cls(least, span, up * step_h, down * step_h, first, last, least_first, least_last)


def stays_two_steps(f: Formulation) -> Bools:
    """By class: a unit's first step online cannot also be its last."""
    generators, steps_in = f.model.generators, f.model.horizon.steps_in
    return np.array([steps_in(g.min_up_h) > 1 and g.available_units is None for g in generators])


def add_ramps(f: Formulation, commitment: Commitment, generation: Generation) -> None:
    tree, unit, stays = f.tree, UnitLimits.of(f, f.window), stays_two_steps(f)
    changes = np.any([f.varying(name).varies for name in UNIT_LIMITS], axis=0)
    rises, falls, starts, stops = (
        f.varying(name).given & (changes | np.atleast_2d(limit < unit.span)[0])
        for name, limit in zip(
            UNIT_LIMITS[2:], (unit.up, unit.down, unit.first, unit.last), strict=True
        )
    )
    jumps, drops = (f.varying(name, 0.0).given for name in EDGE_MINIMUMS)
    if not (rises | falls | starts | stops | jumps | drops).any():
        return
    online, started, shut_down = commitment.online, commitment.started, commitment.shut_down

    def times(counts: Affine, limit: Callable[[UnitLimits, UnitLimits], Floats]) -> Affine:
        """`limit` takes a unit's limits at the node, and those at its parent."""
        return scaled(
            counts, f.coefficients(lambda w: limit(UnitLimits.of(f, w), UnitLimits.of(f, w, True)))
        )

    def missed_by(limit: str, where: Bools) -> Affine:
        names = [g.name for g in f.model.generators]
        most_mw = np.array([max(g.units * g.rating_mw, f.base_mw) for g in f.model.generators])
        return f.slacks_by_plant(limit, names, 2 * most_mw, OWN_LIMIT, where)

    def opening_above_min(window: Window) -> Floats:
        opening = window.opening
        least = np.atleast_2d(f.varying("generator.min_output").before(window))[0] / f.base_mw
        above: Floats = np.nan_to_num(opening.output_mw / f.base_mw - opening.online * least)
        return above[None]

    before = at_parent(tree, generation.above_min, f.data(opening_above_min))
    opening_reserve = f.data(lambda window: window.opening.reserve_mw[None] / f.base_mw)
    reach_before = before + at_parent(tree, generation.reserve, opening_reserve)
    reach = generation.above_min + generation.reserve
    known = ~np.outer(tree.step == 0, np.isnan(f.window.opening.output_mw))

    # A unit that stays online spends part of its ramp on any change in its minimum.
    staying = online - started
    most_rise = times(staying, lambda u, was: np.minimum(u.up - (u.least - was.least), u.span))
    most_rise += times(started, lambda u, _: np.where(jumps, u.first, np.minimum(u.up, u.first)))
    most_fall = times(staying, lambda u, was: np.minimum(u.down + (u.least - was.least), was.span))
    most_fall += times(
        shut_down, lambda u, was: np.where(drops, was.last, np.minimum(u.down, was.last))
    )
    if commitment.withdrawn is not None:
        most_fall += times(commitment.withdrawn, lambda _, was: was.span)
    most_rise += missed_by("ramp_up", rises)
    most_fall += missed_by("ramp_down", falls)
    f.at_most("ramp_up", reach - before, most_rise, known & rises)
    f.at_most("ramp_down", before - generation.above_min, most_fall, known & falls)
    if (jumps | drops).any():
        least = times(started, lambda u, _: u.least_first) - missed_by("startup_min", jumps)
        f.at_most("startup_min", least, generation.above_min, jumps)
        least = times(shut_down, lambda _, was: was.least_last) - missed_by("shutdown_min", drops)
        f.at_most("shutdown_min", least, before, known & drops)

    # Where a unit cannot start and stop in successive steps, one row holds both limits.
    most = times(online, lambda u, _: u.span) - times(started, lambda u, _: u.span - u.first)
    most -= times(at_first_child(tree, shut_down), lambda u, _: (u.span - u.last) * stays)
    last_step = missed_by("shutdown_limit", stops)
    most += missed_by("startup_limit", starts)
    if f.form.elastic and (stops & stays).any():
        most += scaled(at_first_child(tree, last_step), stays)
    f.at_most("startup_limit", reach, most, starts | (stops & stays))
    most = times(commitment.online_before, lambda _, was: was.span)
    most -= times(shut_down, lambda _, was: was.span - was.last)
    alone = known & stops & ~np.outer(first_children(tree), stays)
    f.at_most("shutdown_limit", reach_before, most + last_step, alone)
