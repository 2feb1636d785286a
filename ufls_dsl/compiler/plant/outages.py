"""Planned outages. One overrides a unit's other limits, so it is never the cause of a conflict.

A unit that goes out may be any of its class. So among the units that started in any recent
stretch, as many are let off `min_up` as went out since; and among those that stopped, as many
may be resting in an outage as went out since.
"""

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, membership
from ufls_dsl.compiler.plant.tree_paths import look_back
from ufls_dsl.compiler.roles import Role
from ufls_dsl.ir import Series
from ufls_dsl.scenarios.state import opening_count
from ufls_dsl.scenarios.window import Window


class Outages:
    def __init__(self, f: Formulation) -> None:
        self._f, settings = f, f.model.simulation
        self.planned = f.varying("generator.available_units").given
        self._start = settings.first_step - settings.warm_up_steps if f.form.rolling else 0

    def available(self, window: Window, beyond: int = 0) -> Floats:
        """[step, class], up to `beyond` steps after the window. NaN once the data has ended."""
        return self._history(window, 0, beyond=beyond)

    def add_limits(self, online: Affine, stopped: Affine) -> Affine:
        """Return the stops that an outage accounts for, which no ramp holds back."""
        f, generators = self._f, self._f.model.generators
        must_run = self.planned & [not g.committed for g in generators]
        available = f.data(lambda window: self.available(window)[window.tree.step])
        gone = f.data(self.gone)
        f.at_most("outage", online, available, self.planned)
        f.at_most("outage", available, online, must_run)
        f.at_most("outage", stopped, gone, must_run)
        most = self.planned * [g.units for g in generators]
        withdrawn = f.variable("withdrawn", len(generators), upper=most, role=Role.CARRIED)
        f.at_most("withdrawn", withdrawn, stopped, self.planned)
        f.at_most("withdrawn", withdrawn, gone, self.planned)
        return withdrawn

    def add_min_up(self, online: Affine, started: Affine, history: Affine, steps: Ints) -> None:
        """For each class, over stretches of up to `steps`."""
        if steps.any():
            young, own, room, needed = self._stretches(started, history, steps, stops=False)
            self._f.at_most("min_up", young, online @ own + room, needed)

    def add_min_down(self, online: Affine, stopped: Affine, history: Affine, steps: Ints) -> None:
        if steps.any():
            resting, own, room, needed = self._stretches(stopped, history, steps, stops=True)
            self._f.at_most("min_down", online @ own + resting, room, needed)

    def _stretches(
        self, moves: Affine, history: Affine, steps: Ints, stops: bool
    ) -> tuple[Affine, Floats, Affine, Affine]:
        """For each class and length of stretch: the moves in it, and the room that it has."""
        f, depth = self._f, int(steps.max())
        owners = np.repeat(np.arange(len(steps)), steps)
        lengths = np.concatenate([np.arange(count) + 1 for count in steps])
        own = membership(owners, len(steps)).T

        def room(window: Window) -> Floats:
            available = self._history(window, depth, standing=stops)
            gone = np.maximum(-np.diff(available, axis=0, prepend=available[:1]), 0).cumsum(axis=0)
            now = window.tree.step[:, None] + depth
            since: Floats = gone[now, owners] - gone[now - lengths + (not stops), owners]
            return since + available[now, owners] if stops else since

        # A stretch adds nothing to the next longer one unless that has more room.
        values = room(f.window)
        needed = (
            (np.roll(values, -1, axis=1) > values) | (lengths == steps[owners]) | f.form.rolling
        )
        sums = look_back(f.tree, moves @ own, history @ own, [range(k) for k in lengths])
        return sums, own, f.data(room), needed

    def gone(self, window: Window) -> Floats:
        """[node, class]: the units that go out at this step."""
        falls: Floats = np.maximum(-np.diff(self._history(window, 1), axis=0), 0)
        return falls[window.tree.step]

    def _history(
        self, window: Window, depth: int, standing: bool = False, beyond: int = 0
    ) -> Floats:
        """[step, class]: the units available, from `depth` steps before the root.

        A unit that is online as the run opens was available then. With `standing`, the others
        went out in the step before it.
        """
        steps = window.first_step + np.arange(-depth, window.tree.steps + beyond)
        generators = self._f.model.generators
        available = np.tile([float(g.units) for g in generators], (len(steps), 1))
        for at in np.flatnonzero(self.planned).tolist():
            given = generators[at].available_units
            series = given if isinstance(given, Series) else Series.constant(given or 0.0)
            opening = max(series.at(self._start, 1)[0], opening_count(generators[at]) or 0)
            known = np.where(steps < self._start, opening, series.at(int(steps[0]), len(steps)))
            np.copyto(available[:, at], known, where=(steps >= self._start - 1) | (not standing))
        return available
