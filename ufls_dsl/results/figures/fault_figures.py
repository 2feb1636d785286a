"""Figures of each simulated fault, by [node, contingency]. NaN where none was simulated."""

from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.results.figures.node_figures import tier_sizes_mw, ufls_level

_ROUNDING = 1e-4  # of a loss, as the verifier allows
NOTABLE_HZ = 0.1  # of an overshoot that has no limit


def tiers_tripped(model: Model, schedule: Schedule, verification: Verification) -> Floats:
    faults = verification.faults
    if model.has_dynamics:
        return faults.tiers_tripped
    return np.where(np.isnan(faults.nadir_hz), np.nan, ufls_level(schedule)[:, None] * faults.sheds)


def zenith_hz(model: Model, schedule: Schedule, verification: Verification) -> Floats:
    """A result that was stored with no dynamics may lack it. Nothing then holds back a surplus."""
    faults = verification.faults
    surplus = overshed_mw(model, schedule, verification)
    plain = np.where(surplus > 0, np.inf, model.system.frequency_hz)
    return np.where(
        np.isnan(faults.zenith_hz) & ~np.isnan(faults.nadir_hz), plain, faults.zenith_hz
    )


def unlimited_zenith_hz(model: Model, schedule: Schedule, verification: Verification) -> Floats:
    """Each notable overshoot that no `max_rise` limits, with or without the margins. Else zero."""
    worse = replace(verification, faults=verification.faults.worse)
    highest = np.fmax(zenith_hz(model, schedule, verification), zenith_hz(model, schedule, worse))
    unlimited = np.isnan(model.limit_by_contingency("max_rise_hz"))
    return np.where(unlimited & (highest > model.system.frequency_hz + NOTABLE_HZ), highest, 0.0)


def overshed_mw(model: Model, schedule: Schedule, verification: Verification) -> Floats:
    """How much more the relays take off the system than was lost; zero if they take less."""
    shed = load_of_tiers_mw(model, schedule, tiers_tripped(model, schedule, verification))
    surplus, loss = shed * model.relief() - verification.faults.loss_mw, verification.faults.loss_mw
    return np.where((shed > 0) & (surplus > _ROUNDING * loss), surplus, 0.0)


def load_of_tiers_mw(model: Model, schedule: Schedule, tiers: Floats) -> Floats:
    """Of so many tiers, from the first. It is all that is cut off, whatever the `relief`."""
    shares = np.clip(tiers[:, :, None] - np.arange(len(model.tiers)), 0.0, 1.0)
    load = (shares * tier_sizes_mw(model, schedule)[:, None]).sum(axis=2)
    return np.where(np.isnan(tiers), np.nan, load)
