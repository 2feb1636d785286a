"""HiGHS, through highspy. It takes linear problems only."""

from threading import Event, local
from typing import Any

import highspy
import numpy as np

from ufls_dsl.diagnostics import InputError
from ufls_dsl.solvers.interrupts import run_interruptibly
from ufls_dsl.solvers.program import Answer, Limits, Program

OPTIMAL = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kModelEmpty)
MAY_BE_UNBOUNDED = (
    highspy.HighsModelStatus.kUnbounded,
    highspy.HighsModelStatus.kUnboundedOrInfeasible,
)
# Neither heuristic repays its time once there is a good schedule, or a close relaxation.
LEAN = {"mip_find_analytic_centre": False, "mip_heuristic_run_feasibility_jump": False}


class _Highs(highspy.Highs):
    """Runs with a scheduler of its own, and leaves none behind.

    HiGHS keeps a scheduler for each calling thread, and refuses a run whose `threads` differs from
    that of the run before, which may be the user's. On Windows, a thread that ends while it still
    has a scheduler can deadlock, so highspy's own solver thread resets it too.
    """

    _this_thread = local()

    def run(self) -> highspy.HighsStatus:
        if getattr(self._this_thread, "running", False):  # in a callback; the scheduler is in use
            return super().run()
        reset = getattr(self, "resetThreadScheduler", self.resetGlobalScheduler)  # its older name
        reset(False)
        try:
            self._this_thread.running = True
            return super().run()
        finally:
            self._this_thread.running = False
            reset(False)


def new_highs() -> Any:
    highs = _Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)  # it ignores OMP_NUM_THREADS, and would take half the cores
    return highs


def pass_program(highs: Any, program: Program) -> None:
    if len(program.cone_sizes):
        raise InputError.of(
            "HiGHS cannot solve a problem with cone constraints",
            "add only linear constraints, or use the solver `scip`",
        )
    matrix = program.matrix
    highs.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        program.offset,
        program.cost,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        program.integer.astype(np.int32),
    )


def solve_with_highs(program: Program, limits: Limits, **options: object) -> Answer:
    highs = new_highs()
    for option, value in options.items():
        highs.setOptionValue(option, value)
    pass_program(highs, program)
    highs.setOptionValue("mip_rel_gap", limits.gap)
    if limits.time_limit_s is not None:
        highs.setOptionValue("time_limit", limits.time_limit_s)
    if (start := program.start) is not None:
        for option, value in LEAN.items():
            highs.setOptionValue(option, value)
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    stop = Event()

    def check_in(event: Any) -> None:
        event.interrupt(stop.is_set())
        if limits.watch is not None and np.isfinite(event.data_out.mip_primal_bound):
            limits.watch(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)

    highs.cbMipInterrupt.subscribe(check_in)
    interrupted = run_interruptibly(highs.run, stop.set)

    status, info = highs.getModelStatus(), highs.getInfo()
    native = highs.modelStatusToString(status)
    if status == highspy.HighsModelStatus.kInfeasible or status in MAY_BE_UNBOUNDED:
        return Answer("infeasible", native, may_be_unbounded=status in MAY_BE_UNBOUNDED)
    # At a limit HiGHS returns values whether or not they are a solution.
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if not (found or status in OPTIMAL):
        return Answer("no_solution", native, interrupted=interrupted)
    solution, mixed = highs.getSolution(), program.integer.any()
    x = np.array(solution.col_value)
    objective = float(program.cost @ x + program.offset)
    return Answer(
        "optimal" if status in OPTIMAL else "feasible",
        native,
        x=x,
        objective=objective,
        bound=info.mip_dual_bound if mixed else (objective if status in OPTIMAL else np.nan),
        reduced_costs=None if mixed else np.array(solution.col_dual),
        interrupted=interrupted,
    )
