"""A setting that may change with time, at the nodes of a window."""

from functools import cached_property

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import Model, Series
from ufls_dsl.ir.series import ValueOrSeries, least, most
from ufls_dsl.ir.varying import setting_by_path
from ufls_dsl.scenarios.window import Window


class Varying:
    """One setting of all the parts that have it, such as "generator.capacity".

    Values are by part if all are constant, and else by [node, part]. So one formula serves both,
    and a model of constants pays nothing for the choice.
    """

    def __init__(self, model: Model, setting: str, absent: float = np.nan) -> None:
        """`absent` stands for a setting that a part does not have."""
        by_path = setting_by_path(model, setting)
        self._own = {at: one for at, one in enumerate(by_path.values()) if type(one) is Series}
        self.given: Bools = np.array([one is not None for one in by_path.values()], dtype=bool)
        self._constants = np.array(
            [absent if one is None or type(one) is Series else one for one in by_path.values()],
            dtype=float,
        )
        position = {path: at for at, path in enumerate(by_path)} if model.scenarios.named else {}
        self._changes = [
            (branch, position[change.name], change.series)
            for branch, scenario in enumerate(model.scenarios.named)
            for change in scenario.changes
            if change.name in position
        ]
        self.varies: Bools = np.zeros(len(by_path), dtype=bool)
        self.varies[[*self._own, *(at for _, at, _ in self._changes)]] = True
        self._latest: tuple[Window, Floats] | None = None

    @cached_property
    def most(self) -> Floats:
        """By part, at any time and in any scenario."""
        return np.array([max(map(most, options)) for options in self._alternatives()])

    @cached_property
    def least(self) -> Floats:
        return np.array([min(map(least, options)) for options in self._alternatives()])

    def at(self, window: Window) -> Floats:
        if not self.varies.any():
            return self._constants
        if self._latest is None or self._latest[0] is not window:
            tree, first = window.tree, window.first_step
            values = self._from(first, tree.steps)[tree.step]
            for branch, at, series in () if window.carried_out else self._changes:
                nodes = tree.scenario == branch
                values[nodes, at] = series.at(first, tree.steps)[tree.step[nodes]]
            self._latest = window, values
        return self._latest[1]

    def by_node(self, window: Window) -> Floats:
        """[node, part], even if all are constant."""
        return np.broadcast_to(self.at(window), (window.tree.size, len(self.varies)))

    def before(self, window: Window, unknown: Floats | None = None) -> Floats:
        """At each node's parent. Before the data begins it is `unknown`, or else the root's."""
        values = self.at(window)
        if values.ndim == 1:
            return values
        earlier, opening = values[window.tree.parent], self._from(window.first_step - 1, 1)[0]
        earlier[0] = np.where(np.isnan(opening), values[0] if unknown is None else unknown, opening)
        return earlier

    def _from(self, first: int, steps: int) -> Floats:
        values = np.tile(self._constants, (steps, 1))
        for at, series in self._own.items():
            values[:, at] = series.at(first, steps)
        return values

    def _alternatives(self) -> list[list[ValueOrSeries]]:
        options = [[self._own.get(at, one)] for at, one in enumerate(self._constants.tolist())]
        for _, at, series in self._changes:
            options[at].append(series)
        return options
