"""The scenario tree: one root, then one branch for each quantile or named scenario."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Tree:
    """Nodes in order of step, then of scenario, so that a parent precedes its children."""

    step: Ints
    parent: Ints  # −1 at the root
    scenario: Ints  # −1 at the root
    probability: Floats
    whole_units: Bools

    @classmethod
    def branching(cls, steps: int, probabilities: Sequence[float], whole_steps: int) -> "Tree":
        branches = len(probabilities)
        step = np.concatenate([[0], np.repeat(np.arange(1, steps), branches)])
        parent = np.maximum(np.arange(len(step)) - branches, 0)
        parent[0] = -1
        return cls(
            step=step,
            parent=parent,
            scenario=np.concatenate([[-1], np.tile(np.arange(branches), steps - 1)]),
            probability=np.concatenate([[1.0], np.tile(probabilities, steps - 1)]),
            whole_units=step < whole_steps,
        )

    @classmethod
    def chain(cls, steps: int) -> "Tree":
        """Steps that were carried out: each certain, with whole units."""
        return cls.branching(steps, [1.0], steps)

    @property
    def size(self) -> int:
        return len(self.step)

    @property
    def steps(self) -> int:
        return int(self.step[-1]) + 1

    @property
    def is_chain(self) -> bool:
        """Whether each step has only one node."""
        return self.size == self.steps

    @property
    def whole_unit_nodes(self) -> int:
        """How many nodes have whole units. They come first."""
        return int(self.whole_units.sum())


def quantile_probabilities(quantiles: Sequence[float]) -> Floats:
    """The probability of each branch, by Sturt and Strbac's rule.

    The rule is the trapezium rule, extended linearly to 0 and 1. Where that leaves a branch no
    positive weight, each branch takes instead the share of outcomes that lie nearest to it.
    """
    q = np.asarray(quantiles, dtype=float)
    if len(q) == 1:
        return np.ones(1)
    nearest = np.diff(np.concatenate([[0.0], (q[1:] + q[:-1]) / 2, [1.0]]))
    low_tail = q[0] ** 2 / (2 * (q[1] - q[0]))
    high_tail = (1 - q[-1]) ** 2 / (2 * (q[-1] - q[-2]))
    extended = nearest.copy()
    extended[:2] += [low_tail, -low_tail]
    extended[-2:] += [-high_tail, high_tail]
    return extended if (extended > 0).all() else nearest
