"""Figures of each simulated fault, by [node, contingency]. NaN where none was simulated."""

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.results.figures.node_figures import tier_sizes_mw, ufls_level
from ufls_dsl.results.figures.period import Period

_NOISE = 1e-6  # of peak demand
_ROUNDING = 1e-4  # of a loss, as the verifier allows
NOTABLE_HZ = 0.1  # of an overshoot that has no limit


def tiers_tripped(period: Period) -> Floats:
    faults, level = period.faults, ufls_level(period.schedule)[:, None]
    if period.model.has_dynamics:
        return faults.tiers_tripped
    return np.where(np.isnan(faults.nadir_hz), np.nan, level * faults.sheds)


def shed_mw(period: Period) -> Floats:
    """The load that the relays would cut off."""
    return load_of_tiers_mw(period, tiers_tripped(period))


def zenith_hz(period: Period) -> Floats:
    """A result that was stored with no dynamics may lack it. Nothing then holds back a surplus."""
    faults = period.faults
    plain = np.where(overshed_mw(period) > 0, np.inf, period.model.system.frequency_hz)
    return np.where(
        np.isnan(faults.zenith_hz) & ~np.isnan(faults.nadir_hz), plain, faults.zenith_hz
    )


def unlimited_zenith_hz(period: Period) -> Floats:
    """Each notable overshoot that no `max_rise` limits, with or without the margins. Else zero."""
    model, highest = period.model, np.fmax(zenith_hz(period), zenith_hz(period.with_margins))
    unlimited = np.isnan(model.limit_by_contingency("max_rise_hz"))
    return np.where(unlimited & (highest > model.system.frequency_hz + NOTABLE_HZ), highest, 0.0)


def steep_rebound_hz_per_s(period: Period) -> Floats:
    """Each rebound that passes `max_rocof` unchecked, with or without the margins. Else zero."""
    limits = [period.model.limits_for(each) for each in period.model.contingencies]
    unchecked = [np.inf if s.max_rise_hz else s.max_rocof_hz_per_s or np.inf for s in limits]
    steepest = np.fmax(period.faults.rebound_hz_per_s, period.faults.worse.rebound_hz_per_s)
    return np.where(steepest > np.multiply(unchecked, 1 + _ROUNDING), steepest, 0.0)


def near_misses(period: Period) -> Bools:
    """Where a fault only just misses a tier whose trip would break a limit."""
    return ~np.isnan(period.faults.near_miss_hz)


def overshed_mw(period: Period) -> Floats:
    """How much more the relays take off the system than was lost; zero if they take less."""
    shed, loss = shed_mw(period), period.faults.loss_mw
    surplus = shed * period.model.relief() - loss
    return np.where((shed > 0) & (surplus > _ROUNDING * loss), surplus, 0.0)


def load_of_tiers_mw(period: Period, tiers: Floats) -> Floats:
    """Of so many tiers, from the first. It is all that is cut off, whatever the `relief`."""
    shares = np.clip(tiers[:, :, None] - np.arange(len(period.model.tiers)), 0.0, 1.0)
    load = (shares * tier_sizes_mw(period.model, period.schedule)[:, None]).sum(axis=2)
    return np.where(np.isnan(tiers), np.nan, load)


def unchecked_rises(period: Period) -> Bools:
    """Where a contingency with `secures = fall` would raise the frequency."""
    table, noise = period.table, _NOISE * np.abs(period.schedule.window.demand_mw).max()
    taking = np.zeros(period.faults.loss_mw.shape, dtype=bool)
    for case, contingency in enumerate(period.model.contingencies):
        if contingency.secures == "fall":
            lost = list(table.assets.tripped(contingency))
            taking[:, case] = (table.power_mw[:, lost] < -noise).any(axis=1)
    taking &= period.faults.loss_mw == 0
    return taking
