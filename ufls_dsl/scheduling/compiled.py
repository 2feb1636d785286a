"""A model's horizon as a cvxpy problem, which users may inspect, extend and export."""

import shutil
import tempfile
import time
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path

import cvxpy as cp

from ufls_dsl.argument_checks import checked_constraints, checked_path, wrong_kind
from ufls_dsl.compiler.compilation import Compilation, Core
from ufls_dsl.compiler.formulation import Form
from ufls_dsl.compiler.structure import describe
from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Model
from ufls_dsl.ir.coverage import coverage_errors
from ufls_dsl.results.data.structure import Structure
from ufls_dsl.scenarios.outlook import Outlook, scenario_tree, whole_steps
from ufls_dsl.scenarios.state import initial_state
from ufls_dsl.scheduling.session import Session, leaves_nadirs_open, load_simulator
from ufls_dsl.shown import shown
from ufls_dsl.solvers.back_ends import back_end
from ufls_dsl.solvers.scip import write_with_scip

EXPORT_FORMATS = (".cip", ".lp", ".mps")


@shown
class Compiled:
    """A model as a cvxpy problem.

    `decisions` holds cvxpy expressions of [node, item], named and scaled as in `Schedule`.
    `solve` takes `problem` as it then stands, so it may be replaced, or extended by `constrain`.
    Its objective is the expected cost divided by `base_mw`.
    """

    def __init__(self, model: Model) -> None:
        if errors := coverage_errors(model, 0, model.horizon.steps):
            raise InputError(errors)
        load_simulator(model)
        began = time.perf_counter()
        self._back_end = back_end(model.solve, default="scip")
        whole = whole_steps(model, model.solve.integer_window_h)
        tree = scenario_tree(model, model.horizon.steps, whole)
        self._core = Core(model, Outlook(model).window(tree, 0, initial_state(model)), Form())
        self._changed: cp.Problem | None = None
        self.model, self.decisions = model, self._core.decisions
        self.base_mw = self._core.formulation.base_mw
        self._seconds = time.perf_counter() - began

    @property
    def problem(self) -> cp.Problem:
        return self._changed or self._whole.problem

    @problem.setter
    def problem(self, problem: cp.Problem) -> None:
        self._changed = problem

    def constrain(self, *constraints: cp.Constraint) -> None:
        added = checked_constraints(constraints)
        self.problem = cp.Problem(self.problem.objective, [*self.problem.constraints, *added])

    def structure(self) -> Structure:
        return describe(self._whole)

    def export(self, path: str | PathLike[str]) -> None:
        """Write a file that SCIP can read, with the objective in the model's currency."""
        target = checked_path("path", path)
        if target.suffix.lower() not in EXPORT_FORMATS:
            raise InputError.of(
                f"cannot tell the format of `{target}`",
                f"end its name in {', '.join(EXPORT_FORMATS[:-1])} or {EXPORT_FORMATS[-1]}",
            )
        session = self._direct_session()
        program = session.program(self._core.window)
        money = self.base_mw
        program = replace(program, cost=program.cost * money, offset=program.offset * money)
        # SCIP reports a path that it cannot write by printing, so it is given one that it can.
        with tempfile.TemporaryDirectory() as folder:
            draft = Path(folder, "problem" + target.suffix.lower())
            write_with_scip(program, session.lowering.column_names(), draft)
            shutil.copyfile(draft, target)

    @cached_property
    def _whole(self) -> Compilation:
        return Compilation(self._core, "chords" if self._back_end.linear else "cones")

    def _direct_session(self, priced: bool = False) -> Session:
        if not isinstance(self._changed, cp.Problem | None):
            hint = "assign `cvxpy.Problem(objective, constraints)`"
            raise wrong_kind("compiled.problem", self._changed, "a cvxpy problem", hint)
        return Session(self._whole, self._back_end, self._changed, priced)

    def _session(self, priced: bool) -> Session:
        """The search's, unless the model or a change to the problem rules that out."""
        searched = self.model.solve.method == "auto"
        if leaves_nadirs_open(self.model) and isinstance(self._changed, cp.Problem | None):
            opened = Compilation(self._core, "open")
            problem = opened.problem if self._changed is None else self._with_changes(opened)
            if problem is not None:
                solver = back_end(self.model.solve, "highs") if searched else self._back_end
                session = Session(opened, solver, problem, priced)
                if session.lowering.cones == opened.cones:  # the user has added none
                    return session
        return self._direct_session(priced)

    def _with_changes(self, opened: Compilation) -> cp.Problem | None:
        """The user's problem with its nadirs open. None if it changes or uses their parts."""
        whole, changed = self._whole, self.problem
        theirs = {constraint.id for constraint in whole.nadir_constraints}
        kept = [constraint for constraint in changed.constraints if constraint.id not in theirs]
        if len(changed.constraints) - len(kept) < len(theirs):
            return None
        own = whole.formulation.marks.keys() - self._core.formulation.marks.keys()
        if any(each.id in own for each in cp.Problem(changed.objective, kept).variables()):
            return None
        return cp.Problem(changed.objective, [*kept, *opened.nadir_constraints])
