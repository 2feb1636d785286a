"""A bound on a large fleet, from its steps' least costs at changing prices for their tied columns.

Each step's least cost gives a cut: its own cost plus those prices is at least so much. A master
holds the cuts and the rows that tie steps together, and its value is the bound. Its duals mix the
best prices yet. The next prices lie beyond those, along the mean of the recent differences between
the steps' points and the master's, as in the volume algorithm (Barahona and Anbil, 2000).
"""

from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.large_fleet.bands import step_bands
from ufls_dsl.search.large_fleet.strength import column_ends
from ufls_dsl.search.problem import Problem
from ufls_dsl.search.small_fleet.steps import Parts
from ufls_dsl.solvers.building import Extension
from ufls_dsl.solvers.kept_alive import KeptAliveLp, SimplexFailure

FIRST_GAIN = 0.006  # the share of the bound that the first move aims to add
LONGER, SHORTER = 1.2, 0.8
NEWEST = 0.2  # the least weight of the latest pass in a mean
ENOUGH = 0.1  # of the gain that a move aimed for
LIKE = 0.08  # units whose sizes differ by about this share stand in for each other
OWN = 0.2  # so most of a unit's move is the mean of its like
FIRST_SLACK, FINER, LAST_SLACK = 0.06, 0.92, 0.003  # rough passes are quicker
UNSIZED = 0.125  # how fast a price moves where it is not that of a unit; the largest unit's is 1


class Ascent:
    def __init__(self, problem: Problem, duals: Floats, schedule: Floats) -> None:
        """From the relaxation's `duals`. Strengths are measured at the nadirs of `schedule`."""
        program, parts = problem.program, Parts(problem)
        ties, ends = parts.ties, column_ends(program)
        tied = np.isin(np.arange(len(program.cost)), ties.indices)
        self._steps = [
            (columns, step_bands(parts, node, tied[columns], ends, schedule))
            for node, columns in enumerate(parts.columns)
        ]
        self._cost, self._owner = program.cost, parts.owner
        self._shared = [columns[tied[columns]] for columns in parts.columns]
        self._outer = outer = np.flatnonzero(tied | (parts.owner < 0))
        rest = replace(
            program,
            cost=(program.cost * (parts.owner < 0))[outer],
            matrix=ties[:, outer].tocsc(),
            row_lower=program.row_lower[parts.tie_rows],
            row_upper=program.row_upper[parts.tie_rows],
            lower=ends[0, outer],
            upper=ends[1, outer],
            integer=program.integer[outer],
        )
        extension = Extension(rest)
        self._step_costs = extension.columns(len(self._steps), cost=1.0)
        self._master = KeptAliveLp(presolve="on")
        self._master.load(extension.program())
        free = np.full(len(self._steps), np.inf)
        self._master.bound(self._step_costs, -free, free)

        largest = problem.size.max(initial=1e-9)
        self._weight = np.where(problem.size > 0, problem.size / largest, UNSIZED)
        self._weight *= tied & (parts.owner >= 0)
        self._centre = -(duals[parts.tie_rows] @ ties) * (self._weight > 0)
        self._tried: list[Floats] = []
        self._direction = np.zeros(len(tied))
        self.mean = np.zeros(len(tied))  # of the steps' recent points
        self._gain, self._bound = FIRST_GAIN, -np.inf
        self._kind = _kinds(problem)

    def climb(self, deadline: float) -> float:
        """Make one pass over the steps, and return the bound."""
        common = np.bincount(self._kind, self._direction) / np.bincount(self._kind)
        heading = (OWN * self._direction + (1 - OWN) * common[self._kind]) * self._weight
        prices = self._centre
        if (slope := heading @ self._direction) > 1e-12:
            prices = prices + heading * (self._gain * abs(self._bound) / slope)
        slack = max(FIRST_SLACK * FINER ** len(self._tried), LAST_SLACK)
        x, least = np.zeros(len(prices)), np.zeros(len(self._steps))
        for node, ((columns, bands), own) in enumerate(zip(self._steps, self._shared, strict=True)):
            least[node], x[columns] = bands.search(self._cost[own] + prices[own], slack, deadline)
            named = np.append(np.searchsorted(self._outer, own), self._step_costs[node])
            self._master.add_rows(named[None], np.append(prices[own], 1.0)[None], least[[node]])
        self._tried.append(prices)
        self._master.deadline = deadline
        if (bound := self._master.solve()) == np.inf:
            raise SimplexFailure  # rather than trust that there is no solution
        gained = bound - self._bound > ENOUGH * self._gain * abs(bound)
        self._gain, self._bound = self._gain * (LONGER if gained else SHORTER), bound
        self._recentre(x)
        return bound

    def _recentre(self, x: Floats) -> None:
        passes, steps = len(self._tried), len(self._steps)
        point = np.zeros(len(x))
        point[self._outer] = self._master.solution()[:-steps]
        mixture = self._master.duals()[-passes * steps :].reshape(passes, steps)
        self._centre = (mixture[:, self._owner] * self._tried).sum(axis=0)
        newest = max(1 / passes, NEWEST)
        self._direction += newest * (x - point - self._direction)
        self.mean += newest * (x - self.mean)


def _kinds(problem: Problem) -> Ints:
    """By column: one number for like units at one node, and one of its own for anything else."""
    units = problem.role == Role.UNITS
    size = np.round(np.log(np.maximum(problem.size, 1e-9)) / LIKE)
    keys = np.array([problem.node, size * units, np.where(units, -1, np.arange(len(units)))])
    return np.unique(keys, axis=1, return_inverse=True)[1].ravel()
