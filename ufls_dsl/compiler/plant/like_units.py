"""Totals over units of about one size, for the search to branch on. They change no answer.

Rounding one unit alone only moves its fraction to the next like it.
"""

import numpy as np

from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, membership
from ufls_dsl.compiler.roles import Role
from ufls_dsl.ir import Model

ALIKE = 0.85  # of the largest in a group


def like_groups(model: Model) -> list[list[int]]:
    """Groups of two or more committed classes, by position, the largest first."""
    sizes = {at: g.rating_mw for at, g in enumerate(model.generators) if g.committed}
    groups: list[list[int]] = []
    for at in sorted(sizes, key=sizes.__getitem__, reverse=True):
        if not groups or sizes[at] < ALIKE * sizes[groups[-1][0]]:
            groups.append([])
        groups[-1].append(at)
    return [group for group in groups if len(group) > 1]


def add_like_units(f: Formulation, counts: Affine) -> None:
    """`counts` are by [node, class]."""
    generators, groups = f.model.generators, like_groups(f.model)
    if not groups:
        return
    like = np.column_stack([membership(group, len(generators)).sum(axis=0) for group in groups])
    whole = slice(f.tree.whole_unit_nodes)
    total = f.variable(
        "like_units",
        len(groups),
        upper=[generator.units for generator in generators] @ like,
        whole=True,
        nodes=whole,
        role=Role.FLEET,
        size=[generators[group[0]].rating_mw for group in groups],
    )
    f.equal("like_units", total, counts[whole] @ like)
