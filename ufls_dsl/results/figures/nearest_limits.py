"""How much of each frequency limit each trip uses, and so which trip binds."""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.ir import Model
from ufls_dsl.results.data.fault_totals import WorstTrip
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import FaultOutcomes
from ufls_dsl.results.figures.fault_figures import load_of_tiers_mw
from ufls_dsl.results.figures.margins import Margin
from ufls_dsl.results.figures.node_figures import model_steps, ufls_level
from ufls_dsl.results.figures.period import Period

LIMITS = ("nadir", "rocof", "steady_state", "relay", "zenith", "settled", "overshoot")
BINDING_SHARE = 0.99
_SHOWN_DECIMALS = 3  # of a share


@dataclass(frozen=True)
class NearestTrip:
    node: int
    contingency: int
    share: float  # of the limit that it is nearest to; above 1 if that is broken
    limits: tuple[str, ...]  # that limit, and then any other of its own that binds
    others: int  # further contingencies that bind at this node


def limit_shares(period: Period) -> Floats:
    """By [node, contingency, entry of LIMITS]. −inf where there is no fault, or no such limit.

    The nadir's share is inertia required over inertia left. The deviation would say nothing once
    load is shed, as relays trip at the limit.
    It stands under "relay" where a tier that is not paid for comes first, and "zenith" for a rise.
    Each share is the larger of that as stated and that with the margins.
    """
    model = period.model
    shares = shares_used(period, model.relief())
    if model.margins.change_faults:
        shares = np.maximum(shares, shares_used(period.with_margins, model.relief(model.margins)))
    return shares


def shares_used(period: Period, relief: float) -> Floats:
    """The same for the faults just as `period` has them."""
    model, schedule, faults = period.model, period.schedule, period.faults
    nominal, limit = model.system.frequency_hz, model.limit_by_contingency
    credible = np.array([loss.credible for loss in model.contingencies], bool)
    rises, paid = faults.loss_mw < 0, ufls_level(schedule)[:, None] * (schedule.may_shed > 0.5)
    paid = schedule.tiers_paid if model.has_dynamics else paid
    shed = relief * load_of_tiers_mw(period, paid) * ~credible * ~rises
    relay = _relay_comes_first(model, schedule, paid) & ~rises
    down = np.array([service.direction == "down" for service in model.services], bool)
    response = (faults.response_mw * (rises[:, :, None] == down)).sum(axis=2)
    settled = np.abs(faults.settled_hz - nominal) / limit("settled_deviation_hz")
    with np.errstate(divide="ignore", invalid="ignore"):
        steady = np.where(np.isnan(settled), np.abs(faults.loss_mw) / (response + shed), np.nan)
        nadir = faults.required_inertia_mws / faults.inertia_mws
    rocof = faults.rocof_hz_per_s / limit("max_rocof_hz_per_s")
    overshoot = np.where(
        rises,
        (nominal - faults.nadir_hz) / limit("max_deviation_hz"),
        (faults.zenith_hz - nominal) / limit("max_rise_hz"),
    )
    falls, at_relay, at_zenith = (
        np.where(on, nadir, np.nan) for on in (~rises & ~relay, relay, rises)
    )
    shares = np.stack([falls, rocof, steady, at_relay, at_zenith, settled, overshoot], axis=2)
    applies = period.simulated[:, :, None] & ~np.isnan(shares)
    # What the verifier passed is beyond a limit only by its allowance for rounding.
    shares = np.where(faults.secure[:, :, None], np.minimum(shares, 1.0), shares)
    return np.where(applies, shares, -np.inf)


def _relay_comes_first(model: Model, schedule: Schedule, paid: Floats) -> Bools:
    """By [node, contingency]: whether the next armed tier, with its margin, is within the limit."""
    nominal, at_limit = model.system.frequency_hz, model.system.max_deviation_hz or np.inf
    falls = np.array([nominal - t.below_hz if t.below_hz else at_limit for t in model.tiers])
    limits = model.limit_by_contingency("max_deviation_hz")
    above = np.less.outer(falls - model.margins.relay_hz + 1e-9, limits).sum(axis=0)
    first: Bools = paid.round() < np.minimum(ufls_level(schedule)[:, None], above)
    return first


def nearest_trip(shares: Floats, faults: FaultOutcomes, nodes: Ints) -> NearestTrip | None:
    """The trip that is nearest to a limit at any of the nodes; None if none was simulated."""
    used = shares[nodes].max(axis=2)
    if not (used >= 0).any():
        return None
    # Of equals, such as trips that all bind, the largest loss is named.
    fails = ~faults.always_secure[nodes] & (used >= 0)
    keys = (-np.abs(faults.loss_mw[nodes]), -used.round(_SHOWN_DECIMALS), ~fails)
    first = np.lexsort([key.ravel() for key in keys])[0]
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


def first_of_equals(period: Period, worst: Margin, values: Floats, within: float) -> int:
    """Of the nodes whose value equals the worst, the one that `nearest_trip` would name.

    `values` is by [node, contingency]. So a report names one step for one tie, wherever it does.
    """
    own, shares = values[:, worst.contingency], limit_shares(period)
    shares[:, np.arange(shares.shape[1]) != worst.contingency] = -np.inf
    equal = np.isclose(own, own[worst.node], rtol=0, atol=within) & period.whole
    trip = nearest_trip(shares, period.faults, np.flatnonzero(equal))
    return trip.node if trip else worst.node


def nearest_of_all(period: Period) -> NearestTrip | None:
    return nearest_trip(limit_shares(period), period.faults, np.flatnonzero(period.whole))


def worst_trip(period: Period) -> WorstTrip | None:
    """None if no fault was simulated."""
    model, schedule, tree, faults = period.model, period.schedule, period.tree, period.faults
    if (trip := nearest_of_all(period)) is None:
        return None
    branch = int(tree.scenario[trip.node])
    return WorstTrip(
        contingency=model.contingencies[trip.contingency].name,
        step=int(model_steps(schedule)[trip.node]),
        scenario=None if tree.is_chain or branch < 0 else branch,
        limit=trip.limits[0],
        spare=1 - trip.share if np.isfinite(trip.share) else None,
        secure=bool(faults.always_secure[trip.node, trip.contingency]),
    )
