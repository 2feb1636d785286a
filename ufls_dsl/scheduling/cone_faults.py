"""The cones of `convexification = paper`, as the search takes them."""

import numpy as np

from ufls_dsl.arrays import Ints
from ufls_dsl.scheduling.open_faults import entries_by_fault
from ufls_dsl.search.nadir.cones import ConeFaults
from ufls_dsl.solvers.program import Program

# From a cone's rows a + b, 2·r and b − a, as `Formulation.rotated_cone` has them, to b, a and r.
TO_SIDES = np.array([[0.5, 0.0, 0.5], [0.5, 0.0, -0.5], [0.0, 0.5, 0.0]])


def cone_faults(program: Program, node: Ints, steady: bool) -> ConeFaults:
    """`node` is by column."""
    count, entries = len(program.cone_sizes), program.cone_matrix.tocoo()
    cone, row = np.divmod(entries.row.astype(np.int64), 3)
    columns, place = entries_by_fault(cone, entries.col.astype(np.int64), count)
    slopes = np.zeros((count, 3, columns.shape[1]))
    slopes[cone, row, place] = entries.data
    return ConeFaults(
        node=node[columns[:, 0]],
        columns=columns,
        shed=np.zeros((count, 0)),
        shed_columns=np.zeros((count, 0), dtype=np.int64),
        credit_column=np.full(count, -1),
        slopes=TO_SIDES @ slopes,
        constants=program.cone_offset.reshape(count, 3) @ TO_SIDES.T,
        steady=steady,
    )
