"""Demand that is not served."""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures.period import Period

_NOISE = 1e-6  # of peak demand


@dataclass(frozen=True)
class Unserved:
    """Energies are expected values over the scenarios."""

    lost_load_mwh: float
    demand_mwh: float
    steps: int  # at which load is lost, in any scenario

    @property
    def share(self) -> float:
        return self.lost_load_mwh / self.demand_mwh if self.steps else 0.0


def lost_load_mw(schedule: Schedule) -> Floats:
    """At each node, without the solver's noise."""
    lost = schedule.lost_load_mw
    return np.where(lost > _NOISE * np.abs(schedule.window.demand_mw).max(), lost, 0.0)


def unserved(period: Period) -> Unserved:
    schedule, hours, lost = period.schedule, period.hours, lost_load_mw(period.schedule)
    return Unserved(
        lost_load_mwh=float(hours @ lost),
        demand_mwh=float(hours @ np.maximum(schedule.window.demand_mw, lost)),
        steps=period.count_steps(hours * lost),
    )
