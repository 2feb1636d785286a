"""Compile, solve and verify a model's horizon."""

import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path

import cvxpy as cp

from ufls_dsl.argument_checks import checked_constraints, checked_path
from ufls_dsl.compiler.compilation import Compilation
from ufls_dsl.compiler.formulation import Form
from ufls_dsl.compiler.structure import describe
from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Model
from ufls_dsl.ir.coverage import coverage_errors
from ufls_dsl.results.data.outcome import Result
from ufls_dsl.results.data.structure import Structure
from ufls_dsl.scenarios.outlook import Outlook, scenario_tree, whole_steps
from ufls_dsl.scenarios.state import initial_state
from ufls_dsl.scheduling.prices import PriceKind
from ufls_dsl.scheduling.session import Session
from ufls_dsl.scheduling.shortfalls import least_shortfall, read_shortfalls, unexplained
from ufls_dsl.solvers.back_ends import back_end
from ufls_dsl.solvers.program import Limits
from ufls_dsl.solvers.scip import write_with_scip
from ufls_dsl.verifier import verify

EXPORT_FORMATS = (".cip", ".lp", ".mps")


class Compiled:
    """A model as a cvxpy problem.

    `decisions` holds cvxpy expressions of [node, item], named and scaled as in `Schedule`.
    `solve` takes `problem` as it then stands, so it may be replaced, or extended by `constrain`.
    Its objective is the expected cost divided by `base_mw`.
    """

    def __init__(self, model: Model) -> None:
        if errors := coverage_errors(model, 0, model.horizon.steps):
            raise InputError(errors)
        self._back_end = back_end(model.solve, default="scip")
        whole = whole_steps(model, model.solve.integer_window_h)
        tree = scenario_tree(model, model.horizon.steps, whole)
        window = Outlook(model).window(tree, 0, initial_state(model))
        self._compilation = Compilation(model, window, Form(chords=self._back_end.linear))
        self.model = model
        self.problem: cp.Problem = self._compilation.problem
        self.decisions = self._compilation.decisions
        self.base_mw = self._compilation.formulation.base_mw

    def constrain(self, *constraints: cp.Constraint) -> None:
        added = checked_constraints(constraints)
        self.problem = cp.Problem(self.problem.objective, [*self.problem.constraints, *added])

    def structure(self) -> Structure:
        return describe(self._compilation)

    def export(self, path: str | PathLike[str]) -> None:
        """Write a file that SCIP can read, with the objective in the model's currency."""
        target = checked_path("path", path)
        if target.suffix.lower() not in EXPORT_FORMATS:
            raise InputError.of(
                f"cannot tell the format of `{target}`",
                f"end its name in {', '.join(EXPORT_FORMATS[:-1])} or {EXPORT_FORMATS[-1]}",
            )
        session = Session(self._compilation, self._back_end, self.problem)
        program = session.program(self._compilation.window)
        money = self.base_mw
        program = replace(program, cost=program.cost * money, offset=program.offset * money)
        # SCIP reports a path that it cannot write by printing, so it is given one that it can.
        with tempfile.TemporaryDirectory() as folder:
            draft = Path(folder, "problem" + target.suffix.lower())
            write_with_scip(program, session.lowering.column_names(), draft)
            shutil.copyfile(draft, target)


def solve_compiled(
    compiled: Compiled, prices: PriceKind | None, progress: Callable[[float], None] | None
) -> Result:
    began = time.perf_counter()
    model, compilation, solver = compiled.model, compiled._compilation, compiled._back_end
    window = compilation.window
    limits = Limits(model.solve.gap, model.solve.time_limit_s, watch=progress)
    session = Session(compilation, solver, compiled.problem, priced=prices is not None)
    program = session.program(window)
    answer = session.solve(window, program, limits)
    result = Result(model, answer.status, solver.name, answer.native_status, answer.gap, 0.0)
    notes = list(model.notes)

    if answer.x is not None:
        session.lowering.assign(answer.x)
        schedule = session.schedule(window, answer.x)
        verification = verify(model, schedule)
        schedule = compilation.mark_binding(schedule, verification.faults)
        result = replace(result, schedule=schedule, verification=verification)
        if prices is not None:
            result = replace(result, prices=session.prices(program, answer.x, prices))
            if result.prices is None:
                notes.append("the problem that gives prices could not be solved")
    elif answer.status == "infeasible":
        form = replace(compilation.form, elastic=True)
        elastic = Session(Compilation(model, window, form), solver)
        least, _ = least_shortfall(elastic, window, limits)
        if least.x is not None:
            result = replace(result, shortfalls=read_shortfalls(elastic, window, least.x))
        if not result.shortfalls:
            notes.append(unexplained(least))
    elif answer.interrupted:
        raise KeyboardInterrupt
    return replace(result, notes=tuple(notes), seconds=time.perf_counter() - began)
