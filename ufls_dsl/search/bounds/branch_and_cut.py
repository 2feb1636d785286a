"""Give the whole window to a mixed-integer solver, and tighten what its answer shows to be loose.

The program is a relaxation, so each answer is a bound. An answer that is not secure adds nadir
rows, and corners to the chords of any credit that it overstates.
"""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.search.nadir.pieces import Piece, chords, with_pieces
from ufls_dsl.search.nadir.polish import offer_polished
from ufls_dsl.search.nadir.ramps import RampFaults
from ufls_dsl.search.nadir.relaxation import FIRST_TOLERANCE, Relaxation
from ufls_dsl.search.plugin import Bound, Stage, Turn, Turns
from ufls_dsl.search.state import SearchState
from ufls_dsl.solvers.back_ends import BackEnd
from ufls_dsl.solvers.effort import GRACE_S, OutOfTime, moved_deadline
from ufls_dsl.solvers.kept_alive import Unbounded
from ufls_dsl.solvers.program import UNBOUNDED, Limits

EXACT = 1e-6
NEAR = 0.2  # a nadir within this share of its limit gets a row too
KEPT_FOR_POLISH = 0.03  # of the time that is left
MOST_ROUNDS = 100


class BranchAndCut(Bound):
    name, stage = "branch and cut", Stage.CLOSING

    def __init__(self, back_end: BackEnd) -> None:
        self._back_end, self.solver = back_end, back_end.name

    def turns(self, state: SearchState) -> Turns:
        relaxation, faults = state.relaxation, state.problem.faults
        if len(faults):  # the solver begins with the rows that the relaxation needs
            with suppress(Unbounded):
                relaxation.solve(FIRST_TOLERANCE)
        corners, width = Corners(relaxation), len(state.problem.program.cost)
        if state.incumbent is not None:
            corners.add(state.incumbent, np.flatnonzero(faults.shed_at(state.incumbent)))
        for _ in range(MOST_ROUNDS):
            program = replace(with_pieces(relaxation, corners.pieces()), start=state.incumbent)
            left = state.effort.seconds_left * (1 - KEPT_FOR_POLISH)
            limits = Limits(
                state.gap * (0.7 if len(faults) else 1.0),
                left if left < np.inf else None,
                watch=state.watch_solver(trusted=not len(faults)),
            )
            answer, tightened = self._back_end.solve(program, limits), False
            if answer.native_status == UNBOUNDED:
                state.incumbent, state.obstacle = None, UNBOUNDED
                return
            if answer.x is not None:
                tightened = corners.tighten(x := answer.x[:width])
                with moved_deadline(state.effort.deadline + GRACE_S):
                    offer_polished(relaxation, x, state)
            if answer.status == "infeasible" or np.isfinite(answer.bound):
                state.prove(np.inf if answer.status == "infeasible" else answer.bound)
            if answer.interrupted:
                raise KeyboardInterrupt
            late = state.effort.seconds_left <= left * 2 * KEPT_FOR_POLISH < np.inf
            if answer.status != "optimal" and late and not state.closed:
                raise OutOfTime
            if answer.status != "optimal" or not tightened:
                state.obstacle = answer.native_status
                state.trusted = answer.status == "optimal" and state.incumbent is not None
                return
            yield Turn.WORKED


class Corners:
    """The values of p at which each fault's chords meet."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, self._faults = relaxation, relaxation.faults
        self._shares: defaultdict[int, set[float]] = defaultdict(set)

    def tighten(self, x: Floats) -> bool:
        """Cut `x` off if it is not secure, and return whether that is so."""
        point = self._faults.at(x)
        insecure = point.excess(10 * EXACT, self._faults.shed_at(x)) > 0
        if insecure.any():
            self._relaxation.cut(point, -NEAR)
            self.add(x, np.flatnonzero(insecure & (self._faults.shed_at(x) > 0)))
        return bool(insecure.any())

    def add(self, x: Floats, which: Ints) -> None:
        if not len(which):
            return
        point = RampFaults.of(self._faults).at(x)
        largest = point.largest_share(self._faults.shed_at(x))
        for fault in which.tolist():
            self._shares[fault] |= {round(largest[fault], 7), round(point.share[fault], 7)}

    def pieces(self) -> dict[int, list[Piece]]:
        faults = self._faults
        return {
            fault: [
                piece
                for level in np.flatnonzero(faults.shed_columns[fault] >= 0).tolist()
                for piece in chords(
                    level,
                    faults.shed[fault, level],
                    RampFaults.of(faults).least_share[fault],
                    shares,
                )
            ]
            for fault, shares in self._shares.items()
        }
