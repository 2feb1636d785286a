"""Classes that must run at some steps, and are committed like any other at the rest."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, side_by_side
from ufls_dsl.compiler.plant.outages import Outages
from ufls_dsl.compiler.slack_weights import OWN_LIMIT
from ufls_dsl.ir import Series
from ufls_dsl.scenarios.window import Window


def add_must_run(
    f: Formulation, online: Affine, stopped: Affine, outages: Outages, away: Ints
) -> None:
    """`away` is the fewest steps for which a unit of each class is offline after a stop."""
    generators, timed = f.model.generators, f.varying("generator.must_run").varies
    if not timed.any():
        return

    def required(window: Window, beyond: int = 0) -> Floats:
        """[step, class]: the units that must be online."""
        available = outages.available(window, beyond)
        marked = np.zeros_like(available)
        for at, generator in enumerate(generators):
            if isinstance(generator.must_run, Series):
                marked[:, at] = generator.must_run.at(window.first_step, len(marked))
        return np.nan_to_num(marked * available)

    short = [
        f.slack("must_run", generator.name, 1.0, OWN_LIMIT) if given else np.zeros(f.tree.size)
        for generator, given in zip(generators, timed, strict=True)
    ]
    least = f.data(lambda window: required(window)[window.tree.step])
    f.at_most("must_run", least, online + side_by_side(short, f.tree.size), timed)

    def spare(window: Window) -> Floats:
        """[node, class]: the units that can stop, and be back before they are required."""
        longest = int(away[timed].max())
        coming = sliding_window_view(required(window, longest - 1), longest, axis=0)
        most = (coming * (np.arange(longest) < away[:, None])).max(axis=2)
        room: Floats = [generator.units for generator in generators] - most[window.tree.step]
        return room

    # The other limits imply this within a window, but the next marked step may lie beyond it.
    # It must not forbid the stop that an outage forces.
    if f.form.rolling and not f.form.elastic and (away[timed] > 1).any():
        room = f.data(lambda window: np.maximum(spare(window), outages.gone(window)))
        f.at_most("must_run", stopped, room, timed & (away > 1))
