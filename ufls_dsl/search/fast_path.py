"""The fast path: solve one rolling window after another on a linear program that is kept alive.

A window has whole units only at its root, and differs little from the window before. Its
relaxation is a few hundred pivots from the last basis. The integers are then searched for in the
root alone, which is tiny; each choice is tried on the window, whose duals inform the next.
"""

import time
from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Ints
from ufls_dsl.search.branching import Found, first_fractional, search, within_gap
from ufls_dsl.search.present import Present
from ufls_dsl.solvers.highs import solve_with_highs
from ufls_dsl.solvers.kept_alive import KeptAliveLp, SimplexFailure
from ufls_dsl.solvers.program import Answer, Limits, Program

MOST_INTEGERS = 120  # with more, cuts and heuristics pay, so HiGHS's own search takes over
TRIES_FOR_AIM = 3  # after so many choices, the gap will do
MOST_TRIES = 30
MOST_NODES = 300  # of our own search in the root, before HiGHS searches there


class FastPath:
    def __init__(self, integers: Ints, present: Ints) -> None:
        """The columns to branch on, in order, and all those of whole-unit nodes."""
        self._order, self._present = integers, np.sort(present)
        self._window_lp, self._present_lp = KeptAliveLp(), KeptAliveLp()

    def __call__(self, program: Program, limits: Limits) -> Answer:
        integers = self._order[program.integer[self._order]]
        began = time.perf_counter()
        deadline = began + (np.inf if limits.time_limit_s is None else limits.time_limit_s)
        try:
            x, best, bound = self._solve(program, integers, limits, deadline)
        except SimplexFailure:
            x, best, bound = None, np.inf, -np.inf

        if not within_gap(best, bound, limits.gap):
            rest = limits.after(time.perf_counter() - began)
            return solve_with_highs(replace(program, start=x), rest)
        if x is None:
            return Answer("infeasible", "Infeasible")
        duals = None if len(integers) else self._window_lp.reduced_costs()
        return Answer("optimal", "Optimal", x, best, min(bound, best), duals)

    def _solve(self, program: Program, integers: Ints, limits: Limits, deadline: float) -> Found:
        lp = self._window_lp
        lp.load(program)
        if (bound := lp.solve()) == np.inf:
            return Found(None, bound, bound)
        if first_fractional(program, integers, x := lp.solution()) is None:
            return Found(x, bound, bound)

        present = Present(program, self._present, offset=bound)
        own_integers = np.searchsorted(self._present, integers)
        aim = limits.gap if limits.aim is None else limits.aim
        best_x, best, value = None, np.inf, bound
        for tried in range(MOST_TRIES):
            gap = aim if tried < TRIES_FOR_AIM else limits.gap
            if within_gap(best, bound, gap) or time.perf_counter() > deadline:
                break
            present.cut(lp.duals(), feasible=value < np.inf)
            choice = self._choose(present.program(), own_integers, best, aim, limits)
            bound = max(bound, choice.bound)
            if choice.x is None or within_gap(best, bound, gap):
                break
            whole = np.round(choice.x[own_integers])
            lp.bound(integers, whole, whole)
            if (value := lp.solve()) < best:
                best_x, best = lp.solution(), value
        return Found(best_x, best, bound)

    def _choose(
        self, small: Program, integers: Ints, best: float, aim: float, limits: Limits
    ) -> Found:
        self._present_lp.replace(small)
        found = search(
            self._present_lp, small, integers, gap=aim, most_nodes=MOST_NODES, cutoff=best
        )
        if within_gap(found.objective, found.bound, limits.gap / 2):
            return found
        general = solve_with_highs(
            replace(small, start=found.x), Limits(limits.gap / 2, limits.time_limit_s)
        )
        if general.interrupted:
            raise KeyboardInterrupt
        if general.x is None:
            return found
        x = general.x if general.objective < best else None
        return Found(x, min(general.objective, best), max(found.bound, min(general.bound, best)))
