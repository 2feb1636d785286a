"""Search the root, which alone has whole units, with the look-ahead's cost bounded by Benders cuts.

For any duals y of the look-ahead's rows, with d = cost − Aᵀy, weak duality gives
total cost ≥ yᵀb + d·x. The look-ahead's own part of d·x is at least its value at their bounds,
which leaves a row in the root's variables. A ray of an infeasible problem gives the same row
with the costs left out. Each choice is tried on the window, whose duals give the next row.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sparse

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.nadir.faults import Rows
from ufls_dsl.search.nadir.polish import polish
from ufls_dsl.search.nadir.relaxation import FIRST_TOLERANCE
from ufls_dsl.search.one_step.switches import Switches
from ufls_dsl.search.one_step.tree import Tree
from ufls_dsl.search.plugin import Bound, Stage, Turn, Turns
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.state import SearchState, cutoff
from ufls_dsl.solvers.kept_alive import WARM
from ufls_dsl.solvers.program import FEASIBILITY, Program

MOST_INTEGERS = 200
TRIES_FOR_AIM = 3  # after so many choices, the gap will do
MOST_TRIES = 60
MOST_SOLVES = 1000  # for one choice
LATE = (Role.UNITS, Role.STORE_MODE, Role.CARRIED)


def suits_benders(problem: Problem) -> bool:
    """True if only the root has whole units, and they are few enough for Benders decomposition."""
    one_of_many = problem.whole_unit_nodes == 1 < len(problem.parent)
    integers = problem.program.integer
    return one_of_many and integers.sum() <= MOST_INTEGERS and not problem.node[integers].any()


class Benders(Bound):
    name, stage = "Benders decomposition", Stage.OPENING

    def applies(self, state: SearchState) -> bool:
        return suits_benders(state.problem) and state.incumbent is None

    def turns(self, state: SearchState) -> Turns:
        relaxation, aim = state.relaxation, state.limits.aim or state.gap
        value, relaxed = relaxation.solve(FIRST_TOLERANCE)
        state.prove(value)
        if state.closed:
            return
        # The next window's relaxation is nearer to this basis than to one with the root settled.
        relaxation.mark()
        relaxation.lp.set_options(WARM)
        master, feasible = RootMaster(state.problem, relaxed, offset=value), True
        for tried in range(MOST_TRIES):
            master.cut(relaxation.lp.duals(), feasible)
            gap = aim if tried < TRIES_FOR_AIM else state.gap
            x, bound = master.choose(gap, state.cost)
            state.prove(bound)
            if x is None:
                break
            cost, x = polish(relaxation, x)
            feasible = relaxation.lp.solved
            state.offer(cost, x)
            if state.lower_bound >= cutoff(state.cost, gap):
                break
        yield Turn.WORKED


def root_tree(problem: Problem, program: Program) -> Tree:
    """For a program whose first columns are the root's."""
    own = problem.node == 0
    position, columns = np.where(own, np.cumsum(own) - 1, -1), np.flatnonzero(own)
    integers, role = position[problem.in_order(columns)], np.full(len(program.cost), -1)
    role[: len(columns)] = problem.role[columns]
    # Under their totals, like classes are nearly tied. Settled early, each of their many
    # settings would have to narrow the same credit again.
    late = np.isin(role[integers], LATE) & (role == Role.FLEET).any()
    order = np.append(integers[~late], integers[late])
    switches = Switches.of(program, integers, role)
    tree = Tree(program, problem.faults.moved(position), order, columns[:0], switches)
    tree.after_credit = set(integers[late].tolist())
    return tree


class RootMaster:
    """The Benders master. Its last variable is the window's cost, above `offset`."""

    def __init__(self, problem: Problem, relaxed: Floats, offset: float) -> None:
        self._window = window = problem.program
        self._later, self._offset = problem.node != 0, offset
        self._columns = columns = np.flatnonzero(~self._later)
        entries = np.diff(window.matrix.indptr)
        self._later_rows = np.zeros(len(window.row_lower), dtype=bool)
        self._later_rows[window.matrix.indices[np.repeat(self._later, entries)]] = True
        own = ~self._later_rows
        rows = window.matrix[:, columns][own].toarray()
        program = replace(
            window,
            cost=np.append(np.zeros(len(columns)), 1.0),
            offset=0.0,
            matrix=sparse.csc_array(np.column_stack([rows, np.zeros(len(rows))])),
            row_lower=window.row_lower[own],
            row_upper=window.row_upper[own],
            lower=np.append(window.lower[columns], 0.0),
            upper=np.append(window.upper[columns], np.inf),
            integer=np.append(window.integer[columns], False),
        )
        self._tree = root_tree(problem, program)
        if len(problem.faults):
            self._tree.add(self._tree.faults.rows_near(relaxed[columns]))

    def cut(self, duals: Floats, feasible: bool) -> None:
        window, later = self._window, self._later
        size = 1.0 if feasible else abs(duals).max(initial=1e-9)
        duals = duals[: len(self._later_rows)] * self._later_rows / size
        duals[(duals < 0) & np.isinf(window.row_upper)] = 0.0
        reduced = window.cost * feasible - duals @ window.matrix
        matters = later & (abs(reduced) > FEASIBILITY)
        ends = np.where(reduced > 0, window.lower, window.upper)[matters]
        least = duals @ window.row_lower + reduced[matters] @ np.where(np.isinf(ends), 0.0, ends)
        least += window.offset - self._offset if feasible else -FEASIBILITY
        slopes = np.append(-reduced[self._columns], float(feasible))
        self._tree.add(Rows(np.arange(len(slopes))[None], slopes[None], np.array([least])))

    def choose(self, gap: float, best: float) -> tuple[Floats | None, float]:
        """A root that may beat `best` by the gap, on the window's columns; and a bound."""
        slack = gap * abs(self._offset) / 2
        needed = cutoff(best, gap) - self._offset + slack
        solutions, bound, _ = self._tree.search(np.zeros(0), slack, needed, MOST_SOLVES)
        if not solutions:
            return None, min(bound + self._offset, best)
        x = np.zeros(len(self._later))
        x[self._columns] = solutions[-1][:-1]
        return x, min(bound + self._offset, best)
