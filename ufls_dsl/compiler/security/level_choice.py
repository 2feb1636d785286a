"""A choice among line segments, each belonging to a UFLS level.

The chosen point is a weighted mean of the segments' ends. That is the convex hull of the choice,
so no big-M lets a relaxed node buy load shedding more cheaply than it must.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, membership, row_sums
from ufls_dsl.compiler.roles import Role
from ufls_dsl.compiler.security.levels import relief_mw, tracks_demand, usable_levels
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


def add_choice(
    f: Formulation,
    nodes: slice,
    sheds: Affine,
    unarmed: Segments,
    armed: Callable[[int, Floats], Segments],
) -> Choice:
    """A point on a segment of the level in `sheds`, whose segments `armed` gives from its MW."""
    model = f.model
    levels = usable_levels(model)

    def by_level(window: Window) -> list[Segments]:
        shed = relief_mw(model, window.demand_mw[nodes])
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
    f.equal("one_option", chosen[:, 0] + row_sums(sheds), 1.0)
    chosen = chosen[:, 1:]
    if f.tree.whole_units[nodes].all() and count - 1 > len(levels):
        tangent = f.variable(
            "tangent", count - 1, upper=1.0, whole=True, nodes=nodes, role=Role.OPTION
        )
        f.equal("option_ends", chosen, tangent)
        chosen = tangent
    of_level = membership(level_of[1:] - 1, len(model.tiers))
    f.equal("one_option", chosen @ of_level, sheds, of_level.any(axis=0))
    return Choice(
        x=row_sums(weight, ends[:, : 2 * count]),
        y=row_sums(weight, ends[:, 2 * count :]),
        unarmed_x=weight[:, :2] @ unarmed.x,
    )
