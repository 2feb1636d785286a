"""cvxpy's reduction of a problem to a tensor that is linear in its parameters.

This is the only module that reads cvxpy's internals.
"""

from collections.abc import Collection, Mapping
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sparse
from cvxpy.constraints import NonNeg, Zero
from cvxpy.reductions.chain import Chain
from cvxpy.reductions.cvx_attr2constr import CvxAttr2Constr
from cvxpy.reductions.dcp2cone.cone_matrix_stuffing import ConeMatrixStuffing
from cvxpy.reductions.dcp2cone.dcp2cone import Dcp2Cone
from cvxpy.reductions.eval_params import EvalParams
from cvxpy.reductions.flip_objective import FlipObjective

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.diagnostics import InputError


class ConeTensor:
    """Every entry of the problem as (row, column, parameter, value), with rows ≥ 0 or = 0.

    The last column is the constant, and so is the last parameter. Row `objective` is the cost.
    """

    def __init__(self, problem: cp.Problem, readouts: Mapping[str, cp.Expression]) -> None:
        carriers = {name: NonNeg(cp.vec(each, order="C")) for name, each in readouts.items()}
        stuffed = _stuff(cp.Problem(problem.objective, [*problem.constraints, *carriers.values()]))
        self.columns: int = stuffed.x.size
        self.variables: list[cp.Variable] = stuffed.variables
        self.first_column: dict[int, int] = stuffed.var_id_to_col
        self.parameters: list[cp.Parameter] = stuffed.parameters
        self.first_parameter: dict[int, int] = stuffed.param_id_to_col
        self.parameter_count: int = stuffed.A.shape[1]

        if getattr(stuffed, "lb_tensor", None) is not None:  # some bound is a parameter
            stuffed.apply_parameters()
        self.lower, self.upper = (
            np.full(self.columns, default) if given is None else np.array(given, dtype=float)
            for given, default in ((stuffed.lower_bounds, -np.inf), (stuffed.upper_bounds, np.inf))
        )
        self.integer: Bools = np.zeros(self.columns, dtype=bool)
        self.integer[_flat(stuffed.x.integer_idx)] = True
        binary = _flat(stuffed.x.boolean_idx)
        self.integer[binary] = True
        self.lower[binary] = np.maximum(self.lower[binary], 0)
        self.upper[binary] = np.minimum(self.upper[binary], 1)

        self.objective: int = stuffed.constr_size
        self._sort_rows(stuffed.constraints, {each.id: name for name, each in carriers.items()})
        body, cost = sparse.coo_array(stuffed.A), sparse.coo_array(stuffed.q)
        column, row = np.divmod(body.row.astype(np.int64), self.objective)
        value = np.concatenate([body.data, cost.data])
        present = value != 0
        self.row: Ints = np.concatenate([row, np.full(cost.nnz, self.objective)])[present]
        self.column: Ints = np.concatenate([column, cost.row])[present]
        self.parameter: Ints = np.concatenate([body.col, cost.col])[present]
        self.value: Floats = value[present]

    def _sort_rows(self, constraints: list[cp.Constraint], readouts: dict[int, str]) -> None:
        self.equality: Bools = np.zeros(self.objective + 1, dtype=bool)
        self.linear: Bools = np.zeros(self.objective + 1, dtype=bool)
        self.readout_rows: dict[str, Ints] = {}
        self.rows_of: dict[int, Ints] = {}  # by constraint's id
        cones: list[Ints] = []
        first = 0
        for constraint in constraints:
            rows = np.arange(first, first + constraint.size)
            first += constraint.size
            self.rows_of[constraint.id] = rows
            if constraint.id in readouts:
                self.readout_rows[readouts[constraint.id]] = rows
            elif isinstance(constraint, Zero | NonNeg):
                self.linear[rows] = True
                self.equality[rows] = isinstance(constraint, Zero)
            elif isinstance(constraint, cp.SOC):
                count = constraint.args[0].size
                cones.extend(np.column_stack([rows[:count], rows[count:].reshape(count, -1)]))
            else:
                raise InputError.of(
                    f"the problem has a constraint of the kind {type(constraint).__name__}",
                    "only linear and second-order cone constraints can be added",
                )
        self.cone_rows: Ints = np.concatenate([np.zeros(0, dtype=np.int64), *cones])
        self.cone_sizes: Ints = np.array([len(cone) for cone in cones], dtype=np.int64)

    def columns_of(self, variable: cp.Variable) -> Ints:
        """The column of each entry, in the variable's shape."""
        columns = self.first_column[variable.id] + np.arange(variable.size)
        return columns.reshape(variable.shape, order="F")


def _stuff(problem: cp.Problem) -> Any:
    if not problem.is_dcp():
        raise InputError.of(
            "the problem is not convex by cvxpy's rules", "check what was added with `is_dcp()`"
        )
    reductions = [
        *([] if problem.is_dpp() else [EvalParams()]),
        *([FlipObjective()] if isinstance(problem.objective, cp.Maximize) else []),
        Dcp2Cone(),
        CvxAttr2Constr(reduce_bounds=False),
    ]
    conic = Chain(reductions=reductions).apply(problem)[0]
    try:
        return ConeMatrixStuffing(canon_backend=cp.COO_CANON_BACKEND).apply(conic)[0]
    except ValueError:
        # That back end is far quicker with many parameters, but cannot scale a zero expression.
        return ConeMatrixStuffing(canon_backend=cp.SCIPY_CANON_BACKEND).apply(conic)[0]


def _flat(indices: Collection[Any]) -> Ints:
    return np.array(indices, dtype=np.int64).ravel()
