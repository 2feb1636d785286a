"""The sampled planes as rows, for nodes at which faults are not simulated."""

from collections import defaultdict

import cvxpy as cp
import numpy as np
import scipy.sparse as sparse

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.dynamics.quantities import Quantities
from ufls_dsl.compiler.dynamics.sampled_planes import Option, Planes, Sampler
from ufls_dsl.compiler.dynamics.stages import arms_all, useful_tiers
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.security.levels import always_armed, tracks_demand
from ufls_dsl.physics.planes import LOSS
from ufls_dsl.scenarios.window import Window


def add_sampled_planes(f: Formulation, quantities: Quantities, nodes: slice) -> None:
    model, first_paid = f.model, quantities.holdings.quantities
    alike = defaultdict(list)
    for at, swing in enumerate(quantities.swings):
        dynamics = quantities.holdings.dynamics[at]
        alike[dynamics, swing.may_pay, swing.limits_rocof, swing.is_worst].append(at)
    for (dynamics, may_pay, _, is_worst), which in alike.items():
        swings = [quantities.swings[at] for at in which]
        way, useful = swings[0].way, useful_tiers(model, swings[0].limit_hz, model.margins.relay_hz)
        # Each option after the first is chosen by one of the fault's quantities.
        options, binaries = [Option(0, arms_all(model))], []
        overshoots = f.form.rolling and may_pay and dynamics.recovers
        if may_pay and always_armed(model) and not overshoots:
            options = [Option(len(model.tiers), True)]
        elif may_pay:
            options += [Option(paid + 1, arms_all(model)) for paid in range(useful)]
            # If all tiers are always paid for, the choice is of those that it reaches.
            first = first_paid + 2 * len(model.tiers) * always_armed(model)
            binaries = [first + tier for tier in range(useful)]
        elif way > 0 and model.tiers and not arms_all(model):
            options, binaries = [*options, Option(0, True)], [first_paid + len(model.tiers)]
        sampler = Sampler(model, quantities.holdings, dynamics, swings, options)
        if is_worst:
            _add_rows(f, quantities, nodes, which, sampler.depth_planes(), binaries)
        if overshoots and (planes := sampler.overshoot_planes()):
            _add_rows(f, quantities, nodes, which, planes, binaries)


def _add_rows(
    f: Formulation,
    quantities: Quantities,
    nodes: slice,
    which: list[int],
    planes: Planes,
    binaries: list[int],
) -> None:
    """Their columns are by swing and plane."""
    count, width = len(planes.slopes), quantities.width
    scale_mw = np.array([quantities.swings[at].scale_mw for at in which])
    picked = sparse.eye_array(len(quantities.swings), format="csc")[:, which]
    values = quantities.values[nodes]

    def weighted(weights: Floats) -> cp.Expression:
        product: cp.Expression = values @ sparse.kron(picked, weights.T, format="csc")
        return product

    # A rolling look-ahead is acted on, so it errs on the safe side.
    weights = np.pad(-planes.slopes, [(0, 0), (0, width - planes.slopes.shape[1])])
    weights[:, LOSS] += 1 + f.form.rolling * min(planes.error, 2 * f.model.solve.tolerance)
    # Tiers are worth no more than the largest loss, or a fraction of one would do for the whole.
    enough = np.where((planes.slopes >= 0).all(axis=1), np.maximum(weights[:, LOSS], 0), np.inf)

    def rise(option: int) -> cp.Expression:
        """Of the planes' heights, from the option before."""

        def read(window: Window) -> Floats:
            demand = np.maximum(window.demand_mw[nodes], 0)[:, None, None]
            heights = np.kron(1 / scale_mw[:, None], planes.height + demand * planes.by_demand)
            capped: Floats = np.minimum(heights, np.tile(enough, len(which))[:, None])
            return np.diff(capped, prepend=0.0)[..., option]

        values: cp.Expression = f.data(read, tracks_demand(f.model))
        return values

    allowed = rise(0)
    for option, quantity in enumerate(binaries, start=1):
        chosen = weighted(np.tile(np.arange(width) == quantity, (count, 1)) * 1.0)
        allowed = allowed + cp.multiply(rise(option), chosen)
    f.at_most("sampled_plane", weighted(weights), allowed)
