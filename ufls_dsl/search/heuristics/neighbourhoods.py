"""Large neighbourhood search: free a part of the incumbent, and dive in that part for a better."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator as Random

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.roles import Role
from ufls_dsl.search.heuristics.dive import Dive
from ufls_dsl.search.heuristics.subproblem import subproblem
from ufls_dsl.search.plugin import Heuristic, Turn, Turns
from ufls_dsl.search.state import SearchState

NOTICEABLE = 3e-4  # of a step's cost
SOLVES = 60  # in one neighbourhood, after which its dive does not go back
FEW_STEPS = 4
MOST_CLASSES = 16  # that are freed over a few steps
ALIKE = 0.3  # sizes that differ by less than about this share are all alike
DISPUTED = 0.05  # of a unit, between the incumbent and the relaxed solution
PATIENCES = 1000.0, 10.0  # times that: a dive that rounds up at once, and one that looks both ways
MOST_FRUITLESS = 2  # neighbourhoods for each step, after which it waits for news


class Neighbourhood(NamedTuple):
    nodes: Bools  # whose dispatch and shedding are free
    units: Bools  # by [node, class]: the commitments that are free too


class NeighbourhoodSearch(Heuristic):
    share = 0.4

    def applies(self, state: SearchState) -> bool:
        """In a shorter window, a neighbourhood would be the whole problem again."""
        return state.problem.secured and state.problem.whole_unit_nodes >= FEW_STEPS

    @abstractmethod
    def neighbourhoods(self, state: SearchState, random: Random) -> Iterator[Neighbourhood]:
        """Without end. Each is drawn up for the incumbent of its time."""

    def turns(self, state: SearchState) -> Turns:
        fruitless, seen = 0, (state.cost, state.lower_bound)
        drawn = self.neighbourhoods(state, np.random.default_rng(0))
        while True:
            if seen != (latest := (state.cost, state.lower_bound)):
                fruitless, seen = fruitless // 2 if seen[0] == latest[0] else 0, latest
            if (
                state.incumbent is None
                or fruitless > MOST_FRUITLESS * state.problem.whole_unit_nodes
            ):
                yield Turn.WAITING
                continue
            search_neighbourhood(state, state.incumbent, next(drawn), PATIENCES[fruitless % 2])
            fruitless += 1
            yield Turn.WORKED


class FewSteps(NeighbourhoodSearch):
    name = "neighbourhood of a few steps"

    def neighbourhoods(self, state: SearchState, random: Random) -> Iterator[Neighbourhood]:
        for nodes in _stretches(state, random, 2, 7):
            appeal = _dispute(state)[nodes].max(axis=0)
            appeal += random.random(len(appeal)) / 2
            yield Neighbourhood(nodes, np.outer(nodes, _highest(appeal, MOST_CLASSES)))


class Disputed(NeighbourhoodSearch):
    """The commitments on which the incumbent and the best relaxation differ, as in RINS."""

    name = "neighbourhood of the relaxation"

    def neighbourhoods(self, state: SearchState, random: Random) -> Iterator[Neighbourhood]:
        for nodes in _stretches(state, random, 6, 32):
            disputed = _dispute(state) > random.uniform(DISPUTED, 0.5)
            yield Neighbourhood(nodes, disputed & nodes[:, None])


class FewUnits(NeighbourhoodSearch):
    """Units of about one size, so that one can stand in for another."""

    name = "neighbourhood of like units"

    def applies(self, state: SearchState) -> bool:
        return super().applies(state) and bool((state.problem.online >= 0).any())

    def neighbourhoods(self, state: SearchState, random: Random) -> Iterator[Neighbourhood]:
        problem = state.problem
        size = np.log(np.maximum(np.append(problem.size, 0)[problem.online].max(axis=0), 1e-9))
        while True:
            dispute = _dispute(state) + DISPUTED * (problem.online >= 0)
            node, first = divmod(_pick(random, dispute.ravel() ** 2), len(size))
            nodes = _around(state, random, node, 5, 28)
            appeal = dispute[nodes].mean(axis=0) * random.random(len(size))
            appeal /= ALIKE + abs(size - size[first])
            appeal[first] = np.inf
            yield Neighbourhood(
                nodes, np.outer(nodes, _highest(appeal, int(random.integers(3, 6))))
            )


def search_neighbourhood(
    state: SearchState, x: Floats, neighbourhood: Neighbourhood, patience: float
) -> None:
    problem, program, (nodes, units) = state.problem, state.problem.program, neighbourhood
    held = problem.columns_at(~nodes) & (problem.role != Role.CARRIED)
    decided = problem.online[~units & (problem.online >= 0)]
    held[decided[program.integer[decided]]] = True
    lower, upper = (np.where(held, x, end) for end in (program.lower, program.upper))
    if (part := subproblem(problem, lower, upper, nodes)) is None or not len(part.columns):
        return
    noticeable = NOTICEABLE * problem.scale(state.cost) * _share(state, nodes)
    dive, own = Dive(part.problem), x[part.columns]
    dive.noticeable, dive.patience = noticeable, noticeable * patience
    dive.relaxation.guide(own)
    root, present = dive.root(), own[dive.integers]
    # Like is compared with like: the incumbent's units, with their shedding relaxed too.
    least, most = (np.where(dive.units, present, end) for end in (root.lower, root.upper))
    rival = dive.solve(least, most)
    found = list(dive.commitments(root, rival.value - noticeable, SOLVES))
    if not found and nodes.sum() <= FEW_STEPS and rival.value < np.inf:
        found = [rival]  # the same units may still do with less shedding
    for committed in found[::-1][:2]:
        cost, better = dive.finish(committed, state.cost - noticeable / 10)
        if better is not None and cost < state.cost - noticeable / 10:
            state.offer(cost, part.expand(better))
            return


def _share(state: SearchState, nodes: Bools) -> float:
    """Of the window's cost, that one of these nodes has."""
    probability = state.problem.probability
    return float(probability[nodes].mean() / probability.sum())


def _dispute(state: SearchState) -> Floats:
    """[node, class]: how far the incumbent's units are from the relaxed solution's."""
    assert state.incumbent is not None
    relaxed = state.incumbent if state.relaxed is None else state.relaxed
    apart: Floats = np.append(abs(state.incumbent - relaxed), 0.0)[state.problem.online]
    return apart.clip(max=1.0)


def _regret(state: SearchState) -> Floats:
    """By whole-unit node: about how much dearer the incumbent is than the relaxed solution."""
    problem, program = state.problem, state.problem.program
    assert state.incumbent is not None
    apart = state.incumbent - (0.0 if state.relaxed is None else state.relaxed)
    regret = abs(np.bincount(problem.node + 1, program.cost * apart, len(problem.parent) + 1)[1:])
    whole = np.arange(len(regret)) < problem.whole_unit_nodes
    return np.asarray((regret + np.median(regret[whole]) + 1e-12) * whole)


def _pick(random: Random, weights: Floats) -> int:
    return int(random.choice(len(weights), p=weights / weights.sum()))


def _highest(appeal: Floats, count: int) -> Bools:
    return np.isin(np.arange(len(appeal)), np.argsort(-appeal)[:count])


def _stretches(state: SearchState, random: Random, least: int, most: int) -> Iterator[Bools]:
    """More often where there is much to gain, and where few have been."""
    visits = np.ones(len(state.problem.parent))
    while True:
        nodes = _around(state, random, _pick(random, _regret(state) / visits), least, most)
        visits += nodes
        yield nodes


def _around(state: SearchState, random: Random, node: int, least: int, most: int) -> Bools:
    """From `least` to `most` nodes on one path of the tree, with this one among them."""
    parent, path, steps = state.problem.parent, [node], int(random.integers(least, most + 1))
    while path[0] > 0 and len(path) < steps:
        path.insert(0, int(parent[path[0]]))
    for _ in range(steps - 1):
        if len(children := np.flatnonzero(parent == path[-1])):
            path.append(int(random.choice(children)))
    first = random.integers(max(len(path) - steps, 0) + 1)
    return np.isin(np.arange(len(parent)), path[first : first + steps])
