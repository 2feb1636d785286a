"""Sums along the path that leads to each node, reaching back before the window."""

from collections.abc import Sequence
from functools import lru_cache

import cvxpy as cp
import numpy as np
import scipy.sparse as sparse

from ufls_dsl.arrays import Bools, Ints
from ufls_dsl.compiler.matrices import Affine
from ufls_dsl.scenarios.tree import Tree


def look_back(tree: Tree, values: Affine, history: Affine, lags: Sequence[range]) -> Affine:
    """For each node and item, sum the values that lie `lags[item]` steps back.

    A lag of 0 is the node itself. Row k of `history` is k + 1 steps before the root.
    """
    depth = history.shape[0]
    matrices = [_lag_matrix(tree, depth, span) for span in lags]
    timeline = cp.vec(cp.vstack([values, history]), order="F")
    return cp.reshape(sparse.block_diag(matrices, format="csr") @ timeline, values.shape, order="F")


def at_parent(tree: Tree, values: Affine, opening: Affine) -> Affine:
    """Each node's parent's values. `opening`, a single row, stands before the root."""
    return _lag_matrix(tree, 1, range(1, 2)) @ cp.vstack([values, opening])


def first_children(tree: Tree) -> Bools:
    """The nodes that `at_first_child` reads."""
    return np.asarray((tree.step > 1) | ((tree.step == 1) & (tree.scenario == 0)))


def at_first_child(tree: Tree, values: Affine) -> Affine:
    """The values one step on, in the first branch where there are several. Zero at the leaves."""
    children = np.flatnonzero(first_children(tree))
    return _ones_at(tree.parent[children], children, (tree.size, tree.size)) @ values


@lru_cache(maxsize=64)
def _lag_matrix(tree: Tree, depth: int, span: range) -> sparse.csr_array:
    """[node, node or row of history]."""
    size = tree.size
    # Before the root comes the history, and before that a row that is dropped.
    earlier = np.concatenate([tree.parent, np.arange(size, size + depth) + 1, [size + depth]])
    earlier[0] = size
    nodes = reached = np.arange(size)
    rows, columns = [nodes[:0]], [nodes[:0]]
    for lag in range(min(span.stop, tree.steps + depth)):
        if lag in span:
            known = reached < size + depth
            rows.append(nodes[known])
            columns.append(reached[known])
        reached = earlier[reached]
    return _ones_at(np.concatenate(rows), np.concatenate(columns), (size, size + depth))


def _ones_at(rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
