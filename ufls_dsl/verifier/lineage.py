"""Looks back from each node of a tree, through its ancestors and into the opening history."""

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.scenarios.tree import Tree


class Lineage:
    """Values are [node, column]. A history is [k, column], for k + 1 steps before the root."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self.is_leaf = np.ones(tree.size, dtype=bool)
        self.is_leaf[tree.parent[1:]] = False
        leaves = np.flatnonzero(self.is_leaf).tolist()
        parents = tree.parent.tolist()
        self._paths = np.zeros((len(leaves), tree.steps), dtype=np.int64)
        self._path_of = np.zeros(tree.size, dtype=np.int64)
        for index, node in enumerate(leaves):
            path = []
            while node >= 0:
                path.append(node)
                node = parents[node]
            self._paths[index, : len(path)] = path[::-1]
            self._path_of[path] = index

    def at_parent(self, values: Floats, opening: Floats) -> Floats:
        before = values[self._tree.parent]
        before[0] = opening
        return before

    def earlier(self, values: Floats, lag: Ints) -> Floats:
        """Each column's value `lag` steps ago; zero before the root."""
        step = self._tree.step[:, None] - lag
        ancestor = self._paths[self._path_of[:, None], np.maximum(step, 0)]
        return np.where(step >= 0, values[ancestor, np.arange(len(lag))], 0.0)

    def recent_sum(self, values: Floats, history: Floats, length: Ints) -> Floats:
        """Each column's sum over the last `length` steps, the node's own included."""
        paths, steps = self._paths.shape
        root = len(history) + 1
        timeline = np.zeros((paths, root + steps, len(length)))
        timeline[:, 1:root] = history[::-1]
        timeline[:, root:] = values[self._paths]
        total = timeline.cumsum(axis=1)
        path, now = self._path_of[:, None], root + self._tree.step[:, None]
        column = np.arange(len(length))
        then = np.maximum(now - length, 0)
        return np.asarray(total[path, now, column] - total[path, then, column])
