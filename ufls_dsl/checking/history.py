"""What a dispatch shows of the plant at one moment: its state, and how long it has been so."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.sheet import sheet_of
from ufls_dsl.results.figures.spread import by_scenario
from ufls_dsl.simulation.carry import state_after


class Switchings(NamedTuple):
    """Of one class. Each list has the hours to or from a unit's switching, the nearest first."""

    started: list[float]
    stopped: list[float]
    starting: list[float]  # still to come
    seen_back_h: float  # every switching within this time is listed
    seen_ahead_h: float


class History:
    """The state `hours` after a dispatch begins. With scenarios, it follows the likeliest.

    `outcome` is the solve or the simulation behind the dispatch, if there is one. It also knows
    the time before its first step, and the starts that it ordered for after its last.
    """

    def __init__(
        self, model: Model, schedule: Schedule, hours: float, outcome: Result | Run | None
    ) -> None:
        tree, step_h = schedule.window.tree, model.horizon.step_h
        self._model, self._hours, self._outcome = model, hours, outcome
        self.scenario = sheet_of(Period.of_window(model, schedule)).scenario
        nodes = by_scenario(tree, np.arange(tree.size, dtype=float))[self.scenario or 0].astype(int)
        self._online, self._step = (
            schedule.online[nodes].round(),
            math.ceil(hours / step_h - 1e-9) - 1,
        )
        node = nodes[self._step]
        self.online, self.output_mw = schedule.online[node], schedule.output_mw[node]
        self.flow_mw = schedule.flow_mw[node]
        before = np.vstack([schedule.energy_mwh, schedule.window.opening.energy_mwh])
        unspent = self._step + 1 - hours / step_h  # of the step that the moment falls in
        last = schedule.energy_mwh[node]
        self.energy_mwh: Floats = last + unspent * (before[tree.parent[node]] - last)

    def switchings(self, at: int) -> Switchings:
        """For the class at this position in the model."""
        online, step_h = self._online[:, at], self._model.horizon.step_h
        earlier, later = self._beyond(self._model.generators[at].name, online[0])
        begins = np.arange(len(online)) * step_h - self._hours
        change = np.diff(online, prepend=online[0])
        starts, stops = _each(begins, change), _each(begins, -change)
        if earlier is not None:
            starts = [time - self._hours for time in earlier[0]] + starts
            stops = [time - self._hours for time in earlier[1]] + stops
        end = len(online) * step_h - self._hours
        return Switchings(
            started=sorted(-time for time in starts if time < -1e-9),
            stopped=sorted(-time for time in stops if time < -1e-9),
            starting=[max(t, 0.0) for t in starts if t >= -1e-9] + [end + t for t in later],
            seen_back_h=self._hours if earlier is None else math.inf,
            seen_ahead_h=end if earlier is None else math.inf,
        )

    def _beyond(self, name: str, online: float) -> tuple[list[list[float]] | None, list[float]]:
        """The starts and the stops up to the dispatch's beginning, and the starts after its end."""
        outcome = self._outcome
        holder = outcome.steps if isinstance(outcome, Run) else outcome
        names = [generator.name for generator in outcome.model.generators] if outcome else []
        if outcome is None or holder is None or holder.schedule is None or name not in names:
            return None, []
        schedule, at, step_h = holder.schedule, names.index(name), outcome.model.horizon.step_h
        opening = schedule.window.opening
        first = np.nan_to_num(online - opening.online[at])
        earlier = [
            _each(-np.arange(len(past) + 1) * step_h, np.append(now, past[:, at]))
            for now, past in ((first, opening.started), (-first, opening.stopped))
        ]
        if not schedule.window.tree.is_chain:
            return earlier, []
        under_way = state_after(outcome.model, schedule).under_way[:, at]
        return earlier, _each(np.arange(len(under_way)) * step_h, under_way)


def _each(times: ArrayLike, units: Floats) -> list[float]:
    """Each time, once for each of its units."""
    repeated: list[float] = np.repeat(times, np.maximum(units.round(), 0).astype(int)).tolist()
    return repeated
