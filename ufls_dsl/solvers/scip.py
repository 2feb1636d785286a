"""SCIP, through PySCIPOpt."""

import errno
import os
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyscipopt
import scipy.sparse as sparse
from pyscipopt.scip import Expr, ExprCons, Term

from ufls_dsl.solvers.interrupts import run_interruptibly
from ufls_dsl.solvers.program import Answer, Limits, Program

# With a schedule in hand, what is left is to raise the bound. Plain branching does that soonest.
WITH_A_START = {"branching/pscost/priority": 100_000, "separating/aggregation/freq": -1}


def solve_with_scip(program: Program, limits: Limits) -> Answer:
    if limits.time_limit_s == 0:
        return Answer("no_solution", "timelimit")
    began = time.perf_counter()
    scip, variables = _build(program)
    limits = limits.since(began).since(began)  # to free the model takes about as long again
    scip.setParam("limits/gap", limits.gap)
    scip.setParam("misc/catchctrlc", False)
    # Cuts alone handle these small cones; the nonlinear heuristics only take time.
    scip.setParam("nlp/disable", True)
    if limits.time_limit_s is not None:
        scip.setParam("limits/time", limits.time_limit_s)
    if limits.watch is not None:
        _report_gap(scip, limits.watch)
    if program.start is not None and len(program.start) == len(program.cost):
        start = scip.createSol()
        parts = program.cone_matrix @ program.start + program.cone_offset
        for variable, value in zip(variables, [*program.start, *parts], strict=True):
            start[variable] = value
        scip.addSol(start)
        for name, value in WITH_A_START.items():
            scip.setParam(name, value)
        scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
    interrupted = run_interruptibly(scip.optimizeNogil, scip.interruptSolve)

    native = scip.getStatus()
    if native in ("infeasible", "inforunbd", "unbounded"):
        return Answer("infeasible", native, may_be_unbounded=native != "infeasible")
    if not scip.getNSols():
        return Answer("no_solution", native, interrupted=interrupted)
    best = scip.getBestSol()
    bound = scip.getDualbound()
    return Answer(
        "optimal" if native in ("optimal", "gaplimit") else "feasible",
        native,
        x=np.array([best[variable] for variable in variables[: len(program.cost)]]),
        objective=scip.getObjVal(),
        bound=np.nan if scip.isInfinity(abs(bound)) else bound,
        interrupted=interrupted,
    )


def write_with_scip(program: Program, names: Sequence[str], path: Path) -> None:
    """The file's suffix picks its format."""
    scip, _ = _build(program, names)
    if program.contradictory:
        scip.addCons(scip.addVar("contradiction", lb=0, ub=0) >= 1)
    scip.writeProblem(str(path), verbose=False)
    # SCIP does not notice a failed write. Every format closes with END or ENDATA.
    if not path.read_bytes().rstrip().upper().endswith((b"\nEND", b"\nENDATA")):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(path))


def _report_gap(scip: Any, watch: Callable[[float, float], None]) -> None:
    def report(*_: object) -> None:
        if not scip.isInfinity(abs(cost := scip.getPrimalbound())):
            bound = scip.getDualbound()
            watch(cost, -np.inf if scip.isInfinity(abs(bound)) else bound)

    events = pyscipopt.SCIP_EVENTTYPE
    scip.attachEventHandlerCallback(report, [events.BESTSOLFOUND, events.NODESOLVED])


def _build(program: Program, names: Sequence[str] | None = None) -> tuple[Any, list[Any]]:
    """The model and its variables: the program's, and then one for each row of a cone."""
    scip = pyscipopt.Model("schedule")
    scip.hideOutput()
    columns = zip(
        names or [""] * len(program.cost),
        program.integer,
        program.lower.tolist(),
        program.upper.tolist(),
        program.cost.tolist(),
        strict=True,
    )
    variables = [
        scip.addVar(name, "I" if whole else "C", lb=_finite(lower), ub=_finite(upper), obj=cost)
        for name, whole, lower, upper, cost in columns
    ]
    scip.addObjoffset(program.offset)
    terms = [Term(variable) for variable in variables]
    sides = zip(program.row_lower.tolist(), program.row_upper.tolist(), strict=True)
    for row, (lower, upper) in zip(_rows(program.matrix.tocsr(), terms), sides, strict=True):
        scip.addCons(ExprCons(row, lhs=_finite(lower), rhs=_finite(upper)))

    entries = zip(_rows(program.cone_matrix, terms), program.cone_offset.tolist(), strict=True)
    for cone, size in enumerate(program.cone_sizes):
        parts = [scip.addVar(f"cone_{cone}_{at}", lb=None if at else 0) for at in range(size)]
        for part, (row, offset) in zip(parts, entries, strict=False):
            scip.addCons(part - row == offset)
        variables += parts
        square = pyscipopt.quicksum(part * part for part in parts[1:])
        if names is None:
            # Under the root, SCIP's tolerance is on a length rather than on its square.
            scip.addCons(pyscipopt.sqrt(square) <= parts[0])
        else:  # the only form that LP and MPS files can hold
            scip.addCons(square <= parts[0] * parts[0])
    return scip, variables


def _rows(matrix: sparse.csr_array, terms: list[Any]) -> list[Any]:
    columns, values, starts = matrix.indices.tolist(), matrix.data.tolist(), matrix.indptr.tolist()
    return [
        Expr({terms[columns[at]]: values[at] for at in range(starts[row], starts[row + 1])})
        for row in range(matrix.shape[0])
    ]


def _finite(bound: float) -> float | None:
    return None if abs(bound) == np.inf else bound
