"""Branch and bound on one step, with a tree that is kept while the prices of some columns change.

It branches on integers, and then on the range of p for any fault that claims more credit than it
earns. A new search solves again only the few leaves that could now be the cheapest.
"""

from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.search.fractions import Fractions
from ufls_dsl.search.nadir.faults import Faults, Point, Rows
from ufls_dsl.search.nadir.relaxation import MOST_ROUNDS, Relaxation
from ufls_dsl.search.one_step.boxes import Box, Boxes
from ufls_dsl.search.one_step.leaves import Leaves
from ufls_dsl.search.one_step.switches import Switches
from ufls_dsl.solvers.effort import current_effort
from ufls_dsl.solvers.program import Program

ROUGH = 0.02  # of the nadir, while integers are still fractions
FINE = 2e-5
FAR = 1e9  # stands for no bound on a priced column


class Found(NamedTuple):
    solutions: list[Floats]  # the cheapest last
    bound: float
    frontier: (
        Floats | None
    )  # if it ran out of solves: a relaxed solution that costs about the bound


class Tree:
    def __init__(
        self,
        program: Program,
        faults: Faults,
        integers: Ints,
        priced: Ints,
        switches: Switches,
        lazy: Bools | None = None,
    ) -> None:
        """Branch on `integers` in their order. The costs of the `priced` columns may change."""
        self.program, self.faults, self.solves = program, faults, 0
        self.listed = len(switches.columns)
        self.relaxation = Relaxation(program, faults, lazy)
        self.relaxation.add(faults.first_rows())
        self._priced, self._switches, self._cost = priced, switches.columns, program.cost.copy()
        self._integers = integers = integers[~np.isin(integers, switches.columns)]
        self._others = others = priced[~np.isin(priced, switches.columns)]
        self._bounded = np.concatenate([switches.columns, integers])
        self._ends = program.lower[self._bounded], program.upper[self._bounded]
        self._others_whole, self._whole_others = np.nonzero(others[:, None] == integers)
        self._fractions = Fractions(program, faults, integers, priced)
        self._divide = Boxes(program, faults, integers, len(switches.columns))
        self._unbranched = self._divide.unbranched
        ends = (np.clip(end[others], -FAR, FAR) for end in (program.lower, program.upper))
        self._leaves = Leaves(switches.patterns, *ends)
        self._seen: list[tuple[float, Floats]] = []  # the relaxed solutions of the latest search
        self.after_credit: set[int] = set()  # integers to settle only once the nadirs hold
        self._boxes: dict[int, Box] = {}  # by leaf's name, once it has been branched

    def search(self, prices: Floats, slack: float, best: float, most: int) -> Found:
        """Find solutions cheaper than `best`, until no leaf can be cheaper by more than `slack`."""
        leaves = self._leaves
        solutions: list[Floats] = []
        self._cost[self._priced], self._seen = prices, []
        leaves.price(self._cost[self._switches], self._cost[self._others])
        for tried in range(most):
            at, bound = self._cheapest(best - slack)
            if bound >= best - slack:
                break
            if not tried:
                self.relaxation.lp.price(self._priced, prices)
            if not self.solves and self.listed and self._bound_every_leaf():
                continue
            if (x := self._examine(at, best - slack)) is not None:
                cheapest = leaves.bound[at] < best
                solutions.insert(len(solutions) if cheapest else 0, x)
                best = min(best, float(leaves.bound[at]))
        bound = leaves.least_bound()
        if leaves.cheapest()[1] >= best - slack or not self._seen:
            return Found(solutions, bound, None)
        return Found(solutions, bound, min(self._seen, key=lambda seen: abs(seen[0] - bound))[1])

    def add(self, rows: Rows) -> None:
        """More rows only raise costs, so every leaf's bound still holds."""
        self.relaxation.add(rows)
        self._fractions.heed(rows.columns[abs(rows.values) > 1e-9])

    def restrict(self, lower: Floats, upper: Floats) -> None:
        """Search only within these bounds on the integers, which are given for every column."""
        ends = lower[self._bounded], upper[self._bounded]
        if all(map(np.array_equal, ends, self._ends)):
            return
        self._ends, leaves, switches = ends, self._leaves, self._switches
        inside = (leaves.patterns >= lower[switches]) & (leaves.patterns <= upper[switches])
        leaves.barred = np.where(inside.all(axis=1), 0.0, np.inf)

    def _cheapest(self, cutoff: float) -> tuple[int, float]:
        """A leaf that reaches beyond the restriction is divided only when it comes to matter."""
        leaves, (lower, upper) = self._leaves, (end[self.listed :] for end in self._ends)
        while (cheapest := leaves.cheapest())[1] < cutoff:
            box = self._box(at := cheapest[0])
            if not (across := (box.lower < lower) | (box.upper > upper)).any():
                break
            if ((box.upper < lower) | (box.lower > upper)).any():
                leaves.barred[at] = np.inf
                continue
            on = int(across.argmax())
            edge = lower[on] - 0.5 if box.lower[on] < lower[on] else upper[on] + 0.5
            self._replace(at, self._divide.branch(box, leaves.patterns[at], on, edge))
        return cheapest

    def _bound_every_leaf(self) -> bool:
        """By the relaxation with the switches free too. Return whether it has a solution."""
        self.solves, (value, x) = 1, self.relaxation.solve(ROUGH)
        if solved := self.relaxation.lp.solved and value < np.inf:
            reduced = self.relaxation.lp.reduced_costs()
            slopes = (reduced - self._cost)[self._switches]
            self._leaves.share(
                value, reduced[self._others], x[self._others], x[self._switches], slopes
            )
        return solved

    def _box(self, at: int) -> Box:
        return self._boxes.get(self._leaves.name[at], self._unbranched)

    def _examine(self, at: int, cutoff: float) -> Floats | None:
        """Solve a leaf, and return its solution if that is whole and secure. Branch if need be."""
        box, pattern, divide = self._box(at), self._leaves.patterns[at], self._divide
        if divide.farkas_cuts.exclude(pattern, box.lower, box.upper):
            self._leaves.drop(at)
            return None
        ends = (np.concatenate([pattern, end]) for end in (box.lower, box.upper))
        self.relaxation.lp.bound(self._bounded, *ends)
        self.relaxation.set_lines({fault: chord.line for fault, chord in box.chords.items()})
        for _ in range(MOST_ROUNDS):
            if (x := self._solve(at, box)) is None:
                return None
            cheap, fraction = self._leaves.bound[at] < cutoff, self._fractions.first(x)
            point = self.faults.at(x) if (cheap or fraction is None) and len(self.faults) else None
            if fraction is not None and not (point and self._credit_first(point, x, fraction)):
                if point and self.relaxation.cut(point, ROUGH):
                    continue
                if (parts := divide.deduce(box, pattern, x)) is None:
                    parts = divide.branch(box, pattern, fraction, x[self._integers[fraction]])
                self._replace(at, parts)
                return None
            if not point:
                return x
            excess = point.excess(FINE, self.faults.shed_at(x))
            if excess[worst := int(excess.argmax())] <= 0:
                return x
            if not cheap:
                return None
            if not self.relaxation.cut(point, FINE / 2):
                if not self.faults.shed_at(x)[worst]:
                    break  # no row can be found that cuts it off
                self._replace(at, divide.narrow_credit(box, pattern, x, worst))
                return None
        # Its bound stays, so any gap that this leaves is shown.
        self._leaves.parked[at] = np.inf
        current_effort().unresolved += 1
        return None

    def _solve(self, at: int, box: Box) -> Floats | None:
        """What is learnt from a leaf that is bounded by its pattern alone holds for all others."""
        leaves, lp = self._leaves, self.relaxation.lp
        shares, self.solves = box is self._unbranched and len(self._switches) > 0, self.solves + 1
        if (value := lp.solve()) == np.inf:
            leaves.drop(at)
            if shares:
                slopes, least = self.relaxation.farkas_cut(self._switches)
                leaves.drop(leaves.patterns @ slopes < least)
            elif len(self._switches) and np.isfinite(box.upper).all():
                proof = self.relaxation.farkas_cut(self._bounded)
                self._divide.farkas_cuts.add(*proof, leaves.patterns[at], box.lower, box.upper)
            return None
        x, reduced = lp.solution_and_reduced_costs()
        self._seen.append((value, x))
        leaves.settle(at, value, reduced[self._others], x[self._others])
        if shares:
            slopes = (reduced - self._cost)[self._switches]
            leaves.share(value, reduced[self._others], x[self._others], x[self._switches], slopes)
        return x

    def _credit_first(self, point: Point, x: Floats, fraction: int) -> bool:
        if self._integers[fraction] not in self.after_credit:
            return False
        return bool(point.excess(FINE, self.faults.shed_at(x)).max() > 0)

    def _replace(self, at: int, parts: list[Box]) -> list[int]:
        leaves = self._leaves
        places = [at, *(leaves.copy(at) for _ in parts[1:])][: len(parts)]
        if not parts:
            leaves.drop(at)
        for place, part in zip(places, parts, strict=True):
            self._boxes[leaves.name[place]] = part
            if len(self._others_whole):
                leaves.low[place, self._others_whole] = part.lower[self._whole_others]
                leaves.high[place, self._others_whole] = part.upper[self._whole_others]
        return places
