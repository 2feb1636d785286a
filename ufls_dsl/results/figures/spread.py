"""A figure at each node, seen step by step across the scenarios."""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.scenarios.tree import Tree


@dataclass(frozen=True, eq=False)
class Spread:
    """The first axis of each array is the step. Any further axes are those of the figure."""

    expected: Floats
    low: Floats
    high: Floats


def by_step(tree: Tree, values: Floats) -> Spread:
    starts = np.searchsorted(tree.step, np.arange(tree.steps))
    weighted = (values.T * tree.probability).T
    return Spread(
        expected=np.add.reduceat(weighted, starts),
        low=np.minimum.reduceat(values, starts),
        high=np.maximum.reduceat(values, starts),
    )


def by_scenario(tree: Tree, values: Floats) -> Floats:
    """The path of each scenario from the root, by [scenario, step]."""
    branches = range(max(int(tree.scenario.max()), 0) + 1)
    return np.array([values[np.isin(tree.scenario, (-1, branch))] for branch in branches])


def in_bins(values: Floats, size: int) -> Spread:
    """Consecutive steps of a chain, `size` at a time. The last bin may be shorter."""
    starts = np.arange(0, len(values), size)
    counts = np.diff(starts, append=len(values))
    return Spread(
        expected=(np.add.reduceat(values, starts).T / counts).T,
        low=np.minimum.reduceat(values, starts),
        high=np.maximum.reduceat(values, starts),
    )
