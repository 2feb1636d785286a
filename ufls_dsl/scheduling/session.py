"""A compiled problem joined to a way of solving it, for one window or for many of one shape."""

import time
from dataclasses import replace
from functools import cached_property, partial

import cvxpy as cp
import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.compilation import Compilation
from ufls_dsl.compiler.lowering import Lowering
from ufls_dsl.ir import Model
from ufls_dsl.results.data.outcome import Status
from ufls_dsl.results.data.schedule import Prices, Schedule
from ufls_dsl.results.data.search_log import SearchPart, summed
from ufls_dsl.scenarios.window import Window
from ufls_dsl.scheduling.handover import Handover, fault_readouts
from ufls_dsl.scheduling.prices import marginal_prices
from ufls_dsl.search import plugins
from ufls_dsl.search.loop import Search
from ufls_dsl.search.nadir.polish import redispatch
from ufls_dsl.solvers.back_ends import BackEnd, solve_from
from ufls_dsl.solvers.continuous import solve_continuous
from ufls_dsl.solvers.effort import GRACE_S, Effort, spending
from ufls_dsl.solvers.program import Answer, Limits, Program

STARTING_SHARE = 0.5  # of the time, in which the heuristics may improve a direct solve's start


def leaves_nadirs_open(model: Model) -> bool:
    """Dynamics have no closed form, so even a direct solve adds cuts to them."""
    return model.solve.method == "auto" or model.needs_simulated_cuts


def load_simulator(model: Model) -> None:
    """Before the clock starts, or a first solve could spend its time limit on numba's compiler."""
    if model.has_dynamics and model.contingencies:
        from ufls_dsl.physics.simulator import Simulator  # numba is slow to load
        from ufls_dsl.verifier.dynamics import stepping

        stepping.warm_up()
        Simulator(model.system, model.services).warm_up()


class Session:
    """The search solves a compilation whose nadirs are open. Any other goes whole to the solver."""

    def __init__(
        self,
        compilation: Compilation,
        back_end: BackEnd,
        problem: cp.Problem | None = None,
        priced: bool = False,
        quick: bool = False,
    ) -> None:
        """`problem` replaces the compiled one. Only a `priced` session can give prices.

        A `quick` search runs only a few heuristics, and may find nothing.
        """
        self.compilation, self.back_end = compilation, back_end
        probes = compilation.formulation.probes.values() if priced else ()
        readouts = compilation.core.decisions | fault_readouts(compilation)
        self.lowering = Lowering(problem or compilation.problem, readouts, probes)
        directly = compilation.model.solve.method == "direct"
        chosen = partial(plugins.directly if directly else plugins.every_plugin, back_end)
        search = Search(plugins.quickly if quick else chosen)
        self._search = search if compilation.nadir_form == "open" else None
        self._parts: list[SearchPart] = []

    def program(self, window: Window) -> Program:
        return self.lowering.program(self.compilation.parameter_values(window))

    def solve(self, window: Window, program: Program, limits: Limits) -> Answer:
        if program.contradictory:
            return Answer("infeasible", "a constraint fails whatever is decided")
        if self._search is None:
            answer = self._solve_directly(window, program, limits)
        else:
            answer = self._search.solve(self._handover.problem(window, program), limits)
        self._parts += answer.parts
        if answer.x is None:
            return answer
        return replace(answer, x=np.clip(answer.x, program.lower, program.upper))

    def take_parts(self) -> tuple[SearchPart, ...]:
        """What each part of the search has cost and gained since this was last asked."""
        parts, self._parts = self._parts, []
        if self.compilation.core.form.elastic:  # its objective is a shortfall, and not money
            return summed(part.without_gains() for part in parts)
        return summed(part.in_money(self.compilation.formulation.base_mw) for part in parts)

    def schedule(self, window: Window, x: Floats) -> Schedule:
        """The schedule at a solution of the latest program."""
        core = self.compilation.core
        return core.schedule(window, self.lowering.read(x, core.decisions))

    def fixed_prices(self, window: Window, program: Program, x: Floats) -> Prices | None:
        def reduced_costs(nudged: Program) -> Floats | None:
            if self._search is None:
                return solve_continuous(nudged.with_integers_at(x), Limits(0.0)).reduced_costs
            return self._search.reduced_costs(self._handover.problem(window, nudged), x)

        return marginal_prices(self.compilation, self.lowering, program, reduced_costs, False)

    def relaxed_prices(self, window: Window) -> Prices | None:
        """For a compilation whose nadirs are not open."""

        def reduced_costs(nudged: Program) -> Floats | None:
            return solve_continuous(nudged.relaxed(), Limits(0.0)).reduced_costs

        program = self.program(window)
        return marginal_prices(self.compilation, self.lowering, program, reduced_costs, True)

    def _solve_directly(self, window: Window, program: Program, limits: Limits) -> Answer:
        core, began = self.compilation.core, time.perf_counter()
        start = Answer("no_solution", "")
        helps = self.back_end.takes_start or limits.time_limit_s is not None
        if helps and not core.form.elastic and program.integer.any():
            start = self._start(window, program, limits)
        if start.interrupted:
            return start
        answer = solve_from(self.back_end, program, start, limits.since(began))
        if answer.x is None or answer.x is start.x or core.costs_follow_from_decisions:
            return answer
        try:
            with spending(Effort.within(limits.since(began), GRACE_S)):
                objective, x = redispatch(program, answer.x)
        except KeyboardInterrupt:
            return replace(answer, interrupted=True)
        return replace(answer, x=x, objective=objective)

    def _start(self, window: Window, program: Program, limits: Limits) -> Answer:
        """A solver's own heuristics can search for minutes with no schedule in hand."""
        began, twin = time.perf_counter(), self._linear_twin
        linear = program if twin is self else twin.program(window)
        if linear.contradictory:
            return Answer("no_solution", "")
        theirs = twin._handover.problem(window, linear)
        seconds = limits.since(began).time_limit_s
        own = Limits(limits.gap, seconds, enough_s=seconds and seconds * STARTING_SHARE)
        found = replace(Search(plugins.heuristics).solve(theirs, own), bound=np.nan)
        if found.x is None or twin is self:
            return found
        whole, ours = np.zeros_like(program.cost), self._handover.problem(window, program)
        whole[ours.integers(made=True)] = found.x[theirs.integers(made=True)]
        held = solve_continuous(
            program.with_integers_at(whole), Limits(0.0, limits.since(began).time_limit_s)
        )
        x = None if held.x is None else np.where(program.integer, np.round(held.x), held.x)
        status: Status = "no_solution" if x is None else "feasible"
        return replace(found, status=status, x=x, objective=held.objective)

    @cached_property
    def _handover(self) -> Handover:
        return Handover(self.compilation, self.lowering)

    @cached_property
    def _linear_twin(self) -> "Session":
        if self.compilation.nadir_form == "chords":
            return self
        return Session(Compilation(self.compilation.core, "chords"), self.back_end)
