"""A long schedule that is rewritten a stretch at a time, with no work on the rest of it."""

from dataclasses import fields, replace

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.checking.assumptions import priced
from ufls_dsl.checking.tidying import opening_of
from ufls_dsl.ir import Model
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.stitching import stretch_of
from ufls_dsl.simulation.carry import state_after
from ufls_dsl.verifier.audit import Audit
from ufls_dsl.verifier.checks import check_plant

_ARRAYS = [each.name for each in fields(Schedule) if each.type in (Bools, Floats)]


class Draft:
    """Its starts, stops and orders always follow from its units online. Its costs do not."""

    def __init__(self, model: Model, chain: Schedule) -> None:
        self.model, self.size = model, chain.window.tree.size
        self._chain = replace(chain, **{name: getattr(chain, name).copy() for name in _ARRAYS})
        self._leads = [model.horizon.steps_in(each.startup_time_h) for each in model.generators]
        opening = chain.window.opening
        self.lead = max(self._leads, default=0)  # the most steps from an order to its start
        self.memory = len(opening.started) + len(opening.under_way)  # steps, of any limit
        self.write(chain)

    def under(self, model: Model) -> "Draft":
        """A copy, for a model that opens otherwise."""
        window = replace(self._chain.window, opening=opening_of(model, self._chain))
        return Draft(model, replace(self._chain, window=window))

    def stretch(self, first: int, stop: int) -> Schedule:
        """A view of these steps, which opens with the state that the earlier ones leave."""
        part = stretch_of(self._chain, slice(first, stop))
        opening = part.window.opening
        if first:
            earlier = stretch_of(self._chain, slice(max(first - self.memory, 0), first))
            opening = state_after(self.model, earlier)
        return replace(part, window=replace(part.window, opening=opening))

    def copy_of(self, first: int, stop: int) -> Schedule:
        part = self.stretch(first, stop)
        return replace(part, **{name: getattr(part, name).copy() for name in _ARRAYS})

    def priced(self, first: int, stop: int) -> Schedule:
        """As `stretch`, with its costs worked out."""
        return priced(self.model, self.stretch(first, stop))

    def write(self, part: Schedule) -> None:
        first = part.window.first_step
        stop = first + part.window.tree.size
        for name in _ARRAYS:
            getattr(self._chain, name)[first:stop] = getattr(part, name)
        for step in (first, stop):
            self._join(step)
        started, ordered = self._chain.started, self._chain.ordered
        for at, lead in enumerate(self._leads):
            steps = np.arange(max(first - lead, 0), min(stop + 1, self.size - lead))
            ordered[steps, at] = started[steps + lead, at]

    def broken_steps(self, first: int, stop: int) -> set[int]:
        """Where plant breaks a limit, among these steps and the later ones that they affect."""
        first, stop = max(first - self.lead, 0), min(stop + self.memory, self.size)
        check_plant(audit := Audit(self.model, self.stretch(first, stop)))
        at_the_end = ("final_charge", "startup_time") if stop < self.size else ()
        return {
            first + found.node
            for found in audit.violations
            if found.node is not None and found.check not in at_the_end
        }

    def _join(self, step: int) -> None:
        chain = self._chain
        if step < self.size:
            before = chain.online[step - 1] if step else chain.window.opening.online
            change = np.nan_to_num(chain.online[step] - before)
            # A class may both start and stop units in one step, and that is kept where it adds up.
            wrong = chain.started[step] - chain.stopped[step] != change
            chain.started[step, wrong] = np.maximum(change, 0.0)[wrong]
            chain.stopped[step, wrong] = np.maximum(-change, 0.0)[wrong]
