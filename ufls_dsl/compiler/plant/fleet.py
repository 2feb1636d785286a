"""What each kind's builder returns, and the table that the rest of the compiler reads."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, row_sums
from ufls_dsl.ir.kinds import PLANT_KINDS
from ufls_dsl.scenarios.window import Window

# A sum of products: decisions by [node, item], times their weights by [item, column].
Terms: TypeAlias = list[tuple[Affine, Floats]]


@dataclass(frozen=True, eq=False)
class PlantTerms:
    """The assets of one kind, by [node, asset]. All but counts are divided by the base power."""

    power: Affine  # what it gives the system, which is negative while it takes
    headroom: Affine  # how much more it could give
    footroom: Affine  # how much less it could give
    inertia: Affine | None = None  # synchronous
    decisions: Mapping[str, Affine] = field(default_factory=dict)  # the kind's `arrays`
    quantities: Mapping[str, Affine] = field(default_factory=dict)  # the kind's `quantities`
    # Adds any limits on downward response besides footroom. It is given all the response held.
    limit_downward: Callable[[Affine], None] | None = None
    # Completes the arrays of a solution, in place, where the problem leaves them undetermined.
    complete: Callable[[Window, dict[str, Floats]], None] | None = None
    # False if a solution that is not optimal may be charged more than its decisions cost.
    cost_is_exact: bool = True


class Fleet:
    """The plant of each kind that the model has, and the synthetic inertia that it gives."""

    def __init__(self, f: Formulation, plant: Mapping[str, PlantTerms]) -> None:
        self._f, self.plant, assets = f, plant, f.assets
        self._none = np.zeros((f.tree.size, 0))
        most = assets.most_synthetic_inertia_mws[assets.synthetic] / f.base_mw
        self.synthetic: Affine = np.zeros((f.tree.size, len(most)))  # by `Assets.synthetic`
        if most.any() and f.model.contingencies:
            self.synthetic = f.variable("synthetic_inertia", len(most), upper=most)

    def terms(self, name: str, weights: Floats) -> Terms:
        """A field of `PlantTerms`, such as "power", with weights by [asset, column]."""
        return [
            (values, weights[self._f.assets.of_kind[kind]])
            for kind, plant in self.plant.items()
            if (values := getattr(plant, name)) is not None
        ]

    def by_bus(self, name: str) -> Affine:
        """[node, bus]: the sum of a field of `PlantTerms`."""
        incidence = self._f.assets.incidence
        nothing = np.zeros((self._f.tree.size, incidence.shape[1]))
        return sum((values @ weights for values, weights in self.terms(name, incidence)), nothing)

    def total(self, name: str) -> Affine:
        """[node]: the sum over all the buses."""
        return row_sums(self.by_bus(name))

    def decision(self, name: str) -> Affine:
        """One of the arrays of a schedule. It has no columns if the model has no such plant."""
        owners = (plant for plant in self.plant.values() if name in plant.decisions)
        return next((plant.decisions[name] for plant in owners), self._none)

    def quantity(self, kind: str, name: str) -> Affine:
        """[node, asset of the kind], in the unit that rules use."""
        if kind not in self.plant:
            return self._none
        values = self.plant[kind].quantities[name]
        return values * self._f.base_mw if PLANT_KINDS[kind].quantities[name] else values
