"""Any other solver that cvxpy can call. Clarabel, for prices, is one of them."""

import time
import warnings
from contextlib import suppress
from functools import partial

import cvxpy as cp
import numpy as np

from ufls_dsl.arrays import Ints
from ufls_dsl.solvers.dialects import DIALECTS, Ending
from ufls_dsl.solvers.interrupts import keeping_ctrl_c, run_or_abandon
from ufls_dsl.solvers.program import Answer, Limits, Program

FEASIBILITY = 1e-4
# Not INFEASIBLE_INACCURATE, which is also cvxpy's word for a limit reached with no solution.
NO_OPTIMUM = (cp.INFEASIBLE, cp.settings.INFEASIBLE_OR_UNBOUNDED, cp.UNBOUNDED)


def solve_through_cvxpy(solver: str, program: Program, limits: Limits) -> Answer:
    integers = np.nonzero(program.integer) if program.integer.any() else False
    x = cp.Variable(len(program.cost), integer=integers)
    # Fixed variables get a row of their own, whose dual is their reduced cost.
    fixed = np.flatnonzero(program.lower == program.upper)
    held = x[fixed] == program.lower[fixed]
    constraints = [held, *_rows(program, x), *_cones(program, x)]
    objective = program.cost @ x
    if integers and program.offset:  # cvxpy keeps a constant back, but the gap is a share of it too
        one = cp.Variable()
        objective, constraints = objective + program.offset * one, [*constraints, one == 1]
    problem = cp.Problem(cp.Minimize(objective), [c for c in constraints if c.size])
    try:
        with warnings.catch_warnings(action="ignore"):  # the status says the same
            ending = _solve(problem, solver, limits)
    except Exception as error:  # each solver has its own, for licences and limits too
        return Answer("no_solution", str(error).strip() or type(error).__name__)

    status = problem.status or cp.SOLVER_ERROR
    if status in NO_OPTIMUM:
        return Answer("infeasible", status, may_be_unbounded=status != cp.INFEASIBLE)
    undecided = status == cp.INFEASIBLE_INACCURATE
    native = ending.reason or ("stopped with no solution" if undecided else status)
    if x.value is None or any(np.max(c.violation()) > FEASIBILITY for c in problem.constraints):
        return Answer("no_solution", native, interrupted=ending.interrupted)
    values = np.asarray(x.value)
    cost = float(program.cost @ values + program.offset)
    bound = cost if status == cp.OPTIMAL and not integers else cost - ending.open_gap
    reduced_costs = np.zeros(len(values))
    if len(fixed) and held.dual_value is not None:
        reduced_costs[fixed] = -held.dual_value
    return Answer(
        "optimal" if status == cp.OPTIMAL else "feasible",
        native,
        x=values,
        objective=cost,
        bound=bound if np.isfinite(bound) else np.nan,
        reduced_costs=None if integers else reduced_costs,
        interrupted=ending.interrupted,
    )


def _solve(problem: cp.Problem, solver: str, limits: Limits) -> Ending:
    """`problem.solve` in its parts, since it hides why a search ended."""
    began, dialect = time.perf_counter(), DIALECTS.get(solver)
    data, chain, inverse = problem.get_problem_data(solver, solver_opts={})
    options = dialect.options(limits.since(began)) if dialect else {}
    search = partial(chain.solve_via_data, problem, data, solver_opts=options)
    with keeping_ctrl_c():
        raw = run_or_abandon(search) if solver == cp.SCIPY else search()  # nothing can stop SciPy
    with suppress(cp.SolverError):  # it leaves the problem with no status
        problem.unpack_results(raw, chain, inverse)
    ending = dialect.ending(raw) if dialect else Ending()
    out_of_time = dialect and limits.since(began).time_limit_s == 0
    if out_of_time and not ending.reason and problem.status != cp.OPTIMAL:
        return ending._replace(reason="time limit")
    return ending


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
