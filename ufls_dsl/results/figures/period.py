"""What a solve and a simulation have in common, so that each figure is written once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import Model
from ufls_dsl.results.data.check import Check
from ufls_dsl.results.data.outcome import Result, Run, Steps
from ufls_dsl.results.data.schedule import Prices, Schedule
from ufls_dsl.results.data.verification import FaultOutcomes, Verification, unknown_outcomes
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.results.figures.node_figures import counted
from ufls_dsl.scenarios.tree import Tree


@dataclass(frozen=True, eq=False)
class Period:
    """A schedule, its check and its prices. Arrays have every node, but totals count `nodes`."""

    model: Model
    schedule: Schedule
    verification: Verification | None
    prices: Prices | None
    nodes: Bools
    steps: Steps | None = None  # only a simulation has them

    @classmethod
    def of(cls, outcome: Result | Run) -> "Period | None":
        """All of a solve, or a simulation after its warm-up. None if there is no schedule."""
        if isinstance(outcome, Run):
            return cls.of_steps(outcome.model, outcome.steps) if outcome.steps else None
        if outcome.schedule is None:
            return None
        return cls.of_window(outcome.model, outcome.schedule, outcome.verification, outcome.prices)

    @classmethod
    def of_window(
        cls,
        model: Model,
        schedule: Schedule,
        verification: Verification | None = None,
        prices: Prices | None = None,
    ) -> "Period":
        return cls(model, schedule, verification, prices, np.ones(schedule.window.tree.size, bool))

    @classmethod
    def of_check(cls, check: Check) -> "Period":
        return cls.of_window(check.model, check.schedule, check.verification)

    @classmethod
    def of_steps(cls, model: Model, steps: Steps) -> "Period":
        nodes = counted(model, steps.schedule)
        return cls(model, steps.schedule, steps.verification, steps.prices, nodes, steps)

    @property
    def with_warm_up(self) -> "Period":
        return replace(self, nodes=np.ones_like(self.nodes))

    @property
    def with_margins(self) -> "Period":
        """With each fault made worse by the model's `margins`, if it has any."""
        return replace(self, verification=Verification((), self.faults.worse))

    @property
    def tree(self) -> Tree:
        return self.schedule.window.tree

    @cached_property
    def table(self) -> AssetTable:
        return AssetTable(self.model, self.schedule)

    @cached_property
    def faults(self) -> FaultOutcomes:
        if self.verification is None:
            return unknown_outcomes(self.model, self.tree.size)
        return self.verification.faults

    @property
    def whole(self) -> Bools:
        """The nodes that count and have whole units."""
        return self.nodes & self.tree.whole_units

    @property
    def weight(self) -> Floats:
        """Each node's probability, or zero if it does not count."""
        return self.tree.probability * self.nodes

    @property
    def hours(self) -> Floats:
        return self.weight * self.model.horizon.step_h

    @property
    def simulated(self) -> Bools:
        """By [node, contingency]. The trip of a unit that is off, or gives nothing, is no fault."""
        nominal = self.model.system.frequency_hz
        return (self.faults.nadir_hz < nominal) | (self.faults.zenith_hz > nominal)

    def count_nodes(self, where: Bools | Floats) -> int:
        """The nodes that count and at which `where`, by [node, ...], has any nonzero entry."""
        return int(self._any(where).sum())

    def count_steps(self, where: Bools | Floats) -> int:
        """The same for steps. A step is counted if any of its scenarios is."""
        return len(np.unique(self.tree.step[self._any(where)]))

    def _any(self, where: Bools | Floats) -> Bools:
        return np.asarray(self.nodes & np.any(where, axis=tuple(range(1, where.ndim))))
