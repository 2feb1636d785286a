"""A compiled problem joined to a solver, for one window or for many of the same shape."""

import time
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import cvxpy as cp
import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.compiler.compilation import Compilation
from ufls_dsl.compiler.lowering import Lowering
from ufls_dsl.results.data.schedule import Prices, Schedule
from ufls_dsl.scenarios.window import Window
from ufls_dsl.scheduling.prices import PriceKind, marginal_prices
from ufls_dsl.search.fast_path import MOST_INTEGERS, FastPath
from ufls_dsl.search.first_guess import first_guess
from ufls_dsl.solvers.back_ends import BackEnd, Solver
from ufls_dsl.solvers.continuous import solve_continuous
from ufls_dsl.solvers.program import Answer, Limits, Program

# Every kind of integer. Those that move the cost most come first, and settle the others.
BRANCHING_ORDER = (
    "level",
    "unarmed",
    "guarded",
    "present",
    "tangent",
    "like_units",
    "online",
    "ordered",
    "charging",
    "stopped",
)
# A dive cannot go back, and a tangent chosen first may need more charging than there is room for.
DIVING_ORDER = ("charging", *BRANCHING_ORDER)


class Session:
    def __init__(
        self,
        compilation: Compilation,
        back_end: BackEnd,
        problem: cp.Problem | None = None,
        priced: bool = False,
    ) -> None:
        """`problem` replaces the compiled one. Only a `priced` session can give prices."""
        self.compilation, self._back_end = compilation, back_end
        probes = compilation.formulation.probes.values() if priced else ()
        self.lowering = Lowering(problem or compilation.problem, compilation.decisions, probes)
        self._mixed: Solver = back_end.solve
        self._continuous: Solver = solve_continuous
        self._needs_start = bool(compilation.shapes) and not compilation.form.elastic
        integers = self._integers(BRANCHING_ORDER)
        few = len(integers) <= MOST_INTEGERS
        if compilation.form.rolling and back_end.name == "highs" and few:
            present = self._columns(self._whole_unit_variables())
            self._mixed, self._continuous = (FastPath(integers, present) for _ in range(2))
            self._needs_start = False

    def program(self, window: Window) -> Program:
        return self.lowering.program(self.compilation.parameter_values(window))

    def solve(self, window: Window, program: Program, limits: Limits) -> Answer:
        if program.contradictory:
            return Answer("infeasible", "a constraint fails whatever is decided")
        if self._needs_start and self._back_end.takes_start and program.integer.any():
            began, twin = time.perf_counter(), self._linear_twin
            linear = program if twin is self else twin.program(window)
            theirs, ours = (session._integers(DIVING_ORDER) for session in (twin, self))
            start = first_guess(linear, theirs, program, ours, limits)
            program = replace(program, start=start)
            limits = limits.after(time.perf_counter() - began)
        answer = self._mixed(program, limits)
        if answer.x is None:
            return answer
        x = answer.x
        if not self.compilation.costs_follow_from_decisions:
            polished = self._continuous(program.with_integers_at(x), Limits(0.0))
            if polished.x is not None:
                x, answer = polished.x, replace(answer, objective=polished.objective)
        return replace(answer, x=np.clip(x, program.lower, program.upper))

    def schedule(self, window: Window, x: Floats) -> Schedule:
        """The schedule at a solution of the latest program."""
        return self.compilation.schedule(window, self.lowering.read(x))

    def prices(self, program: Program, x: Floats, kind: PriceKind) -> Prices | None:
        continuous = program.relaxed() if kind == "relaxed" else program.with_integers_at(x)
        return marginal_prices(self.compilation, self.lowering, continuous, self._continuous, kind)

    def _columns(self, variables: Iterable[tuple[cp.Variable, Bools]]) -> Ints:
        """The columns of the given nodes of each variable, leaving out those that are fixed."""
        parts = [self.lowering.columns_of(variable)[at].ravel() for variable, at in variables]
        columns = np.concatenate([np.zeros(0, dtype=np.int64), *parts])
        return columns[columns >= 0]

    def _whole_unit_variables(self) -> list[tuple[cp.Variable, Bools]]:
        f = self.compilation.formulation
        return [(each, f.tree.whole_units[f.nodes_of[each.id]]) for each in f.variables]

    def _integers(self, order: tuple[str, ...]) -> Ints:
        mixed = [pair for pair in self._whole_unit_variables() if pair[0].name() in order]
        return self._columns(sorted(mixed, key=lambda pair: order.index(pair[0].name())))

    @cached_property
    def _linear_twin(self) -> "Session":
        compilation = self.compilation
        if compilation.form.chords:
            return self
        form = replace(compilation.form, chords=True)
        return Session(Compilation(compilation.model, compilation.window, form), self._back_end)
