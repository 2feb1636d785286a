"""Plant that can take power or give it does only one of the two at a time."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, scaled
from ufls_dsl.compiler.roles import Role


def add_mode(
    f: Formulation, name: str, taken: Affine, given: Affine, most_taken: Floats, most_given: Floats
) -> None:
    """`name` is that of the binary. The largest flows are by item, in MW; zero needs no binary."""
    both = (most_taken > 0) & (most_given > 0)
    if not both.any():
        return
    whole, tree = slice(f.tree.whole_unit_nodes), f.tree
    taking = f.variable(name, len(both), upper=both, whole=both, nodes=whole, role=Role.STORE_MODE)
    f.at_most("storage_mode", taken[whole], scaled(taking, most_taken / f.base_mw), both)
    f.at_most("storage_mode", given[whole], scaled(1 - taking, most_given / f.base_mw), both)
    shared = scaled(taken, most_given / np.where(both, most_taken, 1.0)) + given
    power = np.tile(most_given / f.base_mw, (tree.size, 1))
    f.at_most("storage_mode", shared, power, np.outer(~tree.whole_units, both))
