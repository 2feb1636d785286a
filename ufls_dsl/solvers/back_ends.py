"""Find a solver by its name."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import partial

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solvers.defines import MI_SOCP_SOLVERS, MI_SOLVERS

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import SolveSettings
from ufls_dsl.results.data.search_log import CONTRADICTED, SearchPart
from ufls_dsl.solvers.highs import solve_with_highs
from ufls_dsl.solvers.program import UNBOUNDED, Answer, Limits, Program
from ufls_dsl.solvers.scip import solve_with_scip
from ufls_dsl.solvers.through_cvxpy import solve_through_cvxpy

CONTRADICTION = 1e-5  # of a cost: beyond the solvers' tolerances

Solver = Callable[[Program, Limits], Answer]


@dataclass(frozen=True)
class BackEnd:
    name: str
    solver: Solver
    linear: bool  # it needs chords in place of cones
    takes_start: bool = True

    def solve(self, program: Program, limits: Limits) -> Answer:
        began, answer = time.perf_counter(), self.solver(program, limits)
        if not answer.may_be_unbounded:
            return answer
        # With no cost it cannot be unbounded, so this tells the two apart.
        costless = replace(program, cost=0 * program.cost)
        plain = self.solver(costless, replace(limits.since(began), watch=None))
        return plain if plain.x is None else Answer("no_solution", UNBOUNDED)


def solve_from(back_end: BackEnd, program: Program, start: Answer, limits: Limits) -> Answer:
    """Give the solver the whole program. If it ends with nothing better, the `start` stands."""
    began = time.perf_counter()
    answer = back_end.solve(replace(program, start=start.x), limits)
    own = SearchPart("the whole problem", "solver", back_end.name, time.perf_counter() - began, 1)
    room = CONTRADICTION * abs(start.objective)
    if start.x is not None and (
        answer.status == "infeasible" or answer.bound > start.objective + room
    ):
        own, answer = replace(own, failure=CONTRADICTED), replace(answer, bound=np.nan)
    own = replace(own, gave_bound=bool(np.isfinite(answer.bound)))
    parts = [replace(part, gave_bound=False) for part in start.parts]
    if (
        start.x is not None
        and answer.native_status != UNBOUNDED
        and not answer.objective <= start.objective + room
    ):
        why = own.failure or answer.native_status
        answer = replace(
            answer, status="feasible", native_status=why, x=start.x, objective=start.objective
        )
    elif answer.x is not None and not answer.objective >= start.objective - room:
        saved = float(np.nan_to_num(start.objective - answer.objective))
        own = replace(own, schedules=1, cost_saved=saved, gave_schedule=True)
        parts = [replace(part, gave_schedule=False) for part in parts]
    return replace(answer, parts=(*parts, own))


def back_end(settings: SolveSettings, default: str) -> BackEnd:
    name = settings.solver or default
    if name == "scip":
        return BackEnd(name, solve_with_scip, linear=False)
    if name == "highs":
        return BackEnd(name, solve_with_highs, linear=True)
    installed = [each.lower() for each in cp.installed_solvers() if each in MI_SOLVERS]
    if name in installed:
        solve = partial(solve_through_cvxpy, name.upper())
        return BackEnd(name, solve, linear=name.upper() not in MI_SOCP_SOLVERS, takes_start=False)

    if name.upper() in MI_SOLVERS:
        message = f"the solver `{name}` is not installed"
    else:
        message = f"`{name}` is not a mixed-integer solver that cvxpy knows"
    close = get_close_matches(name, installed, n=1)
    hint = f"did you mean `{close[0]}`?" if close else f"installed: {', '.join(sorted(installed))}"
    raise InputError.of(message, hint, settings.span_of("solver"))
