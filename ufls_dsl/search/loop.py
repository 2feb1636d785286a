"""The search: one loop that gives turns to plug-ins until the gap is closed or the time is up."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.results.data.search_log import CONTRADICTED, INACCURATE, UNRESOLVED, SearchPart
from ufls_dsl.search.nadir.polish import polish
from ufls_dsl.search.nadir.relaxation import Relaxation
from ufls_dsl.search.plugin import Bound, Plugin, Stage, Turn, Turns
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.state import Contradiction, SearchState
from ufls_dsl.search.steps.look_ahead import LookAhead
from ufls_dsl.solvers.effort import OutOfTime, spending
from ufls_dsl.solvers.kept_alive import SimplexFailure, Unbounded
from ufls_dsl.solvers.program import Answer, Limits

MEMORY = 1.0  # the work after which a plug-in's earlier gains count for little
BRISK = 5.0  # a plug-in is most favoured if, at its recent rate, this work would close the gap
FAVOUR = 3.0  # it then gets so many shares more
# In a small fleet, heuristics do better once a bound can guide them. So, unless the incumbent loses
# load, they begin already charged with this share of the work that the opening took.
HEAD_START = 0.6
LEAST_WORK = 1e-3  # that a turn is charged

FAILURES = {SimplexFailure: INACCURATE, Contradiction: CONTRADICTED}


class Search:
    """For one window, or for one after another of the same shape."""

    def __init__(self, plugins: Callable[[], Sequence[Plugin]]) -> None:
        self._new_plugins, self._plugins = plugins, plugins()
        self._relaxation: Relaxation | None = None
        self._looked_ahead: LookAhead | None = None

    def solve(self, problem: Problem, limits: Limits) -> Answer:
        state = SearchState(problem, limits, cache(partial(self._load, problem)))
        loop = _Loop(state)
        try:
            with spending(state.effort):
                loop.run(self._plugins)
            answer = state.answer(state.obstacle)
        except OutOfTime:
            answer = state.answer("Time limit reached")
        except KeyboardInterrupt:
            self._relaxation, self._plugins = None, self._new_plugins()  # they may be half changed
            answer = state.answer("Interrupted by user", interrupted=True)
        self._looked_ahead = loop.finder if isinstance(loop.finder, LookAhead) else None
        bound = np.nan if self._looked_ahead else answer.bound
        return replace(answer, bound=bound, parts=loop.parts())

    def reduced_costs(self, problem: Problem, x: Floats) -> Floats | None:
        """With the integers as in `x`, and each nadir on its true boundary. None if that fails."""
        try:
            if self._looked_ahead:
                return self._looked_ahead.reduced_costs(problem, x)
            relaxation = self._load(problem)
            solved = polish(relaxation, x, exactly=True)[1] is not None
        except (SimplexFailure, Unbounded):
            return None
        return relaxation.lp.reduced_costs() if solved else None

    def _load(self, problem: Problem) -> Relaxation:
        if self._relaxation is None:
            self._relaxation = Relaxation(problem.program, problem.faults, presolve="on")
        else:
            self._relaxation.reload(problem.program, problem.faults)
        return self._relaxation


@dataclass(eq=False)
class _Account:
    """One plug-in's turns in one window."""

    plugin: Plugin
    turns: Turns
    part: SearchPart
    ended: bool = False
    waiting: bool = False
    fruitless: int = 0
    charged: float = 0.0  # its work so far, less a discount for its gains
    recent_gain: float = 0.0
    recent_work: float = LEAST_WORK

    @property
    def rate(self) -> float:
        return self.recent_gain / self.recent_work


class _Loop:
    def __init__(self, state: SearchState) -> None:
        self._state = state
        self._accounts: list[_Account] = []
        self.finder: Plugin | None = None  # of the incumbent
        self._prover: Plugin | None = None  # of the lower bound

    def run(self, plugins: Sequence[Plugin]) -> None:
        for stage in Stage:
            own = [plugin for plugin in plugins if plugin.stage is stage]
            for together in [own] if stage is Stage.IMPROVING else [[each] for each in own]:
                if not self._is_over():
                    self._share_turns([each for each in together if each.applies(self._state)])

    def parts(self) -> tuple[SearchPart, ...]:
        state, faults = self._state, self._state.problem.faults
        parts = [
            replace(
                account.part,
                gave_schedule=account.plugin is self.finder,
                gave_bound=account.plugin is self._prover,
            )
            for account in self._accounts
            if account.part.turns
        ]
        if len(faults):
            seconds, cuts = state.effort.separating_s, state.effort.cuts
            own = SearchPart(faults.name, "separator", None, seconds, cuts=cuts)
            parts.append(replace(own, failure=UNRESOLVED if state.effort.unresolved else None))
        return tuple(parts)

    def _is_over(self) -> bool:
        state = self._state
        spent = state.incumbent is not None and state.effort.work > state.limits.enough_work
        return state.closed or state.trusted or spent

    def _share_turns(self, plugins: list[Plugin]) -> None:
        accounts = [
            _Account(each, each.turns(self._state), SearchPart(each.name, each.kind, each.solver))
            for each in plugins
        ]
        self._accounts += accounts
        state = self._state
        if state.problem.is_small_fleet and state.incumbent is not None and not state.loses_load:
            for each in accounts:
                if not isinstance(each.plugin, Bound):
                    each.charged = HEAD_START * self._state.effort.work
        while not self._is_over():
            ready = [each for each in accounts if not (each.ended or each.waiting)]
            if self._state.incumbent is not None and not any(
                isinstance(a.plugin, Bound) for a in ready
            ):
                ready = [each for each in ready if each.fruitless < each.plugin.tries]
            if not ready:
                return
            account = min(ready, key=lambda each: each.charged)
            self._state.effort.check_time()
            work = self._take_turn(account)
            if account.waiting:
                continue
            for other in accounts:
                if other.waiting:  # it saves up no turns while it waits
                    other.waiting, other.charged = False, max(other.charged, account.charged)
            pace = min(account.rate * BRISK / self._open_gap(), 1.0)
            share = account.plugin.share * (1 + FAVOUR * pace)
            if not isinstance(account.plugin, Bound):
                share /= 1 + account.fruitless / account.plugin.tries
            account.charged += work / share

    def _open_gap(self) -> float:
        state = self._state
        widest = state.problem.scale(state.cost if state.cost < np.inf else 0.0)
        return float(np.clip(state.cost - state.lower_bound, widest * state.gap, widest))

    def _take_turn(self, account: _Account) -> float:
        """Return its work."""
        state, began, failure = self._state, time.perf_counter(), account.part.failure
        cost, bound, work, withdrawn = (
            state.cost,
            state.lower_bound,
            state.effort.work,
            state.withdrawn,
        )
        try:
            turn = next(account.turns, None)
            account.ended, account.waiting = turn is None, turn is Turn.WAITING
            fruitless = account.fruitless + (turn is Turn.WORKED)
            account.fruitless = 0 if state.cost < cost else fruitless
        except Unbounded:  # of a part, this proves nothing; the closing solver has the whole
            account.ended = True
        except (SimplexFailure, Contradiction) as error:
            account.ended, failure = True, FAILURES[type(error)]
        finally:
            saved, raised = _gain(cost - state.cost), _gain(state.lower_bound - bound)
            if state.withdrawn > withdrawn:
                self._withdraw_bound()
            self.finder = account.plugin if state.cost < cost else self.finder
            self._prover = account.plugin if state.lower_bound > bound else self._prover
            account.part += SearchPart(
                *account.part.identity,
                seconds=time.perf_counter() - began,
                turns=int(not account.waiting and (not account.ended or not account.part.turns)),
                schedules=int(state.cost < cost),
                cost_saved=saved,
                bound_raised=raised,
                failure=failure,
            )
        work = max(state.effort.work - work, LEAST_WORK)
        if not account.waiting:
            fade = np.exp(-work / MEMORY)
            account.recent_gain = account.recent_gain * fade + saved + raised
            account.recent_work = account.recent_work * fade + work
        return work

    def _withdraw_bound(self) -> None:
        for account in self._accounts:
            if account.plugin is self._prover:
                account.ended = True
                account.part = replace(account.part, failure=CONTRADICTED)
        self._prover = None


def _gain(change: float) -> float:
    """The first schedule and the first bound improve on nothing."""
    return float(change) if 0 < change < np.inf else 0.0
