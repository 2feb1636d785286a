"""The cheapest path through the tree of steps, with the units of one class and one store's charge.

Column generation may mix a day of charging on few units with a day of discharging on many. No
schedule can do that, since the store would overflow, or units would have to start and stop. This
bound keeps the duals of column generation, and adds the least reduced cost of any path that obeys
those two things. A step's costs are refined only where the cheapest path passes.

Charge lies on a grid. That loses no path: for given units and given cells of the grid the problem
is a network flow, whose best solution lies at the grid's points.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.search.paths.step_costs import StepCosts
from ufls_dsl.search.paths.transitions import Row, switching_costs, transition_rows
from ufls_dsl.search.plugin import Bound, Turn, Turns
from ufls_dsl.search.state import SearchState
from ufls_dsl.search.steps.master import Mix
from ufls_dsl.search.steps.parts import Parts

CELLS = 120  # of the grid, from empty to full
LEAST_SPREAD = 2.0  # of a class's units among the solutions that are mixed, in an average step
MOST_RANGES = 8  # of units, in one step
SLACK = 0.08  # of the gap asked, that the search of a step may leave unproven
FINEST_GAP = 0.005
FIRST_SLOPE = 0.5  # of a step's cost, for a full store
WORK_OF_A_SUM = 2e-9


class DynamicProgram(Bound):
    name, share = "dynamic program over units and charge", 40.0

    def applies(self, state: SearchState) -> bool:
        problem = state.problem
        all_whole = problem.whole_unit_nodes == len(problem.parent) > 1
        classes = np.append(problem.program.upper, 0)[problem.online] > LEAST_SPREAD
        return problem.secured and all_whole and bool(problem.stored.size and classes.any())

    def turns(self, state: SearchState) -> Turns:
        while state.root_mix is None or state.duals is None:
            yield Turn.WAITING
        parts, mix = Parts(state.problem), state.root_mix
        duals = state.duals[parts.linking_rows]
        online, stored = _most_mixed_class(parts, mix), _dearest_store(parts, duals)
        if online is None or stored is None:
            return
        prices, constant = parts.lagrangian(duals)
        paths = Paths(parts, prices, online, stored)
        yield from paths.build(mix, max(state.gap, FINEST_GAP), state.lower_bound)
        refined = True
        while refined:
            cost, path = paths.cheapest()
            state.effort.work += paths.sums * WORK_OF_A_SUM
            state.prove(constant + cost)
            yield Turn.WORKED
            refined = False
            for node, (units, move) in zip(paths.nodes, path, strict=True):
                refined |= node.refine(units, move)
                yield Turn.PARTWAY


def _most_mixed_class(parts: Parts, mix: Mix) -> Ints | None:
    """Its columns by node. None if no class is mixed widely."""
    problem = parts.problem
    online = problem.online[:, (parts.owner[problem.online] >= 0).all(axis=0)]
    online = online[:, (online >= 0).all(axis=0)]
    spread = np.average((mix.most - mix.least)[online], axis=0, weights=problem.probability)
    worth = spread * problem.size[online[0]] * (spread >= LEAST_SPREAD)
    return online[:, worth.argmax()] if worth.any() else None


def _dearest_store(parts: Parts, duals: Floats) -> Ints | None:
    """The columns by node of the store whose energy has the largest duals, of either sign."""
    stores = [columns for columns in parts.problem.stored.T if (columns >= 0).all()]
    worth = [
        sum(abs(duals[row.place]) for row in transition_rows(parts, columns) if row)
        for columns in stores
    ]
    return stores[int(np.argmax(worth))] if any(worth) else None


@dataclass
class Node:
    costs: StepCosts
    cell: float  # the energy between two points of the grid
    first_slope: float
    moves: Ints | None  # the changes in charge that it may make, in cells. None if any will do
    holding: Floats  # by charge after the step: its reduced cost
    switching: Floats  # [the parent's range of units, its own]

    def __post_init__(self) -> None:
        self.changes = np.zeros(1) if self.moves is None else np.asarray(self.moves * self.cell)
        ranges = range(len(self.costs.fewest))
        self.table = np.array([self.costs.on_grid(units, self.changes) for units in ranges])

    def refine(self, units: int, move: int) -> bool:
        if refined := self.costs.refine(units, self.changes[move], self.cell, self.first_slope):
            self.table[units] = self.costs.on_grid(units, self.changes)
        return refined

    def reachable(self, onward: Floats) -> Floats:
        """[range of units, charge before, move]: `onward` at the charge that each move leaves."""
        if self.moves is None:
            return np.broadcast_to(onward.min(axis=1)[:, None, None], (*onward.shape, 1))
        room = CELLS + int(abs(self.moves).max())
        padded = np.pad(onward, ((0, 0), (room, room)), constant_values=np.inf)
        first = room + self.moves[0]
        return sliding_window_view(padded, len(self.moves), axis=1)[:, first : first + CELLS + 1]


class Paths:
    def __init__(self, parts: Parts, prices: Floats, online: Ints, stored: Ints) -> None:
        self._parts, self._prices, self._online, self._stored = parts, prices, online, stored
        self._cell = float(parts.problem.program.upper[stored].max()) / CELLS
        self.nodes: list[Node] = []

    @property
    def sums(self) -> int:
        """How many one search for the cheapest path takes."""
        return sum(node.table.size for node in self.nodes) * CELLS

    def build(self, mix: Mix, gap: float, bound: float) -> Iterator[Turn]:
        parts, problem = self._parts, self._parts.problem
        step_costs = problem.scale(bound) * problem.probability / problem.probability.sum()
        switching = switching_costs(parts, self._online, self._prices)
        for at, row in enumerate(transition_rows(parts, self._stored)):
            own, online = parts.columns[at], self._online[at]
            change, moves = self._change(at, row)
            costs = StepCosts(
                parts.step(at),
                self._prices[own],
                int(np.searchsorted(own, online)),
                self._edges(online, mix),
                change,
                SLACK * gap * step_costs.mean(),
            )
            before = self.nodes[problem.parent[at]].costs if at else costs
            more, fewer = costs.fewest - before.most[:, None], before.fewest[:, None] - costs.most
            to_switch = np.where(more > 0, np.maximum(more, 1) * switching[at, 0], 0.0)
            to_switch += np.where(fewer > 0, np.maximum(fewer, 1) * switching[at, 1], 0.0)
            slope = FIRST_SLOPE * step_costs[at] / (CELLS * self._cell)
            self.nodes.append(Node(costs, self._cell, slope, moves, self._holding(at), to_switch))
            yield Turn.PARTWAY

    def cheapest(self) -> tuple[float, list[tuple[int, int]]]:
        """Its cost, and at each node its range of units and its move."""
        parent, nodes = self._parts.problem.parent, self.nodes
        # By node, as [range of units, charge after it]: the cost of all that follows.
        onward = [np.tile(node.holding, (len(node.table), 1)) for node in nodes]
        for at in range(len(nodes) - 1, 0, -1):
            node = nodes[at]
            own = (node.reachable(onward[at]) + node.table[:, None]).min(axis=2)
            onward[parent[at]] += (node.switching[:, :, None] + own).min(axis=1)
        cost, path, charges = 0.0, list[tuple[int, int]](), list[int]()
        for at, node in enumerate(nodes):
            # The root's change in charge counts from empty, since it includes the opening charge.
            before, charge = (path[parent[at]][0], charges[parent[at]]) if at else (0, 0)
            choices = node.reachable(onward[at])[:, charge] + node.table
            choices += node.switching[before][:, None]
            units, move = divmod(int(choices.argmin()), choices.shape[1])
            cost = cost if at else float(choices.min())
            path.append((units, move))
            after = onward[at][units].argmin() if node.moves is None else charge + node.moves[move]
            charges.append(int(np.clip(after, 0, CELLS)))
        return cost, path

    def _edges(self, online: int, mix: Mix) -> Ints:
        """Narrow ranges around the units that are mixed, and one for all the rest on each side."""
        program = self._parts.problem.program
        fewest, beyond = program.lower[online], program.upper[online] + 1
        low, high = np.floor(mix.least[online]) - 1, np.ceil(mix.most[online]) + 2
        inner = np.arange(low, high + 1, np.ceil((high - low) / MOST_RANGES))
        return np.unique(np.clip([fewest, *inner, beyond], fewest, beyond)).astype(np.int64)

    def _change(self, at: int, row: Row | None) -> tuple[Floats, Ints | None]:
        """A step's change in charge, as `StepCosts` takes it, and the moves that cover it."""
        parts, program = self._parts, self._parts.problem.program
        change = np.zeros(len(parts.columns[at]) + 1)
        if row is None or (parts.owner[row.columns] != at).any():
            return change, None
        change[np.searchsorted(parts.columns[at], row.columns)] = row.slopes
        change[-1] = row.constant
        ends = row.slopes * np.array([program.lower[row.columns], program.upper[row.columns]])
        span = row.constant + np.array([ends.min(axis=0).sum(), ends.max(axis=0).sum()])
        least, most = np.clip(span / self._cell, -CELLS, CELLS)
        return change, np.arange(int(np.floor(least)), int(np.ceil(most)) + 1)

    def _holding(self, at: int) -> Floats:
        """Above the least that the Lagrangian bound has already counted for this column."""
        program, column = self._parts.problem.program, self._stored[at]
        ends, charges = (
            np.array([program.lower[column], program.upper[column]]),
            np.arange(CELLS + 1),
        )
        cost = self._prices[column] * charges * self._cell - (self._prices[column] * ends).min()
        inside = (charges > ends[0] / self._cell - 1) & (charges < ends[1] / self._cell + 1)
        return np.where(inside, cost, np.inf)
