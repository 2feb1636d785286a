"""Decide a window's first step, with every later step mixed from secure whole-unit solutions.

A fraction of a unit hardly sees the frequency limits, so for a fleet of single units the plain
relaxation is a poor guide to what lies ahead. The hull is a close one. Where the data are known,
each window has all but one of its steps from the window before, and so keeps their trees.

Each window takes the prices only a little further, and beyond its first step the mix may lean on
the master's artificial variables. So it is a guide and not a schedule, and has no proven gap.
"""

from collections import deque
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.search.fractions import split
from ufls_dsl.search.nadir.polish import polish
from ufls_dsl.search.nadir.relaxation import Relaxation
from ufls_dsl.search.plugin import Heuristic, Stage, Turn, Turns
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.state import LEAST_GAP, SearchState
from ufls_dsl.search.steps.branch_and_price import unsettled
from ufls_dsl.search.steps.hull import Hull
from ufls_dsl.search.steps.master import Mix
from ufls_dsl.search.steps.parts import Parts
from ufls_dsl.search.steps.step import Step
from ufls_dsl.search.steps.store import StepStore

FIRST_TOLERANCE = 0.01  # of the cost, in a window that has none before it
FIRST_PASSES = 12
SECOND_BEST = 0.02  # the gap that will do for a whole window, if the look-ahead finds nothing
SLACK = 2e-4  # of a step's cost, for each step that it lies ahead
NEAR_SOLVES, FAR_SOLVES = 30, 3  # in each step's tree, at one set of prices
NOTICEABLE = 0.01  # of a step's cost: so much gain in the near steps is worth mixing again
MOST_PASSES = 12
DAMPING = 0.3  # how far the prices move from one window to the next. More makes them wander
REACH = 0.03  # how far a price may move in one window, as a share of its step's cost
MOST_KEPT = 12  # solutions of a step, for the next window
HOPELESS = 1e3  # times the window's usual cost
STRAYS = (0.0, 0.02, 1.0)  # how far the first step may move from the mix, as a share of each range


class Outcome(NamedTuple):
    cost: float
    mix: Mix
    duals: Floats
    lower: Floats
    upper: Floats


class LookAhead(Heuristic):
    name, stage = "look-ahead by column generation", Stage.OPENING

    def __init__(self) -> None:
        self._store = StepStore()
        self._worth: list[Floats] = []  # of the linked columns, by step of the last window
        self._scale, self._duals = 0.0, np.zeros(0)

    def applies(self, state: SearchState) -> bool:
        return state.limits.first_step_only

    def turns(self, state: SearchState) -> Turns:
        state.gap = max(state.gap, SECOND_BEST)
        parts = Parts(replace(state.problem, faults=state.problem.faults.guided()))
        self._search(parts, self._store.steps(parts), state.relaxation, state)
        yield Turn.WORKED

    def _search(
        self, parts: Parts, steps: list[Step], relaxation: Relaxation, state: SearchState
    ) -> None:
        """Offer a solution whose first step is whole and secure, if there is one to be found."""
        problem, program = parts.problem, parts.problem.program
        start = self._carried(parts, steps) or self._fresh(parts, steps, relaxation, state)
        if start is None:
            return
        hull, worth = start
        best = self._mix(hull, worth, program.lower, program.upper)
        if problem.faults is state.problem.faults:  # guided faults prove nothing
            state.prove(hull.bound)
        first = program.integer & (problem.node == 0)
        while best is not None and (choice := unsettled(problem, best.mix, first)) is not None:
            best = self._better_side(hull, worth, best, *choice)
        if best is None:
            return
        self._duals, self._scale, latest = (
            best.duals,
            problem.scale(best.cost),
            parts.dual_value(best.duals),
        )
        worth += DAMPING * (latest[parts.linked] - worth)
        self._worth = _by_step(worth, steps)
        if (x := self._first_step(parts, best.mix)) is not None:
            state.offer(best.cost + float((program.cost - latest) @ (x - best.mix.mean)), x)
            state.trusted = True

    def reduced_costs(self, problem: Problem, x: Floats) -> Floats | None:
        """Of the first step's columns, with what it leaves valued as in the latest search."""
        program, own = problem.program, problem.node == 0
        alone = self._first_alone(Parts(problem), program.lower, program.upper)
        if polish(alone, x[own], exactly=True)[1] is None:
            return None
        reduced = np.zeros(len(own))
        reduced[own] = alone.lp.reduced_costs()
        return reduced

    def _carried(self, parts: Parts, steps: list[Step]) -> tuple[Hull, Floats] | None:
        """The hull, and each linked column's dual value, carried over from the last window."""
        worth = self._worth[1:] + self._worth[-1:]
        if [len(each) for each in worth] != [len(step.linked) for step in steps]:
            return None
        return self._renewed(parts, steps, worth, self._scale)

    def _fresh(
        self, parts: Parts, steps: list[Step], relaxation: Relaxation, state: SearchState
    ) -> tuple[Hull, Floats] | None:
        state.prove(relaxation.solve(FIRST_TOLERANCE)[0])
        if state.closed:
            return None
        hull = Hull(parts, steps, parts.problem.scale(state.lower_bound))
        duals = relaxation.lp.duals()[parts.linking_rows]
        passes = filter(
            None, hull.settle(duals, FIRST_TOLERANCE * hull.scale, HOPELESS * hull.scale)
        )
        deque(islice(passes, FIRST_PASSES), maxlen=0)
        worth = parts.dual_value(hull.duals)[parts.linked]
        return self._renewed(parts, steps, _by_step(worth, steps), hull.scale)

    def _renewed(
        self, parts: Parts, steps: list[Step], worth: list[Floats], scale: float
    ) -> tuple[Hull, Floats]:
        """With a few secure columns for each step, and no estimates."""
        for step, own in zip(steps, worth, strict=True):
            step.renew(own, MOST_KEPT, scale * SLACK)
        return Hull(parts, steps, scale), np.concatenate(worth)

    def _better_side(
        self, hull: Hull, worth: Floats, whole: Outcome, column: int, value: float
    ) -> Outcome | None:
        tried = []
        for side in split(whole.lower, whole.upper, column, value):
            hull.restrict(*side)
            hull.price(whole.duals, *self._effort(hull, steps=1))
            if (outcome := self._mix(hull, worth, *side, False)) is not None:
                tried.append(outcome)
                if outcome.cost <= whole.cost + NOTICEABLE * hull.scale / len(hull.steps) / 2:
                    break
        return min(tried, key=lambda outcome: outcome.cost, default=None)

    def _mix(
        self,
        hull: Hull,
        worth: Floats,
        lower: Floats,
        upper: Floats,
        prices: bool = True,
    ) -> Outcome | None:
        """A good mix. What is found too late for it is there for the next window."""
        lead = np.arange(len(hull.steps))
        owner = hull.parts.owner[hull.parts.linked]
        reach = REACH * hull.step_cost * (1 + 1 / (2 * owner + 1))
        for _ in range(MOST_PASSES):
            cost, duals = hull.master.solve(worth, reach)
            if duals is None:
                return None
            mix, whole = hull.master.mix(), hull.master.is_balanced_at(0)
            outcome = Outcome(cost, mix, duals, lower, upper)
            if whole and not prices:
                return outcome
            gain = hull.price(duals, *self._effort(hull, len(lead))) @ (1 / (lead + 1))
            if hull.bound == np.inf:
                return None
            prices = False
            if whole and gain <= NOTICEABLE * hull.scale / len(lead):
                return outcome
            reach = reach * np.where((owner == 0) & (not whole), 4, 1)
        return None

    def _effort(self, hull: Hull, steps: int) -> tuple[Floats, Ints]:
        """Slack and solves by step. A step is searched further as it comes nearer."""
        lead = np.arange(len(hull.steps)) + 1
        solves = np.maximum(NEAR_SOLVES // lead, FAR_SOLVES) * (lead <= steps)
        return SLACK * lead * hull.scale / len(lead), solves

    def _first_alone(self, parts: Parts, lower: Floats, upper: Floats) -> Relaxation:
        """The first step within these bounds, paid for what it leaves at the latest prices."""
        problem = parts.problem
        own, rows = problem.node == 0, abs(parts.rows) @ (problem.node != 0) == 0
        prices = problem.program.cost - parts.dual_value(self._duals * ~rows[parts.linking_rows])
        program = replace(problem.program, cost=prices, lower=lower, upper=upper)
        faults = problem.faults.within(0, np.cumsum(own) - 1)
        return Relaxation(parts.cut_out(program, np.flatnonzero(rows), np.flatnonzero(own)), faults)

    def _first_step(self, parts: Parts, mix: Mix) -> Floats | None:
        """A mix of secure solutions need not be secure, but there is one that is close to it."""
        program, own = parts.problem.program, parts.problem.node == 0
        held = np.zeros(len(own), dtype=bool)
        held[parts.linked] = True
        span, found = np.minimum(program.upper - program.lower, 1e3) * held, None
        for stray in STRAYS:
            lower, upper = (
                np.where(held, np.clip(mix.mean + way * span, program.lower, program.upper), end)
                for way, end in ((-stray, program.lower), (stray, program.upper))
            )
            alone = self._first_alone(parts, lower, upper)
            cost, first = polish(alone, mix.mean[own])
            if first is not None:
                found = mix.mean.copy()
                found[own] = first
                # Held too close to the mix, it may be secure only by losing load.
                allowed = (stray * NOTICEABLE + LEAST_GAP) * self._scale / len(parts.columns)
                if cost <= alone.program.cost @ mix.mean[own] + allowed:
                    break
        return found


def _by_step(worth: Floats, steps: list[Step]) -> list[Floats]:
    return np.split(worth, np.cumsum([len(step.linked) for step in steps[:-1]]))
