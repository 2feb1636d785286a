"""A compiled problem joined to a solver, for one window or for many of the same shape."""

from dataclasses import replace
from typing import Literal, TypeAlias

import cvxpy as cp
import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.compilation import Compilation
from ufls_dsl.results.schedule import Prices, Schedule
from ufls_dsl.scenarios.window import Window
from ufls_dsl.solvers.back_ends import BackEnd, Solver, solve_continuous
from ufls_dsl.solvers.fast_path import FastPath
from ufls_dsl.solvers.lowering import Lowering
from ufls_dsl.solvers.program import Answer, Limits, Program

PriceKind: TypeAlias = Literal["fixed", "relaxed"]

# What to branch on, last first: decisions that move the cost most settle the others.
BRANCHING_ORDER = ("charging", "ordered", "online", "present", "guarded", "option", "level")


class Session:
    def __init__(
        self,
        compilation: Compilation,
        back_end: BackEnd,
        problem: cp.Problem | None = None,
        priced: bool = False,
    ) -> None:
        """`problem` replaces the compiled one. Only a `priced` session can give prices."""
        self.compilation = compilation
        self._probes = compilation.formulation.probes if priced else {}
        self.lowering = Lowering(
            problem or compilation.problem, compilation.decisions, self._probes.values()
        )
        self._mixed: Solver = back_end.solve
        self._continuous: Solver = solve_continuous
        if compilation.form.rolling and back_end.name == "highs":
            roles = self.column_roles()
            self._mixed, self._continuous = FastPath(*roles), FastPath(*roles)

    def program(self, window: Window) -> Program:
        return self.lowering.program(self.compilation.parameter_values(window))

    def solve(self, program: Program, limits: Limits) -> Answer:
        if program.contradictory:
            return Answer("infeasible", "a constraint fails whatever is decided")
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
        """What one more unit at each node would save, per hour and given that it is reached."""
        continuous = program.relaxed() if kind == "relaxed" else program.with_integers_at(x)
        reduced_costs = self._continuous(continuous, Limits(0.0)).reduced_costs
        if reduced_costs is None:
            return None
        model, tree = self.compilation.model, self.compilation.window.tree
        hours = tree.probability * model.horizon.step_h

        def price(probe: str, *shape: int) -> Floats:
            if probe not in self._probes:
                return np.zeros((tree.size, *shape))
            saving = -reduced_costs[self.lowering.columns_of(self._probes[probe])]
            return np.asarray((saving.T / hours).T + 0.0)

        services = len(model.services)
        return Prices(
            kind == "relaxed", price("energy"), price("inertia"), price("response", services)
        )

    def column_roles(self) -> tuple[Floats, Bools]:
        """Each column's priority in branching, and whether it belongs to a whole-unit node."""
        f = self.compilation.formulation
        # The spare last entry takes the writes for fixed variables.
        priority, present = np.zeros((2, self.lowering.width + 1))
        for variable in f.variables:
            columns = self.lowering.columns_of(variable)
            present[columns[f.tree.whole_units[f.nodes_of[variable.id]]]] = True
            if variable.name() in BRANCHING_ORDER:
                priority[columns] = BRANCHING_ORDER.index(variable.name())
        return priority[:-1], present[:-1] > 0
