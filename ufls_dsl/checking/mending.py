"""Mend a dispatch: find the secure schedule that is cheapest to move to, a stretch at a time.

A step is *faulty* if the verifier refuses it once the data has been tidied. Each window takes the
next few faulty steps and those around them. Steps that no window reaches stay as they are.
"""

import time
from bisect import bisect
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ufls_dsl.checking.assumptions import priced
from ufls_dsl.checking.changes import changes_between
from ufls_dsl.checking.draft import Draft
from ufls_dsl.checking.nearest import (
    Nearest,
    limits_missed,
    nearest_secure,
    refused_steps,
    solver_of,
)
from ufls_dsl.checking.tidying import (
    tidied,
    with_relays_in_use,
    with_slow_units_free,
    within_dispatch,
)
from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Model
from ufls_dsl.results.data.check import MENDED, UNCHANGED, Check
from ufls_dsl.results.data.outcome import Result, Shortfall, Status
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.search_log import SearchPart, failures, summed
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.scenarios.state import State
from ufls_dsl.scheduling.session import load_simulator
from ufls_dsl.solvers.interrupts import deferring_ctrl_c
from ufls_dsl.solvers.program import Limits
from ufls_dsl.verifier import verify

STEPS, AHEAD = 12, 3  # the steps that a window settles, and the faulty ones that it sees beyond
LEAST_REACH, MOST_REACH = 3, 24  # the steps on each side of a faulty one that are free to change
WIDER = 3  # times as far back, where a window has no schedule
GAP_SHARE = 0.1  # of `solve.gap`, since the changes are a small part of the cost
WORK_PER_STEP, LEAST_WORK = 0.12, 1.5  # that the search may spend on improving a schedule
SLOW_SERVICES = 20  # so many double the time of a unit of work, where faults are simulated
SECONDS_PER_WORK = 40.0  # a limit for solvers whose work is not counted
OUT_OF_TIME, INTERRUPTED = "Time limit reached", "Interrupted by user"

Progress = Callable[[int, int], None]


def mend(check: Check, progress: Progress | None = None) -> Check:
    """`progress` is called with the steps that are settled, and their total."""
    tree = check.schedule.window.tree
    if not (tree.is_chain and tree.whole_units.all()):
        return replace(check, mended=_as_it_is(check))
    load_simulator(check.model)
    mender = _Mender(check.model, check.schedule)
    mender.run(progress or (lambda done, total: None))
    mended = mender.result()
    assert mended.schedule is not None and mended.verification is not None
    secured = check.insecure_nodes & mended.verification.faults.always_secure.all(axis=1)
    changes = changes_between(mended.model, check.schedule, mended.schedule, secured)
    notes = _notes_on_changes(check, mended.schedule, bool(changes))
    return replace(check, mended=replace(mended, notes=mended.notes + notes), changes=changes)


def _as_it_is(check: Check) -> Result:
    if not check.secure:
        raise InputError.of(
            f"cannot mend {check.source}, since it has scenarios or fractions of units",
            "solve the model again, or give one dispatch as a table",
        )
    model = check.model
    schedule = priced(model, with_relays_in_use(model, check.schedule))
    verification = verify(model, schedule)
    status: Status = "feasible" if verification.secure else "no_solution"
    return Result(
        model, status, solver_of(model).name, UNCHANGED, None, 0.0, schedule, verification
    )


def _notes_on_changes(check: Check, mended: Schedule, listed: bool) -> tuple[str, ...]:
    if listed and check.irregularities:
        return ("the changes also put right what is irregular in the dispatch, unless it is tiny",)
    if not listed and abs(more := mended.total_cost - check.schedule.total_cost) >= 0.005:
        cost = f"{more:+,.2f} {check.model.currency or ''}".rstrip()
        return (f"no action is needed; corrections that fit the data to the model cost {cost}",)
    return ()


def _free(opening: State) -> State:
    """A state that binds nothing."""
    unknown = ("online", "output_mw", "flow_mw")
    return State(
        **{
            name: np.full(values.shape, np.nan if name in unknown else 0.0)
            for name, values in vars(opening).items()
        }
    )


class _Mender:
    def __init__(self, stated: Model, dispatch: Schedule) -> None:
        self._began, self._stated = time.perf_counter(), stated
        self._model = model = within_dispatch(stated, dispatch)
        tidy = tidied(model, dispatch)
        self._dispatch, self._draft = Draft(model, tidy), Draft(model, tidy)
        self._size = size = self._draft.size
        self._verification: Verification | None = self._verify()
        self._sound = np.ones(size, dtype=bool)
        self._sound[[v.node for v in self._verification.violations if v.node is not None]] = False
        self._waiting = ~self._sound  # for a window to settle them
        self._spared = self._sound.copy()  # by a first attempt, which would change them needlessly
        if self._waiting.any():
            self._spared &= refused_steps(model, tidy, self._verification.faults)
        self._reach = int(np.clip(self._draft.memory, LEAST_REACH, MOST_REACH))
        self._settled = 0  # the steps before this are revisited only to get out of a dead end
        self._parts: tuple[SearchPart, ...] = ()
        self._shortfalls: list[Shortfall] = []
        self._given_up: list[int] = []
        self._notes: list[str] = []
        self._proven_infeasible, self._ended = False, ""

    def run(self, progress: Progress) -> None:
        try:
            while not self._ended and self._waiting[self._settled :].any():
                progress(self._settled, self._size)
                self._mend_next(self._settled + int(self._waiting[self._settled :].argmax()))
        except KeyboardInterrupt:
            self._ended = INTERRUPTED
        if not self._ended:
            progress(self._size, self._size)

    def result(self) -> Result:
        model, schedule = self._model, self._draft.priced(0, self._size)
        verification = self._verification or self._verify()
        status: Status = "infeasible" if self._proven_infeasible else "no_solution"
        why, notes = self._ended or "Not mended in full", [*self._notes]
        if verification.secure:
            status, why = "feasible", self._ended or (MENDED if self._parts else UNCHANGED)
        elif self._given_up:
            where = "exists" if self._proven_infeasible else "was found"
            notes.append(f"no secure schedule {where}: {self._times(self._given_up)} not mended")
        if self._ended and not verification.secure:
            since = model.horizon.label(self._settled)
            notes.append(f"mending ended early ({why.lower()}), and is not complete from {since}")
        return Result(
            model,
            status,
            solver_of(model).name,
            why,
            gap=None,  # each window is solved alone, so no bound holds for the whole
            seconds=time.perf_counter() - self._began,
            schedule=schedule,
            verification=verification,
            shortfalls=tuple(self._shortfalls),
            notes=(*notes, *failures(self._parts)),
            search=self._parts,
        )

    def _verify(self) -> Verification:
        """A model cannot say that starts are under way, so the verifier is told of any."""
        schedule = self._draft.priced(0, self._size)
        opening = schedule.window.opening
        return verify(self._model, schedule, opening if opening.under_way.any() else None)

    def _mend_next(self, faulty: int) -> None:
        """Settle this step, which is the first that waits, or else free what stands in its way."""
        # No window takes in a step that was given up, since it would have no schedule either.
        place = bisect(self._given_up, faulty)
        floor = self._given_up[place - 1] + 1 if place else 0
        barrier = self._given_up[place] if place < len(self._given_up) else self._size
        first = max(faulty - self._reach, self._settled - self._draft.lead, floor)
        wider = max(faulty - max(WIDER * self._reach, STEPS), floor)
        settled, stop = self._window_from(faulty, barrier)
        spared = first + np.flatnonzero(self._spared[first:stop] & ~self._waiting[first:stop])
        near = max([first, *(spared[spared < faulty] + 1)]), min([stop, *spared[spared > faulty]])
        attempts = [(*near, False), (first, stop, False), (wider, stop, False)]
        if self._model.system.lost_load_cost_per_mwh is not None:
            attempts.append((wider, stop, True))
        for start, end, may_lose_load in dict.fromkeys(attempts):
            found = self._solve(int(start), int(end), may_lose_load)
            if found.schedule is not None:
                return self._keep(found.schedule, min(settled, int(end)))
            if self._ended or (
                start == 0 and end == stop and faulty < self._draft.lead and self._reopen()
            ):
                return None
        # Nothing before the first step binds a window, and its end is free.
        self._proven_infeasible |= wider == 0 and found.answer.status == "infeasible"
        return self._give_up(faulty, wider, stop)

    def _reopen(self) -> bool:
        """Let slow units have been ordered before the period. Return whether that is new."""
        model = with_slow_units_free(self._model, self._stated)
        if model.generators == self._model.generators:
            return False
        self._model, self._verification = model, None
        self._dispatch, self._draft = (each.under(model) for each in (self._dispatch, self._draft))
        self._notes.append(
            "the first steps need units that take time to start, so any that are online in the "
            "first step are taken to have been started before it, at no cost"
        )
        return True

    def _window_from(self, faulty: int, barrier: int) -> tuple[int, int]:
        """The ends of the steps to settle, and of the window."""
        seen = faulty + np.flatnonzero(self._waiting[faulty:barrier][: STEPS + self._reach])
        settled = int(seen[seen < faulty + STEPS][-1]) + 1
        stop = min(settled + self._reach, barrier, *seen[seen >= settled][AHEAD:].tolist())
        return (stop if stop == barrier and seen[-1] >= settled else settled), stop

    def _solve(self, first: int, stop: int, may_lose_load: bool) -> Nearest:
        lost = None if may_lose_load else self._draft.stretch(first, stop).lost_load_mw
        limits = self._limits(first, stop)
        return self._noting(nearest_secure(self._model, self._target(first, stop), limits, lost))

    def _target(self, first: int, stop: int) -> Schedule:
        """The dispatch's steps, opening with the state that the mended steps leave."""
        window = self._draft.stretch(first, stop).window
        return replace(self._dispatch.priced(first, stop), window=window)

    def _limits(self, first: int, stop: int) -> Limits:
        settings, waiting = self._model.solve, max(int(self._waiting[first:stop].sum()), 1)
        gap = settings.gap * GAP_SHARE * waiting / (stop - first)
        work = max(WORK_PER_STEP * waiting, LEAST_WORK)
        enough_s = SECONDS_PER_WORK * work
        if self._model.needs_simulated_cuts:
            work /= 1 + len(self._model.services) / SLOW_SERVICES
        limits = Limits(gap, settings.time_limit_s, enough_work=work).since(self._began)
        if limits.time_limit_s is not None:  # half is kept for first schedules, and to verify
            share = min(waiting, STEPS) / max(int(self._waiting[first:].sum()), 1)
            enough_s = min(enough_s, limits.time_limit_s * share / 2)
        return replace(limits, enough_s=enough_s)

    def _noting(self, found: Nearest) -> Nearest:
        self._parts = summed(self._parts + found.parts)
        if found.answer.interrupted:
            self._ended = INTERRUPTED
        elif Limits(0.0, self._model.solve.time_limit_s).since(self._began).time_limit_s == 0:
            self._ended = OUT_OF_TIME
        return found

    @deferring_ctrl_c()
    def _keep(self, part: Schedule, settled: int) -> None:
        first = part.window.first_step
        stop, self._verification = first + part.window.tree.size, None
        self._draft.write(part)
        self._put_back(first, stop)
        self._waiting[first:settled], self._settled = False, settled
        # The dispatch may not be able to go on from here, as when a unit has only just started.
        broken = {
            max(step, settled) for step in self._draft.broken_steps(first, stop) if step >= first
        }
        self._waiting[list(broken - {*self._given_up, self._size})] = True

    def _put_back(self, first: int, stop: int) -> None:
        """Undo changes to sound steps that no limit needs, and that save no start.

        The search has a gap, and its limits are a little stricter than the verifier's.
        """
        edges = np.flatnonzero(np.diff(self._sound[first:stop], prepend=False, append=False))
        for begin, end in (first + edges).reshape(-1, 2).tolist():
            if not self._try_dispatch(begin, end):
                steps = range(begin, end)
                for step in (*steps[::-1], *steps):
                    self._try_dispatch(step, step + 1)

    def _try_dispatch(self, first: int, stop: int) -> bool:
        draft = self._draft

        def start_costs() -> float:
            near = draft.priced(first, min(stop + 1, self._size))
            return float(near.cost[:, near.cost_parts.index("startup")].sum())

        mended, dispatch = draft.copy_of(first, stop), self._dispatch.stretch(first, stop)
        broken, cost = draft.broken_steps(first, stop), start_costs()
        draft.write(dispatch)
        if draft.broken_steps(first, stop) <= broken and start_costs() <= cost + 1e-9:
            return True
        draft.write(mended)
        return False

    def _give_up(self, faulty: int, first: int, stop: int) -> None:
        """Leave the steps whose limits cannot be met, so that the others can still be mended."""
        limits = self._limits(first, stop)
        found = self._noting(limits_missed(self._model, self._target(first, stop), limits))
        self._shortfalls += found.shortfalls
        steps = sorted({max(each.step, faulty) for each in found.shortfalls} or {faulty})
        self._given_up = sorted(self._given_up + steps)
        self._waiting[steps] = False
        if not (self._proven_infeasible or self._ended):
            self._proven_infeasible = self._fails_alone(steps[0])

    def _fails_alone(self, step: int) -> bool:
        """Whether a step has no secure schedule, whatever comes before it and after it."""
        if any(store.energy_mwh for store in self._model.storage):
            return False  # no one charge is the best to open with
        alone = self._target(step, step + 1)
        alone = replace(alone, window=replace(alone.window, opening=_free(alone.window.opening)))
        found = self._noting(nearest_secure(self._model, alone, self._limits(step, step + 1)))
        return found.answer.status == "infeasible"

    def _times(self, steps: list[int]) -> str:
        label = self._model.horizon.label
        if len(steps) == 1:
            return f"the step at {label(steps[0])} is"
        return f"{len(steps):,} steps from {label(min(steps))} to {label(max(steps))} are"
