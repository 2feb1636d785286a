"""The heuristics that build a schedule from nothing, by a sweep through time."""

from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.fractions import WHOLE
from ufls_dsl.search.heuristics.sweep import Sweep
from ufls_dsl.search.plugin import Heuristic, Stage, Turns
from ufls_dsl.search.state import SearchState

# A rough schedule is not to choose lost load by mistake, so it takes that to be dearer.
QUICK = Sweep(steps=2, ahead=1, noticeable=1e-2, aversion=10.0)
CAREFUL = (
    Sweep(steps=1, ahead=1, noticeable=5e-4, solves=40, aversion=3.0),
    Sweep(steps=1, ahead=2, noticeable=5e-4, solves=50),
    Sweep(steps=2, ahead=1, noticeable=3e-4, solves=100),
    Sweep(steps=1, ahead=4, noticeable=3e-4, solves=60),
)


class QuickRelaxAndFix(Heuristic):
    name, stage = "quick relax-and-fix", Stage.OPENING

    def applies(self, state: SearchState) -> bool:
        """A fleet too large for the simplex method has a relaxation with no duals to round."""
        return state.incumbent is None and (state.relaxed is None or state.duals is not None)

    def turns(self, state: SearchState) -> Turns:
        yield from QUICK.run(state)


class RelaxAndFix(Heuristic):
    """Each sweep has the best bound's prices. It persists until there is a schedule."""

    name = "relax-and-fix"

    def applies(self, state: SearchState) -> bool:
        return state.problem.secured or state.incumbent is None

    def turns(self, state: SearchState) -> Turns:
        for sweep in CAREFUL:
            persistent = replace(sweep, most_back=np.inf)
            yield from (persistent if state.incumbent is None else sweep).run(state)


def complete(state: SearchState, x: Floats) -> Turns:
    """Offer a schedule with the units of `x`, and if it can with the shedding of `x` too."""
    problem, program = state.problem, state.problem.program
    for last, steps in ((Role.OPTION, problem.depth), (Role.UNITS, 2)):
        held = program.integer & (problem.role <= last) & (abs(x - np.rint(x)) <= WHOLE)
        lower, upper = (np.where(held, np.rint(x), end) for end in (program.lower, program.upper))
        if (yield from Sweep(steps, 1, 1e-4, most_back=0, ends=(lower, upper), near=x).run(state)):
            return
