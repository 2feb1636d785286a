"""A choice among line segments, each belonging to a UFLS level.

The chosen point is a weighted mean of the segments' ends. That is the convex hull of the choice,
so no big-M lets a relaxed node buy load shedding more cheaply than it must.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Affine, Formulation, membership, row_sums
from ufls_dsl.compiler.security.levels import shed_mw, tracks_demand, usable_levels
from ufls_dsl.scenarios.window import Window


class Segments(NamedTuple):
    """The two coordinates of each end, by [node, segment, end]."""

    x: Floats
    y: Floats


@dataclass(frozen=True, eq=False)
class Choice:
    x: Affine
    y: Affine
    unarmed_x: Affine  # x if the segment of level 0 is chosen, else 0
    level: Affine  # [node, level − 1]: 1 at the level chosen


def add_choice(
    f: Formulation,
    nodes: slice,
    unarmed: Segments,
    armed: Callable[[int, Floats], Segments],
) -> Choice:
    """`armed` gives the segments of a level from the MW that it sheds at each node."""
    model = f.model
    levels = usable_levels(model)

    def by_level(window: Window) -> list[Segments]:
        shed = shed_mw(model, window.demand_mw[nodes])
        first = Segments(*(np.broadcast_to(end, (len(shed), 1, 2)) for end in unarmed))
        return [first, *(armed(level, shed[:, level - 1]) for level in levels)]

    def coordinates(window: Window) -> Floats:
        x, y = (np.concatenate(ends, axis=1) for ends in zip(*by_level(window), strict=True))
        return np.hstack([x.reshape(len(x), -1), y.reshape(len(y), -1)])

    level_of = np.repeat([0, *levels], [part.x.shape[1] for part in by_level(f.window)])
    count = len(level_of)
    ends = f.data(coordinates, varies=tracks_demand(model))
    weight = f.variable("end_weight", 2 * count, upper=1.0, nodes=nodes)
    chosen = weight @ membership(np.arange(2 * count) // 2, count)
    if f.tree.whole_units[nodes].all():
        unshed = f.variable("unarmed", 1, upper=1.0, whole=True, nodes=nodes)
        tangent = f.variable("tangent", count - 1, upper=1.0, whole=True, nodes=nodes)
        option = cp.hstack([unshed, tangent])
        f.equal("option_ends", chosen, option)
        chosen = option
    f.equal("one_option", row_sums(chosen), 1.0)
    return Choice(
        x=row_sums(weight, ends[:, : 2 * count]),
        y=row_sums(weight, ends[:, 2 * count :]),
        unarmed_x=weight[:, :2] @ unarmed.x,
        level=chosen @ membership(level_of - 1, len(model.tiers)),
    )
