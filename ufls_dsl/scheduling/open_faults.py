"""The open nadirs of a compilation with plain ramps, as the search takes them."""

from dataclasses import replace
from functools import cached_property
from typing import Protocol

import cvxpy as cp
import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.compiler.compilation import Compilation
from ufls_dsl.compiler.lowering import Lowering
from ufls_dsl.compiler.matrices import Affine, membership
from ufls_dsl.compiler.security.levels import relief_mw
from ufls_dsl.compiler.security.open_nadir import OpenNadirs
from ufls_dsl.scenarios.window import Window
from ufls_dsl.search.nadir.faults import Faults
from ufls_dsl.search.nadir.ramps import RampFaults

FAULTS = "faults"


class OpenFaults(Protocol):
    @property
    def places(self) -> tuple[Ints, Ints]:
        """By fault: its node, and its contingency's position."""

    def at(self, window: Window) -> Faults: ...


def entries_by_fault(fault: Ints, column: Ints, count: int) -> tuple[Ints, Ints]:
    """Each fault's columns, padded with −1, and the place among them of each pair given."""
    width = column.max(initial=0) + 1
    pairs, pair_of = np.unique(fault * width + column, return_inverse=True)
    owner, own = np.divmod(pairs, width)
    place = np.arange(len(pairs)) - np.searchsorted(owner, owner)
    columns = np.full((count, place.max(initial=0) + 1), -1)
    columns[owner, place] = own
    return columns, place[pair_of]


def ramp_quantities(opened: OpenNadirs) -> Affine:
    """[node, quantity × nadir]."""
    ranges, fault, may_shed, credit, _ = opened
    credits = credit @ membership(may_shed, len(ranges))
    return cp.hstack([fault.loss, fault.energy, credits, *fault.response])


class RampHandover:
    def __init__(self, compilation: Compilation, lowering: Lowering) -> None:
        self._compilation, self._lowering = compilation, lowering
        self._ranges = compilation.open_nadirs.ranges if compilation.open_nadirs else []

    def at(self, window: Window) -> RampFaults:
        scale = np.array([nadir.scale_mw for nadir in self._ranges])
        shed = relief_mw(self._compilation.model, window.demand_mw[window.tree.whole_units])
        shed = (shed / scale[:, None, None]).reshape(len(self._fixed_part), shed.shape[1])
        return replace(self._fixed_part, shed=shed)

    @cached_property
    def places(self) -> tuple[Ints, Ints]:
        names = [each.name for each in self._compilation.model.contingencies]
        cases = np.array([names.index(each.contingency.name) for each in self._ranges], dtype=int)
        node = self._fixed_part.node
        return node, cases.repeat(self._compilation.window.tree.whole_unit_nodes)

    @cached_property
    def _fixed_part(self) -> RampFaults:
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
            sheds = lowering.columns_of(opened.sheds)[:nodes]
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
        count = nadirs * nodes
        if not count:
            return np.zeros((0, 1), int), np.zeros((0, quantities, 1)), np.zeros((0, quantities))
        matrix, constants = self._lowering.affine(FAULTS)
        entries = matrix.tocoo()
        node, quantity, nadir = np.unravel_index(entries.row, (nodes, quantities, nadirs))
        fault = nadir * nodes + node
        columns, place = entries_by_fault(fault, entries.col.astype(np.int64), count)
        slopes = np.zeros((count, quantities, columns.shape[1]))
        slopes[fault, quantity, place] = entries.data
        by_fault = constants.reshape(nodes, quantities, nadirs).transpose(2, 0, 1)
        return columns, slopes, by_fault.reshape(count, quantities)
