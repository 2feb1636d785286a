"""The faults of a model with dynamics, as the search takes them."""

from dataclasses import replace

import cvxpy as cp
import numpy as np

from ufls_dsl.arrays import Ints
from ufls_dsl.compiler.dynamics.quantities import Quantities
from ufls_dsl.compiler.dynamics.stages import relays_of, tier_sizes_mw
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.lowering import Lowering
from ufls_dsl.scenarios.window import Window
from ufls_dsl.scheduling.open_faults import FAULTS, entries_by_fault
from ufls_dsl.search.nadir.simulated import SimulatedFaults


class SimulatedHandover:
    """Faults are by node, and within that by swing."""

    def __init__(self, quantities: Quantities, lowering: Lowering, f: Formulation) -> None:
        swings, self._model, nodes = quantities.swings, f.model, f.tree.whole_unit_nodes
        count, tiers = nodes * len(swings), len(f.model.tiers)
        cases = np.array([swing.position for swing in swings], dtype=int)
        self.places: tuple[Ints, Ints] = np.arange(nodes).repeat(len(swings)), np.tile(cases, nodes)
        self._scale_mw = np.array([swing.scale_mw for swing in swings])

        matrix, constants = lowering.affine(FAULTS)
        entries = matrix.tocoo()
        fault, quantity = np.divmod(entries.row.astype(np.int64), quantities.width)
        columns, place = entries_by_fault(fault, entries.col.astype(np.int64), count)
        term = np.arange(len(fault)) - np.searchsorted(fault, fault)
        places = np.zeros((2, count, term.max(initial=0) + 1), dtype=np.int64)
        slopes = np.zeros(places.shape[1:])
        places[:, fault, term], slopes[fault, term] = (quantity, place), entries.data

        paid_columns, stages = np.full((nodes, len(swings), tiers), -1), quantities.stages
        if isinstance(stages.paid, cp.Variable):
            paying = [at for at, swing in enumerate(swings) if swing.may_pay]
            paid_columns[:, paying] = lowering.columns_of(stages.paid)[:nodes].reshape(
                nodes, -1, tiers
            )
        self._faults = SimulatedFaults(
            node=self.places[0],
            columns=columns,
            shed=np.zeros((count, 0)),
            shed_columns=np.zeros((count, 0), dtype=np.int64),
            credit_column=np.full(count, -1),
            bearable=quantities.holdings.bearable,
            tiers=tuple(relays_of(f.model)),
            way=np.tile([swing.way for swing in swings], nodes),
            scale_mw=np.tile(self._scale_mw, nodes),
            limit_hz=np.tile([swing.limit_hz for swing in swings], nodes),
            limits_rocof=np.tile([swing.limits_rocof for swing in swings], nodes),
            tier_size=np.zeros((count, tiers)),
            paid_columns=paid_columns.reshape(count, tiers),
            most=np.tile(quantities.most(), (nodes, 1)),
            constants=constants.reshape(count, quantities.width),
            term_quantity=places[0],
            term_entry=places[1],
            term_slope=slopes,
        )

    def at(self, window: Window) -> SimulatedFaults:
        sizes = tier_sizes_mw(self._model, window.demand_mw[window.tree.whole_units])
        sizes = sizes[:, None] / self._scale_mw[:, None]
        return replace(self._faults, tier_size=sizes.reshape(self._faults.tier_size.shape))
