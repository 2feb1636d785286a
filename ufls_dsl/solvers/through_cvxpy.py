"""Any other solver that cvxpy can call. Clarabel, for prices, is one of them."""

import warnings
from typing import Any

import cvxpy as cp
import numpy as np

from ufls_dsl.arrays import Ints
from ufls_dsl.solvers.program import Answer, Limits, Program

# Each solver's names for the relative gap and the time limit in seconds, and where they go.
OPTION_NAMES = {
    "COPT": ("RelGap", "TimeLimit", None),
    "CPLEX": ("mip.tolerances.mipgap", "timelimit", "cplex_params"),
    "GUROBI": ("MIPGap", "TimeLimit", None),
    "MOSEK": ("MSK_DPAR_MIO_TOL_REL_GAP", "MSK_DPAR_OPTIMIZER_MAX_TIME", "mosek_params"),
    "XPRESS": ("miprelstop", "timelimit", None),
}
FEASIBILITY = 1e-4


def solve_through_cvxpy(solver: str, program: Program, limits: Limits) -> Answer:
    integers = np.nonzero(program.integer) if program.integer.any() else False
    x = cp.Variable(len(program.cost), integer=integers)
    # Fixed variables get a row of their own, whose dual is their reduced cost.
    fixed = np.flatnonzero(program.lower == program.upper)
    held = x[fixed] == program.lower[fixed]
    constraints = [held, *_rows(program, x), *_cones(program, x)]
    problem = cp.Problem(
        cp.Minimize(program.cost @ x + program.offset), [c for c in constraints if c.size]
    )
    try:
        with warnings.catch_warnings(action="ignore"):  # the status says the same
            problem.solve(solver=solver, **_options(solver, limits))
    except Exception as error:  # each solver has its own, for licences and limits too
        return Answer("no_solution", str(error).strip() or type(error).__name__)

    native = str(problem.status)
    if native in (cp.INFEASIBLE, cp.INFEASIBLE_INACCURATE, cp.settings.INFEASIBLE_OR_UNBOUNDED):
        return Answer("infeasible", native)
    if x.value is None or any(np.max(c.violation()) > FEASIBILITY for c in problem.constraints):
        return Answer("no_solution", native)
    values = np.asarray(x.value)
    objective = float(program.cost @ values + program.offset)
    reduced_costs = np.zeros(len(values))
    if len(fixed) and held.dual_value is not None:
        reduced_costs[fixed] = -held.dual_value
    return Answer(
        "optimal" if native == cp.OPTIMAL else "feasible",
        native,
        x=values,
        objective=objective,
        bound=objective - _open_gap(problem),
        reduced_costs=None if integers else reduced_costs,
    )


def _rows(program: Program, x: cp.Variable) -> list[cp.Constraint]:
    matrix, equal = program.matrix.tocsr(), program.row_lower == program.row_upper
    free = program.lower < program.upper
    above, below = (np.flatnonzero(free & np.isfinite(e)) for e in (program.lower, program.upper))
    return [
        matrix[equal] @ x == program.row_lower[equal],
        matrix[~equal] @ x >= program.row_lower[~equal],
        x[above] >= program.lower[above],
        x[below] <= program.upper[below],
    ]


def _cones(program: Program, x: cp.Variable) -> list[cp.Constraint]:
    def entries(rows: Ints) -> cp.Expression:
        expression: cp.Expression = program.cone_matrix[rows] @ x + program.cone_offset[rows]
        return expression

    starts = np.cumsum(program.cone_sizes) - program.cone_sizes
    cones: list[cp.Constraint] = []
    for size in np.unique(program.cone_sizes):
        first = starts[program.cone_sizes == size]
        rest = cp.vstack([entries(first + at) for at in range(1, size)])
        cones.append(cp.SOC(entries(first), rest, axis=0))
    return cones


def _options(solver: str, limits: Limits) -> dict[str, Any]:
    if solver not in OPTION_NAMES:
        return {}
    gap, time_limit, group = OPTION_NAMES[solver]
    options = {gap: limits.gap}
    if limits.time_limit_s is not None:
        options[time_limit] = limits.time_limit_s
    return options if group is None else {group: options}


def _open_gap(problem: cp.Problem) -> float:
    """How far the best bound is below the objective. Few of cvxpy's interfaces pass it on."""
    if not problem.is_mixed_integer():
        return 0.0 if problem.status == cp.OPTIMAL else np.nan
    native: Any = problem.solver_stats.extra_stats
    gurobi = problem.solver_stats.solver_name == cp.GUROBI
    return float(native.ObjVal - native.ObjBound) if gurobi else np.nan
