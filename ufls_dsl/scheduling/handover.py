"""Describe a compilation to the search: what each column is for, and its open nadirs."""

from dataclasses import replace
from functools import cached_property

import cvxpy as cp
import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.compiler.compilation import Compilation
from ufls_dsl.compiler.formulation import Affine, membership
from ufls_dsl.compiler.lowering import Lowering
from ufls_dsl.compiler.roles import Role
from ufls_dsl.compiler.security.fault_range import tripped_units
from ufls_dsl.compiler.security.levels import shed_mw
from ufls_dsl.scenarios.window import Window
from ufls_dsl.search.nadir.faults import Faults
from ufls_dsl.search.nadir.ramps import RampFaults
from ufls_dsl.search.problem import Problem
from ufls_dsl.solvers.program import Program

FAULTS = "faults"


def fault_readouts(compilation: Compilation) -> dict[str, Affine]:
    """[node, quantity × nadir]."""
    if compilation.open_nadirs is None:
        return {}
    ranges, fault, may_shed, credit = compilation.open_nadirs
    credits = credit @ membership(may_shed, len(ranges))
    return {FAULTS: cp.hstack([fault.loss, fault.energy, credits, *fault.response])}


class Handover:
    """What is the same in every window of one compilation."""

    def __init__(self, compilation: Compilation, lowering: Lowering) -> None:
        self._compilation, self._lowering = compilation, lowering
        f, width = compilation.formulation, lowering.width
        self._node, self._role = np.full(width + 1, -1), np.full(width + 1, Role.CARRIED)
        self._size = np.zeros(width + 1)
        for variable in f.variables:
            mark, columns = f.marks[variable.id], lowering.columns_of(variable)
            self._node[columns.T] = np.arange(f.tree.size)[mark.nodes]
            self._role[columns], self._size[columns] = mark.role, mark.size
        online = compilation.core.decisions["online"]
        self._online = lowering.columns_of(online) if online.size else online.astype(int)
        self._ranges = compilation.open_nadirs.ranges if compilation.open_nadirs else []
        self._faults: Faults | None = None

    def problem(self, window: Window, program: Program) -> Problem:
        """For the latest program."""
        tree, nadirs = window.tree, self._ranges
        self._faults = self._faults or self._fixed_part()
        scale = np.array([nadir.scale_mw for nadir in nadirs])
        shed = shed_mw(self._compilation.model, window.demand_mw[tree.whole_units])
        shed = (shed / scale[:, None, None]).reshape(len(self._faults), shed.shape[1])
        return Problem(
            program,
            replace(self._faults, shed=shed),
            self._node[:-1],
            self._role[:-1],
            self._size[:-1],
            tree.whole_unit_nodes,
            self._online,
            bool(self._compilation.core.ranges),
            tree.parent,
            tree.probability,
            self._lone_unit,
        )

    @cached_property
    def _lone_unit(self) -> Ints:
        model, nadirs = self._compilation.model, self._ranges
        columns = np.full((len(nadirs), self._compilation.window.tree.whole_unit_nodes), -1)
        for own, nadir in zip(columns, nadirs, strict=True):
            contingency = nadir.contingency
            if len(contingency.trips) == 1 and not contingency.loss_mw:
                for index in tripped_units(model, contingency):
                    if model.generators[index].units == 1:
                        own[:] = self._online[: len(own), index]
        return columns.ravel()

    def _fixed_part(self) -> Faults:
        nadirs, lowering, opened = self._ranges, self._lowering, self._compilation.open_nadirs
        nodes = self._compilation.window.tree.whole_unit_nodes
        levels, count = len(self._compilation.model.tiers), len(nadirs) * nodes
        ramps = max((len(nadir.ramps) for nadir in nadirs), default=1)
        timing = np.tile([0.0, 1e-3], (len(nadirs), ramps, 1))
        shed_columns = np.full((len(nadirs), nodes, levels), -1)
        credit_column = np.full((len(nadirs), nodes), -1)
        for at, nadir in enumerate(nadirs):
            timing[at, -len(nadir.ramps) :] = nadir.ramps
        if opened is not None and opened.may_shed:
            sheds = lowering.columns_of(self._compilation.core.shedding.chosen)[:nodes]
            shed_columns[opened.may_shed] = sheds.reshape(nodes, -1, levels).transpose(1, 0, 2)
            credit_column[opened.may_shed] = lowering.columns_of(opened.credit).T
        columns, slopes, constants = self._quantities(len(nadirs), 3 + ramps, nodes)
        return RampFaults(
            node=np.tile(np.arange(nodes), len(nadirs)),
            columns=columns,
            slopes=slopes,
            constants=constants,
            delay=timing[:, :, 0].repeat(nodes, axis=0),
            delivery=timing[:, :, 1].repeat(nodes, axis=0),
            guard=np.repeat([nadir.guard_s for nadir in nadirs], nodes),
            shed=np.zeros((count, levels)),
            shed_columns=shed_columns.reshape(count, levels),
            credit_column=credit_column.ravel(),
            least_share=np.repeat([nadir.least_shedding_share for nadir in nadirs], nodes),
        )

    def _quantities(self, nadirs: int, quantities: int, nodes: int) -> tuple[Ints, Floats, Floats]:
        """Each fault's columns, and its quantities' slopes and constants."""
        count, width = nadirs * nodes, self._lowering.width
        if not count:
            return np.zeros((0, 1), int), np.zeros((0, quantities, 1)), np.zeros((0, quantities))
        matrix, constants = self._lowering.affine(FAULTS)
        entries = matrix.tocoo()
        node, quantity, nadir = np.unravel_index(entries.row, (nodes, quantities, nadirs))
        fault = nadir * nodes + node
        pairs, pair_of = np.unique(fault * width + entries.col, return_inverse=True)
        owner, column = np.divmod(pairs, width)
        place = np.arange(len(pairs)) - np.searchsorted(owner, owner)
        columns = np.full((count, place.max(initial=0) + 1), -1)
        slopes = np.zeros((count, quantities, columns.shape[1]))
        columns[owner, place], slopes[fault, quantity, place[pair_of]] = column, entries.data
        by_fault = constants.reshape(nodes, quantities, nadirs).transpose(2, 0, 1)
        return columns, slopes, by_fault.reshape(count, quantities)
