"""The best schedule near a given one: HiGHS gets some of its commitments, and the shedding.

Each credit is taken to stay what it would be at the given schedule, and each nadir has rows at a
few instants round its present one. So an answer is nearly secure, and polishing makes it so.
"""

from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.compiler.roles import Role
from ufls_dsl.physics.exact import shedding_credit
from ufls_dsl.search.fractions import WHOLE
from ufls_dsl.search.nadir.polish import polish
from ufls_dsl.search.nadir.ramps import RampFaults, RampPoint
from ufls_dsl.search.nadir.relaxation import Relaxation
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.standing import Standing
from ufls_dsl.solvers.building import Extension
from ufls_dsl.solvers.highs import LEAN, solve_with_highs
from ufls_dsl.solvers.program import Limits, Program

INSTANTS = (0.65, 0.85, 1.0, 1.2, 1.6)  # times the nadir's present time
WEAKER = 0.8  # a fault is heeded if a system this much weaker could not bear it
GAP = 1e-4
TIME_SHARE = 0.7  # the rest is kept for polishing
OPTIONS = LEAN | {"mip_max_nodes": 50, "mip_allow_restart": False}


class Nearby:
    def __init__(self, problem: Problem, relaxation: Relaxation, standing: Standing) -> None:
        self._problem, self._relaxation, self._standing = problem, relaxation, standing

    def search(
        self, x: Floats, free: Bools, steps: Bools | None = None, shedding: bool = True
    ) -> bool:
        """Offer the best that is found, and return whether there is any.

        Commitments keep to their value in `x`, or either side of a fraction, unless they are
        `free`, which is by column. Without `shedding`, no fault sheds that does not in `x`.
        With `steps`, by node, all that lies in the others stays as it is.
        """
        standing = self._standing
        standing.check_time()
        near = self.program(x, free, shedding)
        if steps is not None:
            problem = self._problem
            held = (problem.node >= 0) & ~steps[problem.node] & (problem.role != Role.CARRIED)
            near.lower[held] = near.upper[held] = x[held]
        open_ = near.lower < near.upper
        small = replace(_without_fixed(near, open_), start=x[open_] if x is standing.x else None)
        left = standing.seconds_left * TIME_SHARE
        answer = solve_with_highs(small, Limits(GAP, left if left < np.inf else None), **OPTIONS)
        if answer.interrupted:
            raise KeyboardInterrupt
        if answer.x is None or answer.objective >= standing.cost - GAP / 10 * abs(answer.objective):
            return answer.x is not None
        found = near.lower.copy()
        found[open_] = answer.x
        self._relaxation.lp.deadline = np.inf  # what was found in time is not thrown away
        cost, secure = polish(self._relaxation, found)
        self._relaxation.lp.deadline = standing.deadline
        standing.offer(cost, secure)
        return secure is not None

    def program(self, x: Floats, free: Bools, shedding: bool = True) -> Program:
        """With the window's own columns."""
        problem, program = self._problem, self._problem.program
        faults = RampFaults.of(problem.faults)
        held = (problem.role == Role.UNITS) & program.integer & ~free
        lower = np.where(held, np.floor(x + WHOLE), program.lower)
        upper = np.where(held, np.ceil(x - WHOLE), program.upper)

        point, sheds = faults.at(x), faults.shed_at(x) > WHOLE
        borne = point.largest_share(np.zeros(len(faults)))
        running = np.append(upper, 1.0)[problem.lone_unit] > 0
        heeded = running & ((borne * WEAKER < point.heaviest_share()) | sheds)
        pressed = (point.share > borne * 0.98) | np.append(free, False)[problem.lone_unit]
        may_shed = heeded & (sheds | pressed & shedding) & (faults.credit_column >= 0)
        barred = faults.shed_columns[~may_shed]
        upper[barred[barred >= 0]] = 0.0

        extension = Extension(replace(program, lower=lower, upper=upper))
        which, since = np.flatnonzero(heeded), point.bearable_nadir()
        for factor in INSTANTS:
            time = (faults.delay[:, -1] + since * factor)[which]
            for row in zip(*faults.instant_rows(which, time), strict=True):
                extension.row(*row)
        which = np.flatnonzero(may_shed)
        for fault, credits in zip(which, self._credits(point, borne, which), strict=True):
            columns = faults.shed_columns[fault]
            values = [*credits * (columns >= 0), -1.0]
            extension.row([*columns, faults.credit_column[fault]], values, 0.0)
        return extension.program()

    def _credits(self, point: RampPoint, borne: Floats, which: Ints) -> Floats:
        """[fault, level − 1]: at the largest loss that the level would let the system bear."""
        shed, least = point.faults.shed[which], point.faults.least_share[which, None]
        share = np.minimum(np.hypot(borne[which, None], shed), point.heaviest_share()[which, None])
        return shedding_credit(np.maximum(share, least), shed)


def _without_fixed(program: Program, open_: Bools) -> Program:
    """Rows with nothing left to decide go too: polishing checks them all."""
    fixed = np.where(open_, 0.0, program.lower)
    matrix, given = program.matrix[:, open_].tocsr(), program.matrix @ fixed
    live = np.diff(matrix.indptr) > 0
    return replace(
        program,
        cost=program.cost[open_],
        offset=float(program.offset + program.cost @ fixed),
        matrix=matrix[live].tocsc(),
        row_lower=(program.row_lower - given)[live],
        row_upper=(program.row_upper - given)[live],
        lower=program.lower[open_],
        upper=program.upper[open_],
        integer=program.integer[open_],
    )
