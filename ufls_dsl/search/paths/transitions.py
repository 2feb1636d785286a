"""Read from a window's linking rows how units online and stored energy change from step to step.

A row that is not of the expected form is left to its dual. That keeps the bound true, and weaker.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.search.steps.parts import Parts


class Row(NamedTuple):
    """A linking equality, as state − parent's state = constant + slopes·x[columns]."""

    place: int  # among the linking rows
    constant: float
    columns: Ints
    slopes: Floats


def transition_rows(parts: Parts, state: Ints) -> Iterator[Row | None]:
    """By node, for a state whose column at each node is given."""
    problem, by_column = parts.problem, parts.linking.tocsc()
    is_equality = parts.sides == problem.program.row_upper[parts.linking_rows]
    for node, column in enumerate(state.tolist()):
        expected = {column: 1.0} | ({int(state[problem.parent[node]]): -1.0} if node else {})
        places = by_column.indices[by_column.indptr[column] : by_column.indptr[column + 1]]
        rows = (_as_transition(parts, at, state, expected) for at in places[is_equality[places]])
        yield next(filter(None, rows), None)


def _as_transition(parts: Parts, place: int, state: Ints, expected: dict[int, float]) -> Row | None:
    entries = slice(*parts.linking.indptr[place : place + 2])
    columns, values = parts.linking.indices[entries], parts.linking.data[entries]
    own, size = np.isin(columns, state), values[columns == next(iter(expected))][0]
    if dict(zip(columns[own].tolist(), (values[own] / size).tolist(), strict=True)) != expected:
        return None
    return Row(place, parts.sides[place] / size, columns[~own].astype(int), -values[~own] / size)


def switching_costs(parts: Parts, online: Ints, reduced_costs: Floats) -> Floats:
    """[node, (one unit more, one unit fewer)]: the least reduced cost of that start or stop."""
    lower, costs = parts.problem.program.lower, np.zeros((len(online), 2))
    rows = {
        node: row
        for node, row in enumerate(transition_rows(parts, online))
        if node and row and not row.constant
        if (parts.owner[row.columns] < 0).all() and not lower[row.columns].any()
    }
    # An order that is placed before the scenarios part serves them all, so they share its cost.
    uses = np.zeros(len(lower))
    for row in rows.values():
        uses[row.columns] += 1
    for node, row in rows.items():
        each = np.maximum(reduced_costs[row.columns], 0) / uses[row.columns] / abs(row.slopes)
        costs[node] = [each[way * row.slopes > 0].min(initial=np.inf) for way in (1, -1)]
    return costs
