"""How much of each frequency limit each trip uses, and so which trip binds."""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.ir import Model
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.results.figures.margins import simulated_faults
from ufls_dsl.results.figures.node_figures import armed_mw

LIMITS = ("nadir", "rocof", "steady_state")
BINDING_SHARE = 0.99


@dataclass(frozen=True)
class NearestTrip:
    node: int
    contingency: int
    share: float  # of the limit that it is nearest to; above 1 if that is broken
    limits: tuple[str, ...]  # that limit, and then any other of its own that binds
    others: int  # further contingencies that bind at this node


def limit_shares(model: Model, schedule: Schedule, verification: Verification) -> Floats:
    """By [node, contingency, entry of LIMITS]. −inf where there is no fault, or no such limit.

    The nadir's share is inertia required over inertia left. With no shedding that is also the
    deviation over its limit; with shedding the deviation says nothing, as relays trip at the limit.
    """
    faults = verification.faults
    credible = np.array([loss.credible for loss in model.contingencies], bool)
    shed = armed_mw(model, schedule)[:, None] * (schedule.may_shed > 0.5) * ~credible
    with np.errstate(divide="ignore", invalid="ignore"):
        steady = faults.loss_mw / (faults.response_mw.sum(axis=2) + shed)
        nadir = faults.required_inertia_mws / faults.inertia_mws
    rocof = faults.rocof_hz_per_s / np.where(
        credible, model.system.max_rocof_hz_per_s or np.nan, np.nan
    )
    shares = np.stack([nadir, rocof, steady], axis=2)
    applies = simulated_faults(model, verification)[:, :, None] & ~np.isnan(shares)
    return np.where(applies, shares, -np.inf)


def nearest_trip(shares: Floats, loss_mw: Floats, nodes: Ints) -> NearestTrip | None:
    """The trip that is nearest to a limit at any of the nodes; None if none was simulated."""
    used = shares[nodes].max(axis=2)
    if not (used >= 0).any():
        return None
    # Of equals, such as falls that are never arrested, the largest loss is named.
    first = np.lexsort((-loss_mw[nodes].ravel(), -used.ravel()))[0]
    row, contingency = divmod(int(first), used.shape[1])
    own = shares[nodes[row], contingency]
    nearest, *rest = np.argsort(-own, kind="stable").tolist()
    return NearestTrip(
        node=int(nodes[row]),
        contingency=contingency,
        share=float(own[nearest]),
        limits=(LIMITS[nearest], *(LIMITS[at] for at in rest if own[at] >= BINDING_SHARE)),
        others=int(np.delete(used[row] >= BINDING_SHARE, contingency).sum()),
    )
