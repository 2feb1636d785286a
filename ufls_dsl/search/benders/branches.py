"""The look-ahead as one small linear program for each branch, with the root's decisions fixed.

A pivot costs in proportion to the size of its program, so apart they are far quicker than together.
For any duals y of a branch's rows, with d = cost − Aᵀy, weak duality gives its cost ≥ yᵀb + d·x.
Its own part of d·x is at least its value at their bounds, which leaves a Benders cut in the root's
variables. A ray of an infeasible branch gives the same row with the costs left out.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.csgraph import connected_components

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.search.benders.parts import Part, numbered
from ufls_dsl.search.problem import Problem
from ufls_dsl.solvers.kept_alive import WARM, KeptAliveLp
from ufls_dsl.solvers.program import FEASIBILITY, Program


class Cuts(NamedTuple):
    """By branch: it costs at least height + slopes·links, or if infeasible needs 0 ≥ the same."""

    cost: Floats  # where they were made; infinite if infeasible
    height: Floats
    slopes: Floats


class Branch:
    """Its first columns are the links: the root's variables that the look-ahead depends on."""

    def __init__(self, part: Part, links: int) -> None:
        self.part, self._links = part, np.arange(links)
        # HiGHS would otherwise carry thousands of updates to its factors from run to run.
        self.lp = KeptAliveLp(no_unnecessary_rebuild_refactor=False)

    def load(self, window: Program) -> None:
        self._program = program = self.part.of(window)
        program.cost[self._links] = program.lower[self._links] = program.upper[self._links] = 0
        program.integer[self._links] = False
        self.lp.load(program)

    def cut(self, links: Floats) -> tuple[float, float, Floats]:
        self.lp.bound(self._links, links, links)
        if (cost := self.lp.solve()) < np.inf:
            self.lp.set_options(WARM)
            slopes = self.lp.reduced_costs(len(links))
            return cost, cost - float(slopes @ links), slopes
        program, ray = self._program, self.lp.duals()
        ray /= abs(ray).max(initial=1e-9)
        reduced = -(ray @ program.matrix)
        ends = np.where(reduced > 0, program.lower, program.upper)
        ends[(abs(reduced) <= FEASIBILITY) | np.isinf(ends)] = 0.0
        return cost, ray @ program.row_lower + reduced @ ends, reduced[self._links]


class Branches:
    def __init__(self, problem: Problem) -> None:
        layout, later = numbered(problem.program.matrix), problem.node != 0
        of_row, of_column = _branch_of(problem, layout)
        self.root = Part(layout, np.flatnonzero(of_row < 0), np.flatnonzero(~later))
        linked = np.diff(layout[:, self.root.columns][of_row >= 0].indptr) > 0
        self.links = np.flatnonzero(linked)  # among the root's columns
        self._branches = []
        for label in np.unique(of_column[later]):
            columns = np.append(self.root.columns[linked], np.flatnonzero(of_column == label))
            part = Part(layout, np.flatnonzero(of_row == label), columns)
            self._branches.append(Branch(part, len(self.links)))
        self._width = len(later)

    def __len__(self) -> int:
        return len(self._branches)

    def load(self, window: Program) -> None:
        for branch in self._branches:
            branch.load(window)

    def cuts(self, root: Floats) -> Cuts:
        found = [branch.cut(root[self.links]) for branch in self._branches]
        return Cuts(*map(np.array, zip(*found, strict=True)))

    def solution(self, root: Floats) -> Floats:
        """Of the window, for the root of the latest cuts."""
        x = np.zeros(self._width)
        for branch in self._branches:
            x[branch.part.columns] = branch.lp.solution()
        x[self.root.columns] = root[: len(self.root.columns)]
        return x


def _branch_of(problem: Problem, layout: sparse.csc_array) -> tuple[Ints, Ints]:
    """By row and by column, with −1 for the root's. A row that spans branches joins them."""
    rows, nodes = layout.shape[0], len(problem.parent)
    entries, node = layout.tocoo(), problem.node % (nodes + 1)  # a user's own variables come last
    later, children = node[entries.col] > 0, np.flatnonzero(problem.parent > 0)
    ends = (
        np.append(node[entries.col[later]], children),
        np.append(nodes + 1 + entries.row[later], problem.parent[children]).astype(np.int64),
    )
    graph = sparse.coo_array((np.ones(len(ends[0])), ends), shape=(nodes + 1 + rows,) * 2)
    label = connected_components(graph, directed=False)[1]
    in_branch = np.bincount(entries.row[later], minlength=rows) > 0
    return np.where(in_branch, label[nodes + 1 :], -1), np.where(node > 0, label[node], -1)
