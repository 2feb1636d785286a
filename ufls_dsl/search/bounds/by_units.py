"""The relaxation of a large fleet, by Dantzig-Wolfe decomposition.

Only a few long rows, such as balance and reserve, tie the units together, yet they make every
pivot of the simplex method touch the whole fleet. At given prices for those rows the fleet falls
into small blocks, whose least costs sum to a bound. A master problem mixes the blocks' plans so
far, and its duals are the next prices. They are held in a box round the best prices yet, by letting
the master buy and sell at the box's edges.
"""

import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.csgraph import connected_components

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.search.state import cutoff
from ufls_dsl.solvers.highs import OPTIMAL, new_highs
from ufls_dsl.solvers.kept_alive import KeptAliveLp, SimplexFailure
from ufls_dsl.solvers.program import Program

BLOCK_COLUMNS = 1000  # small units share a block, since each call to the solver has its cost
MOST_PASSES = 150
# A side of the box grows while its price presses one way, and shrinks once it turns or rests.
PRESSING, TURNING, RESTING = 1.6, 0.6, 0.9


class Found(NamedTuple):
    x: Floats | None
    objective: float
    bound: float


def relax_by_prices(program: Program, linking: Bools, gap: float, deadline: float) -> Found:
    """A solution of the relaxation, and a bound within `gap` of it.

    Stopped early, it gives what it has, which may be a bound alone. A program that does not fall
    into bounded blocks gets neither. Having no solution is never a proof that there is none.
    """
    rows = program.matrix.tocsr()
    found = Found(None, np.inf, -np.inf)
    if not linking.any() or time.perf_counter() > deadline:
        return found
    blocks = _Blocks(program, rows, linking)
    if blocks.count == 1:
        return found
    coupling_rows, lower, upper = (
        rows[linking],
        program.row_lower[linking],
        program.row_upper[linking],
    )
    master = _Master(program, coupling_rows, lower, upper, blocks.of_column)

    typical = _typical_price(program.cost, coupling_rows)
    centre = prices = np.where(lower == upper, typical, 0.0)
    reach, pressed = np.full(len(prices), typical / 4), np.zeros(len(prices))
    for _ in range(MOST_PASSES):
        cost = program.cost - prices @ coupling_rows
        if (plan := blocks.cheapest(cost, deadline)) is None:
            break
        sides = np.where(prices > 0, lower, np.where(prices < 0, upper, 0.0))
        if (bound := float(cost @ plan + prices @ sides + program.offset)) > found.bound:
            found, centre = found._replace(bound=bound), prices
        master.add(plan)
        if (mixed := master.solve(centre - reach, centre + reach)) is None:
            break
        value, prices, pressing = mixed
        if not pressing.any():
            found = Found(master.mixture(), value, found.bound)
        if found.bound >= cutoff(found.objective, gap):
            break
        agreement, pressed = pressing * pressed, pressing
        reach *= np.select([agreement > 0, agreement < 0], [PRESSING, TURNING], RESTING)
        if found.bound >= cutoff(value, gap):  # nothing better lies in this box
            reach *= 2
    return found


def _typical_price(cost: Floats, coupling_rows: sparse.csr_array) -> float:
    """That of the cheaper suppliers. It only sets where the search for prices begins."""
    supply = abs(coupling_rows).sum(axis=0)
    priced = (supply > 0) & (cost > 0)
    return float(np.quantile(cost[priced] / supply[priced], 0.25)) if priced.any() else 1.0


class _Blocks:
    """What is left of a program without its linking rows."""

    def __init__(self, program: Program, rows: sparse.csr_array, linking: Bools) -> None:
        own = np.flatnonzero(~linking)
        # Its vertices are the rows, then the columns, and each entry is an edge.
        entries, size = rows[own].tocoo(), len(own) + rows.shape[1]
        edges = entries.row, len(own) + entries.col
        graph = sparse.csr_array((entries.data, edges), shape=(size, size))
        count, part = connected_components(graph, directed=False)
        of_row, of_column = np.split(part, [len(own)])
        block = np.cumsum(np.bincount(of_column, minlength=count)) // BLOCK_COLUMNS
        names, self.of_column = np.unique(block[of_column], return_inverse=True)
        self.count = len(names)
        self._parts: list[tuple[Ints, Program, KeptAliveLp]] = []
        for index, name in enumerate(names):
            columns, at = np.flatnonzero(self.of_column == index), own[block[of_row] == name]
            small = replace(
                program,
                matrix=rows[at][:, columns].tocsc(),
                row_lower=program.row_lower[at],
                row_upper=program.row_upper[at],
                lower=program.lower[columns],
                upper=program.upper[columns],
                integer=program.integer[columns],
            )
            self._parts.append((columns, small, KeptAliveLp()))

    def cheapest(self, cost: Floats, deadline: float) -> Floats | None:
        plan = np.zeros(len(cost))
        for columns, small, lp in self._parts:
            lp.load(replace(small, cost=cost[columns]))
            try:
                if time.perf_counter() > deadline or lp.solve() == np.inf:
                    return None
            except SimplexFailure:
                return None
            plan[columns] = lp.solution()
        return plan


class _Master:
    """The cheapest mixture of each block's plans that meets the linking rows."""

    def __init__(
        self,
        program: Program,
        coupling_rows: sparse.csr_array,
        lower: Floats,
        upper: Floats,
        block: Ints,
    ) -> None:
        self._cost, self._coupling_rows, self._block = program.cost, coupling_rows, block
        self._price_range = np.where(np.isfinite([upper, lower]), [[-np.inf], [np.inf]], 0.0)
        self._plans: list[Floats] = []
        self._values = np.zeros(0)
        self._highs = highs = new_highs()
        highs.setOptionValue("presolve", "off")
        highs.changeObjectiveOffset(program.offset)
        ones = np.ones(block.max() + 1)
        ends = np.append(lower, ones), np.append(upper, ones)
        highs.addRows(len(ends[0]), *ends, 0, [], [], [])
        bought = sparse.eye_array(len(ends[0]), len(lower))
        self._trades = np.arange(2 * len(lower), dtype=np.int32)
        self._add_columns(np.zeros(len(self._trades)), sparse.hstack([bought, -bought]).tocsc())

    def add(self, plan: Floats) -> None:
        self._plans.append(plan)
        by_block = sparse.csc_array((plan, (np.arange(len(plan)), self._block)))
        entries = sparse.vstack(
            [self._coupling_rows @ by_block, sparse.eye_array(by_block.shape[1])]
        )
        self._add_columns(np.asarray(self._cost @ by_block), entries.tocsc())

    def solve(self, least: Floats, most: Floats) -> tuple[float, Floats, Floats] | None:
        """With prices in this range: the cost, the prices, and which way each presses on it."""
        highs, trades = self._highs, self._trades
        highs.changeColsCost(len(trades), trades, np.append(most, -least))
        highs.run()
        if highs.getModelStatus() not in OPTIMAL:
            return None
        solution = highs.getSolution()
        self._values = np.array(solution.col_value)
        bought, sold = self._values[trades].reshape(2, -1)
        prices = np.clip(solution.row_dual[: len(least)], *self._price_range)
        return highs.getObjectiveValue(), prices, np.sign(np.round(bought - sold, 9))

    def mixture(self) -> Floats:
        weights = self._values[len(self._trades) :].reshape(len(self._plans), -1)
        x = np.zeros(len(self._block))
        for weight, plan in zip(weights, self._plans, strict=True):
            x += weight[self._block] * plan
        return x

    def _add_columns(self, cost: Floats, entries: sparse.csc_array) -> None:
        ends = np.zeros(len(cost)), np.full(len(cost), np.inf)
        starts, rows = entries.indptr[:-1].astype(np.int32), entries.indices.astype(np.int32)
        self._highs.addCols(len(cost), cost, *ends, entries.nnz, starts, rows, entries.data)
