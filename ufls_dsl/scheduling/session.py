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
from ufls_dsl.results.data.schedule import Prices, Schedule
from ufls_dsl.scenarios.window import Window
from ufls_dsl.scheduling.handover import Handover, fault_readouts
from ufls_dsl.scheduling.prices import marginal_prices
from ufls_dsl.search import plugins
from ufls_dsl.search.nadir.polish import redispatch
from ufls_dsl.search.loop import Search
from ufls_dsl.solvers.back_ends import BackEnd
from ufls_dsl.solvers.continuous import solve_continuous
from ufls_dsl.solvers.program import Answer, Limits, Program


def leaves_nadirs_open(model: Model) -> bool:
    """Dynamics have no closed form, so even a direct solve adds cuts to them."""
    return model.solve.method == "auto" or model.has_dynamics


def load_simulator(model: Model) -> None:
    """Before the clock starts, or a first solve could spend its time limit on numba's compiler."""
    if model.has_dynamics and model.contingencies:
        from ufls_dsl.physics.simulator import Simulator  # numba is slow to load

        Simulator(model.system, model.services).warm_up()


class Session:
    """The search solves a compilation whose nadirs are open. Any other goes whole to the solver."""

    def __init__(
        self,
        compilation: Compilation,
        back_end: BackEnd,
        problem: cp.Problem | None = None,
        priced: bool = False,
    ) -> None:
        """`problem` replaces the compiled one. Only a `priced` session can give prices."""
        self.compilation, self.back_end = compilation, back_end
        probes = compilation.formulation.probes.values() if priced else ()
        readouts = compilation.core.decisions | fault_readouts(compilation)
        self.lowering = Lowering(problem or compilation.problem, readouts, probes)
        directly = compilation.model.solve.method == "direct"
        chosen = partial(plugins.directly if directly else plugins.every_plugin, back_end)
        self._search = Search(chosen) if compilation.nadir_form == "open" else None

    def program(self, window: Window) -> Program:
        return self.lowering.program(self.compilation.parameter_values(window))

    def solve(self, window: Window, program: Program, limits: Limits) -> Answer:
        if program.contradictory:
            return Answer("infeasible", "a constraint fails whatever is decided")
        if self._search is None:
            answer = self._solve_directly(window, program, limits)
        else:
            answer = self._search.solve(self._handover.problem(window, program), limits)
        if answer.x is None:
            return answer
        return replace(answer, x=np.clip(answer.x, program.lower, program.upper))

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
        if core.security and not core.form.elastic and self.back_end.takes_start:
            program = replace(program, start=self._start(window, program, limits))
        answer = self.back_end.solve(program, limits.since(began))
        if answer.x is None or core.costs_follow_from_decisions:
            return answer
        try:
            objective, x = redispatch(program, answer.x)
        except KeyboardInterrupt:
            return replace(answer, interrupted=True)
        return replace(answer, x=x, objective=objective)

    def _start(self, window: Window, program: Program, limits: Limits) -> Floats | None:
        """A solver's own heuristics can search for minutes with no schedule in hand."""
        twin = self._linear_twin
        linear = program if twin is self else twin.program(window)
        if linear.contradictory or not program.integer.any():
            return None
        theirs, ours = (
            twin._handover.problem(window, linear),
            self._handover.problem(window, program),
        )
        seconds = None if limits.time_limit_s is None else limits.time_limit_s / 2
        found = Search(plugins.first_schedule).solve(theirs, Limits(0.0, seconds)).x
        if found is None or twin is self:
            return found
        whole = np.zeros_like(program.cost)
        whole[ours.integers(made=True)] = found[theirs.integers(made=True)]
        x = solve_continuous(program.with_integers_at(whole), Limits(0.0)).x
        return None if x is None else np.where(program.integer, np.round(x), x)

    @cached_property
    def _handover(self) -> Handover:
        return Handover(self.compilation, self.lowering)

    @cached_property
    def _linear_twin(self) -> "Session":
        if self.compilation.nadir_form == "chords":
            return self
        return Session(Compilation(self.compilation.core, "chords"), self.back_end)
