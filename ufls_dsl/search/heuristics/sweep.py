"""Relax-and-fix: schedule a step or two at a time, with the next few relaxed.

The work grows only in proportion to the length of the window, and needs no relaxation of the whole
of it. Where there is one, its duals price what each stretch leaves for the steps beyond.
"""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.heuristics.dive import Dive
from ufls_dsl.search.heuristics.subproblem import subproblem
from ufls_dsl.search.nadir.polish import polish
from ufls_dsl.search.nadir.relaxation import Relaxation
from ufls_dsl.search.plugin import Turn
from ufls_dsl.search.state import SearchState


@dataclass(frozen=True, eq=False)
class Sweep:
    steps: int  # that get whole units at once
    ahead: int  # that are seen beyond those
    noticeable: float  # the share of a step's cost that is worth a second try
    solves: int = 0  # for each stretch, in which its dive may go back for better units
    patience: float = 0.25  # the share of a step's cost that rounding units up may add unquestioned
    most_back: float = 8  # the steps that may be taken back, to get out of a dead end
    aversion: float = 1.0  # times the price of lost load
    ends: tuple[Floats, Floats] | None = None  # bounds in place of the program's
    near: Floats | None = None  # a point at which to take the faults' measure

    def run(self, state: SearchState) -> Generator[Turn, None, bool]:
        """Offer a schedule, yielding between stretches. Return whether there was one.

        Earlier stretches may leave no way on, such as past a unit's minimum time. Then ever more
        steps are taken back, and scheduled again with the dead end in view.
        """
        problem, program = state.problem, state.problem.program
        x, done = np.zeros(len(program.cost)), np.zeros(len(problem.parent), dtype=bool)
        stretches, back, dead_end, tried = 0, 0, 0, False
        while not done[: problem.whole_unit_nodes].all():
            first = int(done.argmin())
            back = back if problem.step[first] <= dead_end else 0
            ahead = max(self.ahead, problem.lead) + back
            for steps, thorough in ((self.steps, False), (1, True))[bool(back) :]:
                own, seen = (problem.stretch(first, steps + more) for more in (0, ahead))
                if tried:
                    yield Turn.PARTWAY
                found, tried = self._schedule(state, x, done, own, seen, thorough), True
                if found is not None:
                    x, done, stretches = found, done | own, stretches + 1
                    break
            else:
                if back >= min(self.most_back, problem.depth):
                    return False
                back, dead_end = max(2 * back, 2), max(dead_end, problem.step[first])
                done &= ~problem.stretch(problem.ancestor(first, back), problem.depth)
        if done.all():
            state.offer(float(program.cost @ x + program.offset), x)
        if stretches > 1 or not done.all():
            _offer_redispatched(state, x)
        return True

    def _schedule(
        self, state: SearchState, x: Floats, done: Bools, own: Bools, seen: Bools, thorough: bool
    ) -> Floats | None:
        """With the nodes that are `done` as in `x`, and whole units at its `own`."""
        problem, program = state.problem, state.problem.program
        held, beyond = problem.columns_at(done), problem.columns_at(~(done | seen))
        ends = self.ends or (program.lower, program.upper)
        lower, upper = (np.where(held, x, np.where(beyond, 0.0, end)) for end in ends)
        rows = problem.entries @ beyond == 0
        cost = program.cost * np.where(problem.role == Role.LOST_LOAD, self.aversion, 1.0)
        if state.duals is not None:
            cost -= (state.duals * ~rows) @ program.matrix
        if (part := subproblem(problem, lower, upper, seen, rows, cost)) is None:
            return None
        small = part.problem
        whole = small.program.integer & ~small.columns_at(~own)
        dive = Dive(replace(small, program=replace(small.program, integer=whole)), thorough)
        if self.near is not None:
            dive.relaxation.guide(self.near[part.columns])
        if (root := dive.root()).value == np.inf:
            return None
        step_cost = float(abs(program.cost[part.columns] * root.x).sum() / seen.sum())
        dive.noticeable, dive.patience = self.noticeable * step_cost, self.patience * step_cost
        if self.near is None:
            dive.relaxation.guide(root.x)
            root = dive.root()
        found = list(dive.commitments(root, np.inf, self.solves))
        dive.relaxation.keep_faults_at(own)
        for committed in reversed(found):
            if (secure := dive.finish(committed, np.inf)[1]) is not None:
                return part.expand(secure)
        return None


def _offer_redispatched(state: SearchState, x: Floats) -> None:
    """The cheapest solution of the whole window that has the integers of `x`."""
    problem = state.problem
    held, everywhere = problem.program.with_integers_at(x), np.ones(len(problem.parent), dtype=bool)
    if (part := subproblem(problem, held.lower, held.upper, everywhere)) is not None:
        relaxation = Relaxation(part.problem.program, part.problem.faults, presolve="on")
        cost, found = polish(relaxation, x[part.columns])
        if found is not None:
            state.offer(cost, part.expand(found))
