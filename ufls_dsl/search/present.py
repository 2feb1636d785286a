"""The whole-unit nodes alone, with the look-ahead's cost bounded by Benders cuts.

For any duals y of the look-ahead's rows, with d = cost − Aᵀy, weak duality gives
total cost ≥ yᵀb + d·x. The look-ahead's own part of d·x is at least its value at their bounds,
which leaves a row in the present's variables. A ray of an infeasible problem gives the same row
with the costs left out.
"""

import numpy as np
import scipy.sparse as sparse

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.solvers.program import FEASIBILITY, Program


class Present:
    """A small program whose last variable is the window's cost, above `offset`."""

    def __init__(self, window: Program, columns: Ints, offset: float) -> None:
        self._window, self._columns, self._offset = window, columns, offset
        self._later = np.ones(len(window.cost), dtype=bool)
        self._later[columns] = False
        entries = np.diff(window.matrix.indptr)
        self._later_rows = np.zeros(len(window.row_lower), dtype=bool)
        self._later_rows[window.matrix.indices[np.repeat(self._later, entries)]] = True
        own = ~self._later_rows
        rows = window.matrix[:, self._columns][own].toarray()
        self._rows = np.column_stack([rows, np.zeros(len(rows))])
        self._row_lower, self._row_upper = window.row_lower[own], window.row_upper[own]

    def cut(self, duals: Floats, feasible: bool) -> None:
        window, later = self._window, self._later
        duals = duals * self._later_rows
        if not feasible:
            duals /= abs(duals).max(initial=1e-9)
        reduced = window.cost * feasible - duals @ window.matrix
        matters = later & (abs(reduced) > FEASIBILITY)
        ends = np.where(reduced > 0, window.lower, window.upper)[matters]
        least = duals @ window.row_lower + reduced[matters] @ np.where(np.isinf(ends), 0.0, ends)
        least += (window.offset - self._offset) * feasible
        self._rows = np.vstack([self._rows, np.append(-reduced[self._columns], float(feasible))])
        self._row_lower = np.append(self._row_lower, least)
        self._row_upper = np.append(self._row_upper, np.inf)

    def program(self) -> Program:
        window, columns = self._window, self._columns
        return Program(
            cost=np.append(np.zeros(len(columns)), 1.0),
            offset=self._offset,
            matrix=sparse.csc_array(self._rows),
            row_lower=self._row_lower,
            row_upper=self._row_upper,
            lower=np.append(window.lower[columns], 0.0),
            upper=np.append(window.upper[columns], np.inf),
            integer=np.append(window.integer[columns], False),
            cone_matrix=window.cone_matrix,
            cone_offset=window.cone_offset,
            cone_sizes=window.cone_sizes,
            contradictory=False,
        )
