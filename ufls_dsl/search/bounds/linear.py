"""The first bound: the window with fractions of units, and lazy constraints for its nadirs."""

from ufls_dsl.search.bounds.by_units import relax_by_prices
from ufls_dsl.search.nadir.relaxation import FIRST_TOLERANCE, Relaxation
from ufls_dsl.search.plugin import Bound, Stage, Turn, Turns
from ufls_dsl.search.state import SearchState

MANY_CLASSES = 200  # with more, the simplex method needs minutes for the relaxation
LEAST_RELAXED_GAP = 1e-3  # prices alone close in too slowly for less
RELAXING_SHARE = 0.6  # of the time


class LinearRelaxation(Bound):
    name, stage = "linear relaxation", Stage.OPENING

    def __init__(self, most_entries: float = float("inf")) -> None:
        """It waits for a later place in the list if the matrix has more entries."""
        self._most_entries = most_entries

    def applies(self, state: SearchState) -> bool:
        return state.relaxed is None and state.problem.program.matrix.nnz <= self._most_entries

    def turns(self, state: SearchState) -> Turns:
        problem, program = state.problem, state.problem.program
        # With no security there are no lazy rows, and a dive goes on from the shared relaxation.
        relaxation = (
            Relaxation(program, problem.faults, problem.lazy)
            if problem.secured
            else state.relaxation
        )
        bound, x = relaxation.solve(FIRST_TOLERANCE)
        state.prove(bound)
        if not state.closed:
            if not relaxation.lp.solved:  # the rounds ran out on new rows
                relaxation.lp.solve()
            state.relaxed, state.duals = x, relaxation.lp.duals()[: len(program.row_lower)]
        yield Turn.WORKED


class RelaxationByUnits(Bound):
    name, stage = "column generation by units", Stage.OPENING

    def applies(self, state: SearchState) -> bool:
        problem = state.problem
        return problem.online.shape[1] >= MANY_CLASSES and not len(problem.faults)

    def turns(self, state: SearchState) -> Turns:
        problem, gap = state.problem, max(state.gap / 10, LEAST_RELAXED_GAP)
        deadline = state.after_share(RELAXING_SHARE)
        state.relaxed, _, bound = relax_by_prices(problem.program, problem.coupling, gap, deadline)
        state.prove(bound)
        yield Turn.WORKED
