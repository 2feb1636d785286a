"""Figures of each simulated fault, by [node, contingency]. NaN where none was simulated."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.results.figures.node_figures import tier_sizes_mw, ufls_level


def tiers_tripped(model: Model, schedule: Schedule, verification: Verification) -> Floats:
    faults = verification.faults
    if model.has_dynamics:
        return faults.tiers_tripped
    return np.where(np.isnan(faults.nadir_hz), np.nan, ufls_level(schedule)[:, None] * faults.sheds)


def zenith_hz(model: Model, verification: Verification) -> Floats:
    """The nominal frequency after a fall, since an overshoot is not judged."""
    faults = verification.faults
    if model.has_dynamics:
        return faults.zenith_hz
    return np.where(np.isnan(faults.nadir_hz), np.nan, model.system.frequency_hz)


def load_of_tiers_mw(model: Model, schedule: Schedule, tiers: Floats) -> Floats:
    """Of so many tiers, from the first. It is all that is cut off, whatever the `relief`."""
    shares = np.clip(tiers[:, :, None] - np.arange(len(model.tiers)), 0.0, 1.0)
    load = (shares * tier_sizes_mw(model, schedule)[:, None]).sum(axis=2)
    return np.where(np.isnan(tiers), np.nan, load)
