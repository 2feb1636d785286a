"""The heuristics that build a schedule from nothing, by a sweep through time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.fractions import WHOLE
from ufls_dsl.search.heuristics.sweep import Sweep
from ufls_dsl.search.plugin import Heuristic, Stage, Turn, Turns
from ufls_dsl.search.state import SearchState
from ufls_dsl.search.steps.master import Mix

# A rough schedule is not to choose lost load by mistake, so it takes that to be dearer.
QUICK = Sweep(steps=2, ahead=1, noticeable=1e-2, patience=0.03, aversion=10.0)
# Long stretches see minimum times and dear starts. Single steps fit like units closely to demand.
BY_STRETCHES = tuple(
    Sweep(steps, ahead, noticeable=2e-3, patience=0.03)
    for steps, ahead in ((4, 4), (3, 3), (6, 4), (2, 5), (5, 6))
)
BY_STEPS = tuple(
    Sweep(steps, ahead, noticeable=5e-4, solves=solves)
    for steps, ahead, solves in ((1, 1, 40), (1, 2, 50), (2, 1, 100))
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

    share, tries = 0.6, 1

    def __init__(self, by: str, sweeps: Sequence[Sweep]) -> None:
        self.name, self._sweeps = f"relax-and-fix by {by}", sweeps

    def applies(self, state: SearchState) -> bool:
        return state.problem.secured or state.incumbent is None

    def turns(self, state: SearchState) -> Turns:
        for sweep in self._sweeps:
            most_back = np.inf if state.incumbent is None else sweep.most_back
            yield from replace(sweep, most_back=most_back, near=state.mixed).run(state)
            yield Turn.WORKED


def round_mix(state: SearchState, mix: Mix) -> Turns:
    """Offer a schedule with units in the range that the mix spans, and if it can its shedding."""
    problem, program = state.problem, state.problem.program
    units = program.integer & (problem.role <= Role.UNITS)
    lower = np.where(units, np.floor(mix.least + WHOLE), program.lower)
    # A class may need a unit more than any of its mixed steps had, to join them up.
    upper = np.where(units & (program.upper == 1), np.ceil(mix.most - WHOLE), program.upper)
    shedding = program.integer & ~units & (problem.role <= Role.OPTION)
    least, most = (np.where(shedding, np.rint(mix.heaviest), end) for end in (lower, upper))
    for ends, steps in (((least, most), 12), ((lower, upper), 4)):
        sweep = Sweep(
            steps, 4, noticeable=1e-4, patience=1e-4, most_back=0, ends=ends, near=mix.mean
        )
        if (yield from sweep.run(state)):
            return
