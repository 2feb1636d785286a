"""The faults of a model with dynamics, as the search takes them."""

from dataclasses import replace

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

        binary = quantity - quantities.holdings.quantities
        binary_columns = np.full((count, quantities.width - quantities.holdings.quantities), -1)
        binary_columns[fault[binary >= 0], binary[binary >= 0]] = entries.col[binary >= 0]
        self._faults = SimulatedFaults(
            node=self.places[0],
            columns=columns,
            shed=np.zeros((count, 0)),
            shed_columns=np.zeros((count, 0), dtype=np.int64),
            credit_column=np.full(count, -1),
            dynamics=quantities.holdings.dynamics,
            tiers=tuple(relays_of(f.model)),
            relay_margin_hz=f.model.margins.relay_hz,
            swing=np.tile(np.arange(len(swings)), nodes),
            scale_mw=np.tile(self._scale_mw, nodes),
            is_worst=np.tile([swing.is_worst for swing in swings], nodes),
            limits_rocof=np.tile([swing.limits_rocof for swing in swings], nodes),
            tier_size=np.zeros((count, tiers)),
            binary_columns=binary_columns,
            least=np.tile(quantities.least(), (nodes, 1)),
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
