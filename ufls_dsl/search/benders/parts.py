"""Cut the same rows and columns out of one program after another."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sparse

from ufls_dsl.arrays import Ints
from ufls_dsl.solvers.program import Program


def numbered(matrix: sparse.csc_array) -> sparse.csc_array:
    """Its layout: the values number the entries from 1."""
    return sparse.csc_array(
        (np.arange(matrix.nnz) + 1, matrix.indices, matrix.indptr), matrix.shape
    )


class Part:
    """Some rows and columns of any program of one layout."""

    def __init__(self, layout: sparse.csc_array, rows: Ints, columns: Ints) -> None:
        self.rows, self.columns, self._layout = rows, columns, layout[:, columns][rows]

    def of(self, whole: Program) -> Program:
        layout, rows, columns = self._layout, self.rows, self.columns
        entries = whole.matrix.data[layout.data - 1]
        return replace(
            whole,
            cost=whole.cost[columns],
            offset=0.0,
            matrix=sparse.csc_array((entries, layout.indices, layout.indptr), shape=layout.shape),
            row_lower=whole.row_lower[rows],
            row_upper=whole.row_upper[rows],
            lower=whole.lower[columns],
            upper=whole.upper[columns],
            integer=whole.integer[columns],
        )
