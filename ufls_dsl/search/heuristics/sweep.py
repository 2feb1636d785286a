"""Relax-and-fix: schedule a step or two at a time, with the next few relaxed.

The work grows only in proportion to the length of the window, and needs no relaxation of the whole
of it. Where there is one, its duals price what each stretch leaves for the steps beyond.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.heuristics.dive import Dive
from ufls_dsl.search.heuristics.subproblem import Subproblem, subproblem
from ufls_dsl.search.nadir.faults import Rows
from ufls_dsl.search.nadir.polish import polish
from ufls_dsl.search.nadir.relaxation import FIRST_TOLERANCE, Relaxation
from ufls_dsl.search.one_step.switches import Switches
from ufls_dsl.search.one_step.tree import Tree
from ufls_dsl.search.plugin import Turn
from ufls_dsl.search.state import SearchState
from ufls_dsl.solvers.program import FEASIBILITY

STEP_GAP, MOST_SOLVES = 0.02, 200  # for a hard step that is searched alone


class Stretch(NamedTuple):
    x: Floats  # the window's columns, with whole units up to the end of this stretch
    nodes: Bools
    loses_load: bool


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
        stretches, back, dead_end = 0, 0, 0
        while not done[: problem.whole_unit_nodes].all():
            if stretches or back:
                yield Turn.PARTWAY
            first = int(done.argmin())
            back = back if problem.step[first] <= dead_end else 0
            if (found := self._next_stretch(state, x, done, back)) is not None:
                x, done, stretches = found.x, done | found.nodes, stretches + 1
            elif back >= min(self.most_back, problem.depth):
                return False
            else:
                back, dead_end = max(2 * back, 2), max(dead_end, problem.step[first])
                done &= ~problem.stretch(problem.ancestor(first, back), problem.depth)
        if done.all():
            state.offer(float(program.cost @ x + program.offset), x)
        if stretches > 1 or not done.all():
            _offer_redispatched(state, x)
        return True

    def _next_stretch(
        self, state: SearchState, x: Floats, done: Bools, back: int
    ) -> Stretch | None:
        """A dive is quick but may miss the few secure commitments of a hard step.

        So where it fails or loses load, that step is searched alone by branch and bound.
        """
        problem, first = state.problem, int(done.argmin())
        ahead = max(self.ahead, problem.lead) + back

        def attempt(
            steps: int, solve: Callable[[Subproblem, Bools], Floats | None]
        ) -> Stretch | None:
            own, seen = (problem.stretch(first, steps + more) for more in (0, ahead))
            part = self._subproblem(state, x, done, own, seen)
            if part is None or (found := solve(part, own)) is None:
                return None
            lost = (part.problem.role == Role.LOST_LOAD) & part.problem.columns_at(own)
            return Stretch(part.expand(found), own, bool((found[lost] > FEASIBILITY).any()))

        dived = None if back else attempt(self.steps, self._dive)
        if dived is not None and not dived.loses_load:
            return dived
        searched = attempt(1, _branch_and_bound)
        return searched or dived or attempt(1, partial(self._dive, thorough=True))

    def _subproblem(
        self, state: SearchState, x: Floats, done: Bools, own: Bools, seen: Bools
    ) -> Subproblem | None:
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
        return replace(part, problem=replace(small, program=replace(small.program, integer=whole)))

    def _dive(self, part: Subproblem, own: Bools, thorough: bool = False) -> Floats | None:
        dive = Dive(part.problem, thorough)
        if self.near is not None:
            dive.relaxation.guide(self.near[part.columns])
        if (root := dive.root()).value == np.inf:
            return None
        step_cost = part.step_cost(root.x)
        dive.noticeable, dive.patience = self.noticeable * step_cost, self.patience * step_cost
        if self.near is None:
            dive.relaxation.guide(root.x)
            root = dive.root()
        found = list(dive.commitments(root, np.inf, self.solves))
        dive.relaxation.keep_faults_at(own)
        for committed in reversed(found):
            if (secure := dive.finish(committed, np.inf)[1]) is not None:
                return secure
        if found and dive.relaxation.faults.shedding_has_harmed:
            return dive.finish_sparingly(found[-1])
        return None


def _branch_and_bound(part: Subproblem, own: Bools) -> Floats | None:
    """The steps ahead keep only the nadir rows that their relaxation needs."""
    problem, program = part.problem, part.problem.program
    relaxation = Relaxation(program, problem.faults, problem.lazy)
    value, relaxed = relaxation.solve(FIRST_TOLERANCE)
    if value == np.inf:
        return None
    faults, integers = problem.faults.only(own[problem.faults.node]), problem.integers()
    switches = Switches.of(program, integers, problem.role)
    tree = Tree(program, faults, integers, integers[:0], switches, problem.lazy)
    for columns, slopes, least in relaxation.cuts:
        tree.add(Rows(columns[None], slopes[None], np.array([least])))
    slack = STEP_GAP * part.step_cost(relaxed)
    solutions = tree.search(np.zeros(0), slack, np.inf, MOST_SOLVES).solutions
    return polish(tree.relaxation, solutions[-1])[1] if solutions else None


def _offer_redispatched(state: SearchState, x: Floats) -> None:
    """The cheapest solution of the whole window that has the integers of `x`."""
    problem = state.problem
    held, everywhere = problem.program.with_integers_at(x), np.ones(len(problem.parent), dtype=bool)
    if (part := subproblem(problem, held.lower, held.upper, everywhere)) is not None:
        relaxation = Relaxation(part.problem.program, part.problem.faults, presolve="on")
        cost, found = polish(relaxation, x[part.columns])
        if found is not None:
            state.offer(cost, part.expand(found))
