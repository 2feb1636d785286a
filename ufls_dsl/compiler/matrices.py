"""Arithmetic on matrices of [node, item], which may hold decisions or plain numbers."""

from typing import Any, TypeAlias

import cvxpy as cp
import numpy as np
import scipy.sparse as sparse
from numpy.typing import ArrayLike

from ufls_dsl.arrays import Floats

# A cvxpy expression, or plain numbers where nothing is left to decide.
Affine: TypeAlias = Any


def scaled(matrix: Affine, factors: Affine) -> Affine:
    """Multiply by factors that are given by column, or by [node, column]."""
    if len(getattr(factors, "shape", ())) == 2:
        return cp.multiply(factors, matrix)
    return matrix @ sparse.diags_array(np.asarray(factors, dtype=float)).tocsc()


def membership(groups: ArrayLike, count: int) -> Floats:
    """[item, group]: a product with it sums items by group. An item of group −1 is in none."""
    return np.asarray(np.equal.outer(np.asarray(groups), np.arange(count)), dtype=float)


def row_sums(matrix: Affine, weights: Affine = None) -> Affine:
    """Sum over items, with weights by item or by node and item."""
    if weights is not None and len(weights.shape) == 2:
        return cp.sum(cp.multiply(weights, matrix), axis=1)
    return matrix @ (np.ones(matrix.shape[1]) if weights is None else weights)


def as_column(values: Affine) -> Affine:
    """[node, 1]."""
    return values.reshape((values.size, 1), order="F")


def side_by_side(columns: list[Affine], nodes: int) -> Affine:
    """[node, column]."""
    if any(isinstance(column, cp.Expression) for column in columns):
        return cp.vstack(columns).T
    return np.array(columns).reshape(-1, nodes).T


def entries(expression: Affine, where: ArrayLike) -> cp.Expression | None:
    """Those at which `where` is true, as a vector. None if there are none."""
    chosen = np.flatnonzero(np.broadcast_to(where, expression.shape))
    if not len(chosen):
        return None
    flat: cp.Expression = cp.vec(expression, order="C")
    if len(chosen) == flat.size:
        return flat
    picker: cp.Expression = sparse.eye_array(flat.size, format="csr")[chosen] @ flat
    return picker
