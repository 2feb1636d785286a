"""Schedule a few steps at a time, with the next few relaxed: relax-and-fix.

The work grows only in proportion to the length of the window, and needs no relaxation of the whole
of it. Where that has been solved, its duals price what each stretch leaves for the steps beyond.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.fractions import WHOLE
from ufls_dsl.search.heuristics.dive import Dive
from ufls_dsl.search.heuristics.subproblem import subproblem
from ufls_dsl.search.nadir.polish import polish
from ufls_dsl.search.nadir.relaxation import Relaxation
from ufls_dsl.search.plugin import Heuristic, Stage, Turn, Turns
from ufls_dsl.search.state import SearchState

STEPS, AHEAD = 3, 2
ROUGHLY, CAREFULLY = 2e-2, 1e-3  # of a step's cost: what a rounding may add without a second try
AVERSION = 10.0


class RelaxAndFix(Heuristic):
    def __init__(self, persistent: bool = False) -> None:
        """A `persistent` one may take long, so it takes turns with the others."""
        self.name = "persistent relax-and-fix" if persistent else "relax-and-fix"
        self.stage = Stage.IMPROVING if persistent else Stage.OPENING
        self._longest = np.inf if persistent else STEPS

    def applies(self, state: SearchState) -> bool:
        return state.incumbent is None

    def turns(self, state: SearchState) -> Turns:
        program = state.problem.program
        for _ in Sweep(state, program.lower, program.upper, ROUGHLY).run(self._longest):
            if state.incumbent is not None:
                return
            yield Turn.WORKED


def offer_completed(state: SearchState, x: Floats) -> None:
    """Offer a schedule with the units of `x`, and if it can with the shedding of `x` too."""
    problem, program = state.problem, state.problem.program
    for last in (Role.OPTION, Role.UNITS):
        held = program.integer & (problem.role <= last) & (abs(x - np.rint(x)) <= WHOLE)
        lower, upper = (np.where(held, np.rint(x), end) for end in (program.lower, program.upper))
        sweep = Sweep(state, lower, upper, CAREFULLY, x, problem.depth if last > Role.UNITS else STEPS)
        for _ in sweep.run(0):
            pass
        if sweep.finished:
            return


class Sweep:
    def __init__(
        self,
        state: SearchState,
        lower: Floats,
        upper: Floats,
        noticeable: float,
        near: Floats | None = None,
        steps: int = STEPS,
    ) -> None:
        self._steps, self.finished = steps, False
        self._state, self._lower, self._upper = state, lower, upper
        self._noticeable, self._near = noticeable, near

    def run(self, longest: float) -> Iterator[None]:
        """Offer a schedule, yielding after each stretch that is tried."""
        problem, program = self._state.problem, self._state.problem.program
        x, done = np.zeros(len(program.cost)), np.zeros(len(problem.parent), dtype=bool)
        stretches = 0
        while not done[: problem.whole_unit_nodes].all():
            for attempt, (first, steps) in enumerate(self._attempts(int(done.argmin()), longest)):
                rest = problem.stretch(first, problem.depth)
                own, seen = (problem.stretch(first, each) for each in (steps, steps + AHEAD))
                own = rest if steps > 1 and np.array_equal(seen, rest) else own
                found = self._schedule(x, done & ~rest, own, seen, thorough=attempt > 0)
                yield
                if found is not None:
                    x, done, stretches = found, done & ~rest | own, stretches + 1
                    break
            else:
                return
        self.finished = True
        if done.all():
            self._state.offer(float(program.cost @ x + program.offset), x)
        if stretches > 1 or not done.all():
            offer_redispatched(self._state, x)

    def _attempts(self, first: int, longest: float) -> Iterator[tuple[int, int]]:
        """The first node of each stretch to try, and its steps.

        Earlier stretches may have left no way on, such as to a store's final charge. Then ever
        more of them are taken back.
        """
        problem, back = self._state.problem, 2
        yield first, self._steps
        yield first, 1
        while back <= longest:
            start = first
            for _ in range(back):
                start = max(int(problem.parent[start]), 0)
            yield start, (steps := back + max(back // 2, 1))
            if start == 0 and steps >= problem.depth:
                return
            back *= 2

    def _schedule(self, x: Floats, done: Bools, own: Bools, seen: Bools, thorough: bool) -> Floats | None:
        """With the nodes that are `done` as in `x`, and whole units at its `own`."""
        state, problem, program = self._state, self._state.problem, self._state.problem.program
        held, beyond = problem.columns_at(done), problem.columns_at(~(done | seen))
        lower, upper = (np.where(held, x, end) for end in (self._lower, self._upper))
        lower[beyond] = upper[beyond] = 0.0
        rows, cost = problem.entries @ beyond == 0, program.cost
        if self._near is None:  # a rough schedule is not to choose lost load by mistake
            cost = cost * np.where(problem.role == Role.LOST_LOAD, AVERSION, 1.0)
        if state.duals is not None:
            cost = cost - (state.duals * ~rows) @ program.matrix
        if (part := subproblem(problem, lower, upper, seen, rows, cost)) is None:
            return None
        small = part.problem
        whole = small.program.integer & ~small.columns_at(~own)
        dive = Dive(replace(small, program=replace(small.program, integer=whole)), 0.0, thorough)
        if self._near is not None:
            dive.relaxation.guide(self._near[part.columns])
        if (root := dive.root()).value == np.inf:
            return None
        dive.noticeable = self._noticeable * abs(program.cost[part.columns] * root.x).sum() / seen.sum()
        if self._near is None:
            dive.relaxation.guide(root.x)
            root = dive.root()
        for committed in dive.commitments(root, np.inf):
            dive.relaxation.keep_faults_at(own)
            if (found := dive.finish(committed, np.inf)[1]) is not None:
                return part.expand(found)
        return None


def offer_redispatched(state: SearchState, x: Floats) -> None:
    """The cheapest solution of the whole window that has the integers of `x`."""
    problem = state.problem
    held, everywhere = problem.program.with_integers_at(x), np.ones(len(problem.parent), dtype=bool)
    if (part := subproblem(problem, held.lower, held.upper, everywhere)) is not None:
        relaxation = Relaxation(part.problem.program, part.problem.faults, presolve="on")
        cost, found = polish(relaxation, x[part.columns])
        if found is not None:
            state.offer(cost, part.expand(found))
