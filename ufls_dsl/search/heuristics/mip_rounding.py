"""Whole units from a solution of the relaxation.

Most commitments come out of the relaxation whole. A dive settles the others, and HiGHS is given
what is left: a mixed-integer program that its presolve makes small.

`online` holds that variable's columns by [node, class], with −1 where it is fixed. A deadline is
a time of `time.perf_counter`. Ctrl-C raises `KeyboardInterrupt`.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.search.fractions import WHOLE
from ufls_dsl.solvers.highs import LEAN, solve_with_highs
from ufls_dsl.search.nadir.polish import offer_polished
from ufls_dsl.search.plugin import Heuristic, Stage, Turn, Turns
from ufls_dsl.search.state import SearchState
from ufls_dsl.solvers.effort import OutOfTime
from ufls_dsl.solvers.kept_alive import KeptAliveLp, SimplexFailure
from ufls_dsl.solvers.program import Limits, Program

NOTICEABLE = 2e-4  # a rounding up that adds this share of the cost is tried downwards too
HEAD_START = 0.3  # so that a small fraction of a large unit goes before most of a small one
DIVING_SHARE = 0.7  # of the time; the rest is kept to finish a dive that is cut short


class MipRounding(Heuristic):
    name, stage = "rounding by a solver", Stage.OPENING

    def applies(self, state: SearchState) -> bool:
        return state.relaxed is not None and not len(state.problem.faults)

    def turns(self, state: SearchState) -> Turns:
        program, online, relaxed = state.problem.program, state.problem.online, state.relaxed
        assert relaxed is not None
        deadline = state.after_share(0.95)
        if (x := round_relaxation(program, relaxed, online, state.gap, deadline)) is None:
            return
        offer_polished(state.relaxation, x, state)
        yield Turn.WORKED
        if state.incumbent is not None:
            x = improve_rounding(program, relaxed, state.incumbent, online, state.gap, deadline)
            offer_polished(state.relaxation, x, state)


def round_relaxation(
    program: Program,
    relaxed: Floats,
    online: Ints,
    gap: float,
    deadline: float,
    lp: KeptAliveLp | None = None,
) -> Floats | None:
    """A solution near `relaxed`, or None if none is found. It aims for `gap` but proves nothing.

    With `lp`, which holds the relaxation, it dives first. A dive may start units that the
    relaxation leaves off. The program's bounds are put back afterwards.
    """
    columns, classes = _commitments(program, online)
    counts = relaxed[columns]
    unsettled = np.isin(classes, classes[_fraction(counts) > 0])
    if lp is not None:
        now = time.perf_counter()
        until = now + (deadline - now) * DIVING_SHARE
        counts = dive_by_runs(lp, program, relaxed, online, until)[columns]
    down, up = np.floor(counts + WHOLE), np.ceil(counts - WHOLE)
    least, most = program.lower[columns], program.upper[columns]
    ever_wider = (
        (down, up),
        (np.where(unsettled, least, down), np.where(unsettled, most, up)),
        (np.where(unsettled, least, down), most),
    )
    good_enough = _cost(program, relaxed) + gap / 2 * abs(_cost(program, relaxed))
    for ends in ever_wider:
        x = _solve_within(program, columns, ends, gap / 4, deadline, objective_target=good_enough)
        if x is not None:
            return x
    return None


def improve_rounding(
    program: Program, relaxed: Floats, whole: Floats, online: Ints, gap: float, deadline: float
) -> Floats:
    """A solution no dearer than `whole`, among the commitments between it and `relaxed`."""
    columns, _ = _commitments(program, online)
    both = np.array([relaxed[columns], whole[columns]])
    ends = np.floor(both.min(axis=0) + WHOLE), np.ceil(both.max(axis=0) - WHOLE)
    x = _solve_within(replace(program, start=whole), columns, ends, gap / 4, deadline)
    return x if x is not None and _cost(program, x) < _cost(program, whole) else whole


def dive_by_runs(
    lp: KeptAliveLp,
    program: Program,
    x: Floats,
    online: Ints,
    deadline: float,
    size: Floats | None = None,
    solve: Callable[[], float] | None = None,
) -> Floats:
    """Round the commitments one run at a time, as far as that goes without going back.

    With `size`, by column, large units go first. `solve` stands in for that of `lp`.
    """
    columns, classes = _commitments(program, online)
    lower, upper = program.lower[columns], program.upper[columns]
    value, weight = _cost(program, x), 1.0 if size is None else size[columns]
    with suppress(SimplexFailure, OutOfTime):
        while (fraction := _fraction(counts := x[columns])).any():
            if time.perf_counter() >= deadline:
                break
            # Minimum times make a class repeat one fraction over a run of steps.
            at = np.argmax((fraction > 0) * (fraction + HEAD_START) * weight)
            run = (classes == classes[at]) & (abs(fraction - fraction[at]) < WHOLE / 2)
            run[at:] &= np.cumsum(~run[at:]) == 0
            run[:at] &= np.cumsum(~run[:at][::-1])[::-1] == 0
            tried = []
            for side in (
                (np.where(run, np.ceil(counts), lower), upper),
                (lower, np.where(run, np.floor(counts), upper)),
            ):
                lp.bound(columns, *side)
                if (cost := (solve or lp.solve)()) < np.inf:
                    tried.append((cost, side, lp.solution()))
                if cost <= value + NOTICEABLE * abs(value):
                    break
            if not tried:
                break
            value, (lower, upper), x = min(tried, key=lambda outcome: outcome[0])
    lp.bound(columns, program.lower[columns], program.upper[columns])
    return x


def _solve_within(
    program: Program,
    columns: Ints,
    ends: tuple[Floats, Floats],
    gap: float,
    deadline: float,
    **options: object,
) -> Floats | None:
    if (left := deadline - time.perf_counter()) <= 0:
        return None
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[columns], upper[columns] = ends
    near = replace(program, lower=lower, upper=upper)
    answer = solve_with_highs(near, Limits(gap, left), **LEAN, **options)
    if answer.interrupted:
        raise KeyboardInterrupt
    return None if answer.x is None else np.where(program.integer, np.round(answer.x), answer.x)


def _commitments(program: Program, online: Ints) -> tuple[Ints, Ints]:
    """The columns that must be whole, class after class, and the class of each."""
    classes, nodes = np.nonzero(online.T >= 0)
    columns = online[nodes, classes]
    whole = program.integer[columns]
    return columns[whole], classes[whole]


def _fraction(counts: Floats) -> Floats:
    return np.where(abs(counts - np.round(counts)) > WHOLE, counts % 1, 0.0)


def _cost(program: Program, x: Floats) -> float:
    return float(program.cost @ x + program.offset)
