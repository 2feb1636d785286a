"""The first steps of a rolling look-ahead, whose plant is settled by what is decided now.

A relaxed node that is half armed, or that suffers a tenth of a trip, asks for less than any real
decision does. Where that would show too late to start more units, it is not allowed.
"""

import numpy as np

from ufls_dsl.arrays import Bools
from ufls_dsl.compiler.formulation import Formulation


def near_nodes(f: Formulation) -> Bools:
    """Relaxed nodes that a unit stopped now could not be back for. None outside rolling."""
    steps_in = f.model.horizon.steps_in
    committed = [generator for generator in f.model.generators if generator.committed]
    reach = max((steps_in(g.startup_time_h) + steps_in(g.min_down_h) for g in committed), default=0)
    near: Bools = ~f.tree.whole_units & (f.tree.step <= reach) & np.bool_(f.form.rolling)
    return near
