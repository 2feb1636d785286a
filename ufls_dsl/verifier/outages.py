"""Planned outages: the units that each leaves, and the limits that it overrides."""

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.ir import Series
from ufls_dsl.scenarios.state import opening_count
from ufls_dsl.verifier.audit import Audit, column


class Outages:
    """Arrays are [node, class]."""

    def __init__(self, audit: Audit) -> None:
        self._audit, generators, window = audit, audit.model.generators, audit.window
        given = audit.values("generator.available_units")
        self._units = column(generator.units for generator in generators)
        self.planned = ~np.isnan(given[0])
        self.available = np.where(self.planned, given, self._units)
        settings, rolling = audit.model.simulation, audit.carried_out or window.first_step != 0
        self._run_start = settings.first_step - settings.warm_up_steps if rolling else 0
        before = audit.lineage.at_parent(self.available, self._available_at(window.first_step - 1))
        self.gone = np.maximum(before - self.available, 0.0)

    def cut_short(self, steps: Ints) -> Floats:
        """The most units that started in any stretch, and are neither online nor gone since."""
        audit, worst = self._audit, np.zeros_like(self.gone)
        earlier = self._gone_before(int((steps * self.planned).max()), standing=False)
        for length in range(1, len(earlier) + 1):
            span = np.minimum(steps, length)
            young = audit.lineage.recent_sum(
                audit.schedule.started, audit.window.opening.started, span
            )
            excused = audit.lineage.recent_sum(self.gone, earlier, span - 1)
            worst = np.maximum(worst, young - excused - audit.schedule.online)
        return worst

    def back_too_soon(self, steps: Ints) -> Floats:
        """The most units online that must be among those stopped in a stretch, given the outage."""
        audit, worst = self._audit, np.zeros_like(self.gone)
        online = np.minimum(audit.schedule.online, self.available)
        earlier = self._gone_before(int((steps * self.planned).max()), standing=True)
        for length in range(1, len(earlier) + 1):
            span = np.minimum(steps, length)
            resting = audit.lineage.recent_sum(
                audit.schedule.stopped, audit.window.opening.stopped, span
            )
            out = audit.lineage.recent_sum(self.gone, earlier, span)
            worst = np.maximum(worst, online + resting - out - self.available)
        return np.where(self.planned, worst, 0.0)

    def _gone_before(self, depth: int, standing: bool) -> Floats:
        """[k]: k + 1 steps before the root. `standing` counts those out before the run began."""
        steps = self._audit.window.first_step - 1 - np.arange(depth + 1)
        available = np.array([self._available_at(step) for step in steps.tolist()])
        if standing:
            available[steps < self._run_start - 1] = self._units
        return np.maximum(np.diff(available, axis=0), 0.0)

    def _available_at(self, step: int) -> Floats:
        """Before the run, as at its start; but a unit that was online was available."""
        available = self._units.copy()
        for index in np.flatnonzero(self.planned).tolist():
            generator = self._audit.model.generators[index]
            given = generator.available_units
            if isinstance(given, Series):
                given = float(given.at(max(step, self._run_start), 1)[0])
            online = opening_count(generator) if step < self._run_start else None
            available[index] = max(given or 0.0, online or 0)
        return available
