"""Turn a cvxpy problem into a `Program`, once, for any values of its parameters.

Calling the solvers from here, rather than through cvxpy's interfaces, keeps what those lose: rows
without variables, honest statuses, and a solver that lives on between windows. Such a solver does
not presolve, so fixed variables are folded away here, and rows of one variable become bounds.
"""

from collections.abc import Collection, Iterable, Mapping

import cvxpy as cp
import numpy as np
import scipy.sparse as sparse

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.compiler.cone_tensor import ConeTensor
from ufls_dsl.compiler.matrices import Affine
from ufls_dsl.solvers.program import FEASIBILITY, Program


class Lowering:
    def __init__(
        self, problem: cp.Problem, readouts: Mapping[str, Affine], keep: Iterable[cp.Variable] = ()
    ) -> None:
        """`readouts` can be evaluated at a solution. Variables to `keep` stay, even if fixed."""
        self._readouts = readouts
        expressions = {
            name: each
            for name, each in readouts.items()
            if isinstance(each, cp.Expression) and each.size
        }
        self._tensor = t = ConeTensor(problem, expressions)
        self._free = t.lower < t.upper
        for variable in keep:
            self._free[t.columns_of(variable)] = True
        self._position = np.where(self._free, np.cumsum(self._free) - 1, -1)
        self.width = width = int(self._free.sum())
        height = t.objective + 1

        # Each constant, and each entry of the matrix, is a linear function of the parameters.
        fixed = ~np.append(self._free, False)[t.column]
        folded = t.value[fixed] * np.append(t.lower, 1.0)[t.column[fixed]]
        self._constants = sparse.csr_array(
            (folded, (t.row[fixed], t.parameter[fixed])), shape=(height, t.parameter_count)
        )
        places, entry = np.unique(
            self._position[t.column[~fixed]] * height + t.row[~fixed], return_inverse=True
        )
        self._entries = sparse.csr_array(
            (t.value[~fixed], (entry, t.parameter[~fixed])), shape=(len(places), t.parameter_count)
        )
        column, row = np.divmod(places, height)
        # Its values number the entries from 1, so any slice of it says where its values come from.
        layout = sparse.csr_array((np.arange(len(places)) + 1, (row, column)), (height, width))

        varying = np.diff(self._entries[:, :-1].indptr) > 0
        steady = np.bincount(row[varying], minlength=height) == 0
        length = np.diff(layout.indptr)
        self._empty_rows = np.flatnonzero(t.linear & (length == 0))
        self._bound_rows = np.flatnonzero(t.linear & (length == 1) & steady)
        self._rows = np.flatnonzero(t.linear & ((length > 1) | ((length == 1) & ~steady)))
        self._readout_rows = np.concatenate([row[:0], *t.readout_rows.values()])
        self._matrix, self._bounds = layout[self._rows].tocsc(), layout[self._bound_rows]
        self._cones, self._cost = layout[t.cone_rows], layout[[t.objective]]
        self._readout_matrix = layout[self._readout_rows]

    def program(self, parameters: Mapping[int, Floats]) -> Program:
        """The problem at these values, by parameter id. Other parameters keep their own."""
        t = self._tensor
        values = np.ones(t.parameter_count)
        for parameter in t.parameters:
            given: Affine = parameters.get(parameter.id, parameter.value)
            first = t.first_parameter[parameter.id]
            values[first : first + parameter.size] = np.ravel(given, order="F")
        self._entry_values = entries = np.concatenate([[0.0], self._entries @ values])
        self._constant_values = constants = self._constants @ values

        lower, upper, integer = t.lower[self._free], t.upper[self._free], t.integer[self._free]
        slope, columns = entries[self._bounds.data], self._bounds.indices
        end, both = -constants[self._bound_rows] / slope, t.equality[self._bound_rows]
        np.maximum.at(lower, columns, np.where((slope > 0) | both, end, -np.inf))
        np.minimum.at(upper, columns, np.where((slope < 0) | both, end, np.inf))
        lower[integer] = np.ceil(lower[integer] - FEASIBILITY)
        upper[integer] = np.floor(upper[integer] + FEASIBILITY)
        alone = constants[self._empty_rows]
        missed = np.where(t.equality[self._empty_rows], abs(alone), -alone)

        row_lower = -constants[self._rows]
        cost = np.zeros(len(lower))
        cost[self._cost.indices] = entries[self._cost.data]
        return Program(
            cost=cost,
            offset=float(constants[t.objective]),
            matrix=_filled(self._matrix, entries),
            row_lower=row_lower,
            row_upper=np.where(t.equality[self._rows], row_lower, np.inf),
            lower=np.minimum(lower, upper),
            upper=upper,
            integer=integer,
            cone_matrix=_filled(self._cones, entries),
            cone_offset=constants[t.cone_rows],
            cone_sizes=t.cone_sizes,
            contradictory=bool((missed > FEASIBILITY).any() or (lower > upper + FEASIBILITY).any()),
        )

    @property
    def cones(self) -> int:
        return len(self._tensor.cone_sizes)

    def read(self, x: Floats, names: Collection[str] | None = None) -> dict[str, Floats]:
        """The readouts, or those named, at a solution of the latest program."""
        values = np.zeros(self._tensor.objective)
        values[self._readout_rows] = (
            _filled(self._readout_matrix, self._entry_values) @ x
            + self._constant_values[self._readout_rows]
        )
        rows = self._tensor.readout_rows
        return {
            name: values[rows[name]].reshape(each.shape)
            if name in rows
            else (np.zeros(each.shape) if 0 in each.shape else each)
            for name, each in self._readouts.items()
            if names is None or name in names
        }

    def affine(self, name: str) -> tuple[sparse.csr_array, Floats]:
        """A readout of the latest program, flattened, as matrix·x + constant."""
        rows = self._tensor.readout_rows[name]
        own = _filled(self._readout_matrix, self._entry_values)[np.isin(self._readout_rows, rows)]
        return own, self._constant_values[rows]

    def rows_of(self, constraints: Iterable[cp.Constraint]) -> Bools:
        """By row of the program: whether it comes from one of these."""
        own = np.zeros(self._tensor.objective + 1, dtype=bool)
        for constraint in constraints:
            own[self._tensor.rows_of.get(constraint.id, [])] = True
        return own[self._rows]

    def columns_of(self, variable: cp.Variable) -> Ints:
        """Each entry's position in x, or −1 if it is fixed."""
        return self._position[self._tensor.columns_of(variable)]

    def column_names(self) -> list[str]:
        names = np.empty(self._tensor.columns, dtype=object)
        seen: dict[str, int] = {}
        for variable in self._tensor.variables:
            seen[variable.name()] = count = seen.get(variable.name(), 0) + 1
            stem = variable.name() + (str(count) if count > 1 else "")
            for index, column in np.ndenumerate(self._tensor.columns_of(variable)):
                names[column] = "_".join(map(str, (stem, *index)))
        return list(names[self._free])

    def assign(self, x: Floats) -> None:
        """Give the cvxpy variables their values."""
        every = self._tensor.lower.copy()
        every[self._free] = x
        for variable in self._tensor.variables:
            variable.save_value(every[self._tensor.columns_of(variable)])


def _filled(layout: Affine, entries: Floats) -> Affine:
    return type(layout)((entries[layout.data], layout.indices, layout.indptr), shape=layout.shape)
