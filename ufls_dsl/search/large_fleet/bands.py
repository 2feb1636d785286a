"""A bound on one step at given prices, by splitting the range of its strength into bands.

Units stay fractions. Each band keeps its linear program, and the duals of its last solution, which
bound its cost at any prices. So only the few bands that could now be the cheapest are solved again.
"""

from dataclasses import dataclass, replace

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.search.large_fleet.strength import FASTER, WHOLE_STRENGTH, Band, Strength
from ufls_dsl.search.nadir.faults import Faults
from ufls_dsl.search.nadir.ramps import RampFaults
from ufls_dsl.search.nadir.relaxation import Relaxation
from ufls_dsl.search.small_fleet.steps import Parts
from ufls_dsl.solvers.kept_alive import SimplexFailure
from ufls_dsl.solvers.program import Program

MINOR = 0.6  # a fault is left out if a system this much weaker than the schedule's would bear it


@dataclass(eq=False)
class _Leaf:
    """It costs at least floor + Σ (price − dual)·x, with each x at the better of its ends."""

    band: Band
    floor: float
    dual: Floats
    bound: float = -np.inf
    x: Floats | None = None  # at the present prices
    relaxation: Relaxation | None = None


def step_bands(parts: Parts, node: int, tied: Bools, ends: Floats, schedule: Floats) -> "Bands":
    """Minor faults are left out, with the rows of their shedding. That can only lower the bound."""
    problem, columns, (program, position) = parts.problem, parts.columns[node], parts.part(node)
    faults = RampFaults.of(problem.faults).within(node, position)
    point = faults.at(schedule[columns])
    spare = point.largest_share(np.zeros(len(faults))) * MINOR - point.heaviest_share()
    major, worst = spare <= max(spare.min(), 0.0), point.excess(0.0).argmax()
    time = faults.delay[worst, -1] + point.bearable_nadir()[worst]

    unused = np.isin(np.arange(len(columns)), faults.shed_columns[~major])
    kept = abs(program.matrix) @ unused == 0
    program = replace(
        program,
        matrix=program.matrix.tocsr()[kept].tocsc(),
        row_lower=program.row_lower[kept],
        row_upper=program.row_upper[kept],
    )
    lone = np.append(position, -1)[problem.lone_unit[problem.faults.node == node]][major]
    faults = faults.only(major)
    strength = Strength(faults, lone, ends[:, columns], time)
    return Bands(program, faults, strength, np.flatnonzero(tied))


class Bands:
    def __init__(self, program: Program, faults: Faults, strength: Strength, priced: Ints) -> None:
        self._program, self._faults, self._strength = program, faults, strength
        self._priced, self._ends = priced, np.array([program.lower, program.upper])[:, priced]
        self._leaves = [_Leaf(strength.widest, -np.inf, np.zeros(len(priced)))]

    def search(self, prices: Floats, slack: float, deadline: float) -> tuple[float, Floats]:
        """A bound on every secure solution with these costs, and the point that attains it.

        `slack` is the share of the largest loss by which that point may be insecure.
        """
        for leaf in self._leaves:
            margin, leaf.x = prices - leaf.dual, None
            better_end = np.select([margin > 0, margin < 0], self._ends)
            leaf.bound = leaf.floor + float(margin @ better_end) if leaf.floor < np.inf else np.inf
        while True:
            leaf = min(self._leaves, key=lambda each: each.bound)
            if leaf.bound == np.inf:
                raise SimplexFailure  # rather than trust that no band has a solution
            if leaf.x is None:
                self._solve(leaf, prices, slack, deadline)
            elif halves := self._halves(leaf.band, leaf.x, slack):
                self._leaves.remove(leaf)
                self._leaves += [_Leaf(half, leaf.floor, leaf.dual, leaf.bound) for half in halves]
            else:
                return leaf.bound, leaf.x

    def _solve(self, leaf: _Leaf, prices: Floats, slack: float, deadline: float) -> None:
        if leaf.relaxation is None:
            leaf.relaxation = Relaxation(self._program, self._faults, presolve="on")
            for rows in self._strength.rows(leaf.band):
                leaf.relaxation.add(rows)
        lp = leaf.relaxation.lp
        lp.deadline = deadline
        lp.price(self._priced, prices)
        leaf.bound, leaf.x = leaf.relaxation.solve(slack)
        if leaf.bound == np.inf:
            leaf.floor, leaf.relaxation = np.inf, None
        elif lp.solved:  # it is not, if the rounds ran out on new rows
            reduced = lp.reduced_costs()[self._priced]
            leaf.floor = leaf.bound - float(reduced @ leaf.x[self._priced])
            leaf.dual = prices - reduced

    def _halves(self, band: Band, x: Floats, slack: float) -> list[Band]:
        """Across whichever side lets `x` take the most beyond what it may."""
        strength, (low, high) = self._strength, band
        top = np.minimum(high, [strength.enough, np.inf])
        harm = np.zeros(2)
        harm[WHOLE_STRENGTH] = strength.overstated(x, high[FASTER])
        harm[FASTER] = strength.overstated(x, strength.at(x)[FASTER]) - harm[WHOLE_STRENGTH]
        harm *= (top - low > 2 * slack) & np.isfinite(top)
        if harm.max() <= slack:
            return []
        across, middle = np.arange(2) == harm.argmax(), (low + top) / 2
        return [
            Band(low, np.where(across, middle, high)),
            Band(np.where(across, middle, low), high),
        ]
