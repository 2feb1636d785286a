"""What a verdict says of the risks that come with shedding, beyond the limits that were checked."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import System
from ufls_dsl.reports.formatting import count, fixed, number
from ufls_dsl.reports.steps import node_name
from ufls_dsl.reports.terms import rising
from ufls_dsl.results.data.point import NearMiss
from ufls_dsl.results.data.verification import NEAR_MISS_HZ
from ufls_dsl.results.figures.fault_figures import near_misses, steep_rebound_hz_per_s
from ufls_dsl.results.figures.period import Period

REBOUND, NEAR_MISS = "rebound not limited", "close to a harmful trip"
NEARLY = f"within {number(1000 * NEAR_MISS_HZ)} mHz of a tier whose trip would break a limit"
KEEP_CLEAR = "A `relay` margin keeps clear of that."
NOT_COVERED = "The margins do not cover overshoot, which a smaller loss or more relief makes worse."


def rebounding(hz_per_s: float, system: System) -> str:
    return (
        f"the frequency would rebound at {fixed(hz_per_s, 3)} Hz/s. `max_rocof` is "
        f"{number(system.max_rocof_hz_per_s)} Hz/s, but limits a rebound only if `max_rise` is set."
    )


def if_it_tripped(miss: NearMiss, system: System) -> str:
    text = f"{fixed(1000 * miss.clear_hz, 1)} mHz clear of tier {miss.tier}. "
    text += f"If that tier tripped, {rising(miss.zenith_hz)}"
    if system.max_rise_hz and miss.rebound_hz_per_s > (system.max_rocof_hz_per_s or np.inf):
        text += f", at up to {fixed(miss.rebound_hz_per_s, 3)} Hz/s"
    return f"{text}. {KEEP_CLEAR}"


def rebound_detail(period: Period) -> str:
    """Empty if there is nothing to say, as are the others."""
    if not (steep := steep_rebound_hz_per_s(period)).any():
        return ""
    at, trip, system = _worst(period, steep)
    margins = ", allowing for the margins" * period.model.margins.change_faults
    return (
        f"At {period.count_steps(steep):,} of {count(period.tree.steps, 'step')}, shedding would "
        f"raise the frequency steeply. After {trip}{margins}, {rebounding(steep[at], system)}"
    )


def near_miss_detail(period: Period) -> str:
    if not (near := near_misses(period)).any():
        return ""
    faults = period.faults
    at, trip, system = _worst(period, faults.near_miss_zenith_hz)
    miss = NearMiss(
        tier=int(faults.tiers_tripped[at]) + 1,
        clear_hz=faults.near_miss_hz[at],
        zenith_hz=faults.near_miss_zenith_hz[at],
        rebound_hz_per_s=faults.near_miss_rebound_hz_per_s[at],
    )
    return (
        f"At {period.count_steps(near):,} of {count(period.tree.steps, 'step')}, a fault comes "
        f"{NEARLY}. The worst is {trip}, which is {if_it_tripped(miss, system)}"
    )


def overshoot_beyond_margins(period: Period) -> str:
    model, faults = period.model, period.faults
    limits_hz = model.limit_by_contingency("max_rise_hz")
    sheds = (faults.sheds | faults.worse.sheds) & ~np.isnan(limits_hz) & period.nodes[:, None]
    if not (model.margins.change_faults and sheds.any()):
        return ""
    beyond_hz = faults.smaller_loss_zenith_hz - model.system.frequency_hz - limits_hz
    if np.isnan(beyond_hz := np.where(sheds, beyond_hz, np.nan)).all():
        return NOT_COVERED
    at, trip, _ = _worst(period, beyond_hz)
    return (
        f"{NOT_COVERED} If the loss from {trip} were up to {number(100 * model.margins.loss)} % "
        f"smaller, {rising(faults.smaller_loss_zenith_hz[at])}, which is "
        f"{'beyond' if beyond_hz[at] > 5e-4 else 'within'} `max_rise`."
    )


def _worst(period: Period, figure: Floats) -> tuple[tuple[int, int], str, System]:
    """Where a figure is largest: the node and contingency, their names, and the limits there."""
    node, case = divmod(int(np.nanargmax(figure)), figure.shape[1])
    contingency = period.model.contingencies[case]
    trip = f"{contingency.name} at {node_name(period, node)}"
    return (node, case), trip, period.model.limits_for(contingency)
