"""Whole units from a solution of the relaxation, for a fleet with no security to decide.

Most commitments come out of the relaxation whole. HiGHS is given what is left: a mixed-integer
program that its presolve makes small.

`online` holds that variable's columns by [node, class], with −1 where it is fixed. A deadline is
a time of `time.perf_counter`. Ctrl-C raises `KeyboardInterrupt`.
"""

import time
from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.search.fractions import WHOLE
from ufls_dsl.search.heuristics.dive import Dive
from ufls_dsl.search.nadir.polish import offer_polished
from ufls_dsl.search.plugin import Heuristic, Stage, Turn, Turns
from ufls_dsl.search.state import SearchState
from ufls_dsl.solvers.highs import LEAN, solve_with_highs
from ufls_dsl.solvers.program import Limits, Program

NOTICEABLE = 2e-4  # a rounding up that adds this share of the cost is tried downwards too
FEW_INTEGERS = 100  # the closing solver needs no help with these


class MipRounding(Heuristic):
    """A dive, then RENS on what it leaves, and then RINS."""

    name, stage = "rounding by a solver", Stage.OPENING

    def applies(self, state: SearchState) -> bool:
        problem = state.problem
        many = problem.program.integer.sum() > FEW_INTEGERS
        return bool(many) and state.relaxed is not None and not problem.secured

    def turns(self, state: SearchState) -> Turns:
        program, online, relaxed = state.problem.program, state.problem.online, state.relaxed
        assert relaxed is not None
        deadline = state.after_share(0.95)
        near = relaxed if state.duals is None else _dived(state, relaxed)
        if (x := round_relaxation(program, near, online, state.gap, deadline)) is not None:
            offer_polished(state.relaxation, x, state)
        yield Turn.WORKED
        if state.incumbent is not None:
            x = improve_rounding(program, relaxed, state.incumbent, online, state.gap, deadline)
            offer_polished(state.relaxation, x, state)


def _dived(state: SearchState, relaxed: Floats) -> Floats:
    """With whole units if a dive finds them. It may start units that the relaxation leaves off."""
    # With no trips to secure, a unit's size is no reason to round it first.
    dive = Dive(replace(state.problem, size=np.ones(len(relaxed))))
    dive.relaxation, dive.most_at_once = state.relaxation, 1
    dive.noticeable = dive.patience = NOTICEABLE * state.problem.scale(state.lower_bound)
    found = next((each.x for each in dive.commitments(dive.root(), np.inf)), relaxed)
    state.relaxation.reload(state.problem.program, state.problem.faults)  # frees the integers
    return found


def round_relaxation(
    program: Program,
    relaxed: Floats,
    online: Ints,
    gap: float,
    deadline: float,
) -> Floats | None:
    """A solution near `relaxed`, or None if none is found. It aims for `gap` but proves nothing."""
    columns, classes = _commitments(program, online)
    counts = relaxed[columns]
    unsettled = np.isin(classes, classes[_fraction(counts) > 0])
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
