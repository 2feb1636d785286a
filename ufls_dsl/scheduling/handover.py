"""Describe a compilation to the search: what each column is for, and its open nadirs."""

import numpy as np

from ufls_dsl.arrays import Ints
from ufls_dsl.compiler.compilation import Compilation
from ufls_dsl.compiler.formulation import COUPLING, LAZY
from ufls_dsl.compiler.lowering import Lowering
from ufls_dsl.compiler.matrices import Affine
from ufls_dsl.compiler.roles import Role
from ufls_dsl.compiler.security.levels import tracks_demand
from ufls_dsl.ir import Model
from ufls_dsl.scenarios.window import Window
from ufls_dsl.scheduling.cone_faults import cone_faults
from ufls_dsl.scheduling.open_faults import FAULTS, OpenFaults, RampHandover, ramp_quantities
from ufls_dsl.search.problem import Problem
from ufls_dsl.solvers.program import Program


def fault_readouts(compilation: Compilation) -> dict[str, Affine]:
    """Each fault's quantities, at the whole-unit nodes."""
    if (simulated := compilation.simulated) is not None:
        return {FAULTS: simulated.values[: compilation.window.tree.whole_unit_nodes]}
    opened = compilation.open_nadirs
    return {} if opened is None else {FAULTS: ramp_quantities(opened)}


class Handover:
    """What is the same in every window of one compilation."""

    def __init__(self, compilation: Compilation, lowering: Lowering) -> None:
        self._compilation = compilation
        f, width = compilation.formulation, lowering.width
        self._node, self._role = np.full(width + 1, -1), np.full(width + 1, Role.CARRIED)
        self._size = np.zeros(width + 1)
        self._stored = np.zeros((f.tree.size, 0), dtype=np.int64)
        for variable in f.variables:
            mark, columns = f.marks[variable.id], lowering.columns_of(variable)
            self._node[columns.T] = np.arange(f.tree.size)[mark.nodes]
            self._role[columns], self._size[columns] = mark.role, mark.size
            if variable.name() == "energy":
                self._stored = columns
        online = compilation.core.decisions["online"]
        self._online = lowering.columns_of(online) if online.size else online.astype(int)
        # A user's own rows may tie anything together.
        own = [row for name, rows in f.constraints.items() if name not in COUPLING for row in rows]
        self._coupling = ~lowering.rows_of(own)
        self._lazy = lowering.rows_of(row for name in LAZY for row in f.constraints.get(name, ()))
        waits = [f.model.horizon.steps_in(each.startup_time_h) for each in f.model.generators]
        self._lead = max(waits, default=0)
        self._lone_unit = _lone_units(f.model, self._online[: f.tree.whole_unit_nodes])
        self._faults: OpenFaults
        if compilation.simulated is None:
            self._faults = RampHandover(compilation, lowering)
        else:
            from ufls_dsl.scheduling.simulated_faults import SimulatedHandover  # numba loads slowly

            self._faults = SimulatedHandover(compilation.simulated, lowering, f)

    def problem(self, window: Window, program: Program) -> Problem:
        """For the latest program."""
        tree, faults = window.tree, self._faults.at(window)
        lone_unit = self._lone_unit[self._faults.places]
        if len(program.cone_sizes) and self._compilation.nadir_form == "open":
            faults = cone_faults(program, self._node, not tracks_demand(self._compilation.model))
            program, lone_unit = program.without_cones(), np.full(len(faults), -1)
        return Problem(
            program,
            faults,
            self._node[:-1],
            self._role[:-1],
            self._size[:-1],
            tree.whole_unit_nodes,
            self._online,
            self._stored,
            bool(self._compilation.model.contingencies),
            tree.parent,
            tree.probability,
            lone_unit,
            self._coupling,
            self._lazy,
            self._lead,
        )


def _lone_units(model: Model, online: Ints) -> Ints:
    """[node, contingency]: as `Problem.lone_unit` has them."""
    columns = np.full((len(online), len(model.contingencies)), -1)
    for at, contingency in enumerate(model.contingencies):
        index = model.lone_class(contingency)
        if index is not None and not contingency.loss_mw and model.generators[index].units == 1:
            columns[:, at] = online[:, index]
    return columns
