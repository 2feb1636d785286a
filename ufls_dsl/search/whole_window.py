"""Give the whole window to a mixed-integer solver, and tighten what its answer shows to be loose.

The program is a relaxation, so each answer is a bound. An answer that is not secure adds nadir
rows, and corners to the chords of any credit that it overstates.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.search.nadir.pieces import Piece, chords, with_pieces
from ufls_dsl.search.nadir.polish import offer_polished
from ufls_dsl.search.nadir.ramps import RampFaults
from ufls_dsl.search.nadir.relaxation import Relaxation
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.standing import Standing
from ufls_dsl.solvers.back_ends import Solver
from ufls_dsl.solvers.kept_alive import OutOfTime
from ufls_dsl.solvers.program import Limits

EXACT = 1e-6
NEAR = 0.2  # a nadir within this share of its limit gets a row too
KEPT_FOR_POLISH = 0.03  # of the time that is left
MOST_ROUNDS = 100


def search_whole_window(
    problem: Problem, relaxation: Relaxation, standing: Standing, solver: Solver
) -> None:
    faults, width = problem.faults, len(problem.program.cost)
    corners = Corners(relaxation)
    if standing.x is not None:
        corners.add(standing.x, np.flatnonzero(faults.shed_at(standing.x)))
    for _ in range(MOST_ROUNDS):
        standing.check_time()
        program = replace(with_pieces(relaxation, corners.pieces()), start=standing.x)
        left = standing.seconds_left * (1 - KEPT_FOR_POLISH)
        limits = Limits(
            standing.gap * (0.7 if len(faults) else 1.0),
            left if left < np.inf else None,
            watch=standing.watch_solver(trusted=not len(faults)),
        )
        answer = solver(program, limits)
        if answer.status == "infeasible":
            standing.prove(np.inf)
            return
        if np.isfinite(answer.bound):
            standing.prove(answer.bound)
        tightened = False
        if answer.x is not None:
            x = answer.x[:width]
            tightened = corners.tighten(x)
            relaxation.lp.deadline = np.inf  # a schedule that was found in time is not thrown away
            offer_polished(relaxation, x, standing)
        if answer.interrupted:
            raise KeyboardInterrupt
        if standing.closed:
            return
        if answer.status != "optimal" and standing.seconds_left <= left * 2 * KEPT_FOR_POLISH:
            raise OutOfTime
        if answer.status != "optimal" or not tightened:
            standing.obstacle = answer.native_status
            standing.trusted = answer.status == "optimal"
            return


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
