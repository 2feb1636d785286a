"""The search, for one window or for one after another of the same shape.

It bounds the window by its relaxation, and then takes it apart in whatever way suits its shape.
Where that leaves a gap, a mixed-integer solver gets the whole window, with all that was learnt.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.search.first_step.by_branches import ByBranches, suits_branches
from ufls_dsl.search.first_step.present import search_the_present, suits_the_present
from ufls_dsl.search.large_fleet.plain import search_plain_fleet
from ufls_dsl.search.large_fleet.secured import search_large_fleet
from ufls_dsl.search.nadir.polish import polish
from ufls_dsl.search.nadir.relaxation import FIRST_TOLERANCE, Relaxation
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.small_fleet.branch_and_price import search_by_steps, suits_steps
from ufls_dsl.search.small_fleet.look_ahead import LookAhead
from ufls_dsl.search.small_fleet.steps import Parts, StepStore
from ufls_dsl.search.standing import Standing
from ufls_dsl.search.whole_window import search_whole_window
from ufls_dsl.solvers.back_ends import Solver
from ufls_dsl.solvers.kept_alive import OutOfTime, SimplexFailure
from ufls_dsl.solvers.program import Answer, Limits


class Search:
    def __init__(self, solver: Solver, directly: bool = False) -> None:
        """`solver` gets the mixed-integer programs: if `directly`, the whole window at once."""
        self._solver, self._directly = solver, directly
        self._relaxation: Relaxation | None = None
        self._by_branches: ByBranches | None = None
        self._store, self._look_ahead, self._looked_ahead = StepStore(), LookAhead(), False

    def solve(self, problem: Problem, limits: Limits) -> Answer:
        standing, self._looked_ahead = Standing(limits), False
        try:
            self._search(problem, standing, limits)
        except OutOfTime:
            return standing.answer("Time limit reached")
        except KeyboardInterrupt:
            self._relaxation = self._by_branches = None  # what is kept may be half changed
            self._store, self._look_ahead = StepStore(), LookAhead()
            return standing.answer("Interrupted by user", interrupted=True)
        answer = standing.answer(standing.obstacle)
        return replace(answer, bound=np.nan) if self._looked_ahead else answer

    def reduced_costs(self, problem: Problem, x: Floats) -> Floats | None:
        """With the integers as in `x`, and each nadir on its true boundary."""
        with suppress(SimplexFailure):
            if self._looked_ahead:
                return self._look_ahead.reduced_costs(problem, x)
            relaxation = self._load(problem, np.inf)
            if polish(relaxation, x, exactly=True)[1] is not None:
                return relaxation.lp.reduced_costs()
        return None

    def _search(self, problem: Problem, standing: Standing, limits: Limits) -> None:
        standing.check_time()
        relaxation = self._load(problem, standing.deadline)
        if limits.first_step_only:
            with suppress(SimplexFailure):
                parts = Parts(problem)
                self._look_ahead.search(parts, self._store.steps(parts), relaxation, standing)
            self._looked_ahead = standing.x is not None
            if self._looked_ahead or standing.closed:
                return
        with suppress(SimplexFailure):  # a solver with presolve and scaling may still succeed
            if self._directly:
                standing.prove(relaxation.solve(FIRST_TOLERANCE)[0])
            elif suits_the_present(problem) and suits_branches(problem):
                self._by_branches = self._by_branches or ByBranches(problem)
                self._by_branches.search(problem, standing, limits.aim or standing.gap)
            elif suits_the_present(problem):
                search_the_present(problem, relaxation, standing, limits.aim or standing.gap)
            elif not problem.secured:
                search_plain_fleet(problem, relaxation, standing)
            elif suits_steps(problem):
                search_by_steps(problem, self._store, relaxation, standing)
            else:
                search_large_fleet(problem, relaxation, standing)
        if not standing.closed:
            search_whole_window(problem, relaxation, standing, self._solver)

    def _load(self, problem: Problem, deadline: float) -> Relaxation:
        if self._relaxation is None:
            self._relaxation = Relaxation(problem.program, problem.faults, presolve="on")
        else:
            self._relaxation.reload(problem.program, problem.faults)
        self._relaxation.lp.deadline = deadline
        return self._relaxation
