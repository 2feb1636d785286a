"""Make programs from matrices, or by adding to another."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sparse
from numpy.typing import ArrayLike

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.solvers.program import Program


class Extension:
    """More rows and columns for a linear program. The new columns lie in [0, 1]."""

    def __init__(self, base: Program) -> None:
        self._base = base
        self._whole: list[bool] = []
        self._cost: list[float] = []
        self._columns: list[Ints] = [np.zeros(0, dtype=np.int64)]
        self._values: list[Floats] = [np.zeros(0)]
        self._sides: list[tuple[float, float]] = []

    def columns(self, count: int, whole: bool = False, cost: ArrayLike = 0.0) -> Ints:
        first = len(self._base.cost) + len(self._whole)
        self._whole += [whole] * count
        self._cost += np.broadcast_to(cost, count).tolist()
        return np.arange(first, first + count)

    def row(
        self, columns: ArrayLike, values: ArrayLike, lower: float, upper: float = np.inf
    ) -> None:
        slopes = np.asarray(values, dtype=float)
        present = abs(slopes) > 1e-12
        self._columns.append(np.asarray(columns, dtype=np.int64)[present])
        self._values.append(slopes[present])
        self._sides.append((lower, upper))

    def program(self) -> Program:
        base, more = self._base, len(self._whole)
        starts = np.cumsum([len(columns) for columns in self._columns])
        rows = sparse.csr_array(
            (np.concatenate(self._values), np.concatenate(self._columns), starts),
            shape=(len(self._sides), len(base.cost) + more),
        )
        own = sparse.hstack([base.matrix, sparse.csc_array((base.matrix.shape[0], more))])
        lower, upper = np.array(self._sides).reshape(-1, 2).T
        return replace(
            base,
            cost=np.append(base.cost, self._cost),
            matrix=sparse.csc_array(sparse.vstack([own, rows])),
            row_lower=np.append(base.row_lower, lower),
            row_upper=np.append(base.row_upper, upper),
            lower=np.append(base.lower, np.zeros(more)),
            upper=np.append(base.upper, np.ones(more)),
            integer=np.append(base.integer, np.array(self._whole, dtype=bool)),
            cone_matrix=sparse.csr_array((0, len(base.cost) + more)),
            start=None,
        )
