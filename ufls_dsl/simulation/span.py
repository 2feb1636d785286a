"""Which steps a simulation carries out, and how far it may look ahead."""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Model
from ufls_dsl.ir.coverage import coverage_errors, end_of_data


@dataclass(frozen=True)
class SimulatedSpan:
    steps: range  # the warm-up included
    data_end: int | None  # the first step that no window may reach
    notes: tuple[str, ...]

    @classmethod
    def of(cls, model: Model) -> "SimulatedSpan":
        settings, horizon = model.simulation, model.horizon
        timed = [(s.first, s.values) for s in model.named_series().values() if s.first is not None]
        if settings.steps is not None:
            stop = settings.first_step + settings.steps
        elif timed:
            ends = (first + len(np.trim_zeros(~np.isnan(values), "b")) for first, values in timed)
            stop = max(min(ends), settings.first_step + 1)
        else:
            stop = settings.first_step + horizon.steps
        steps = range(settings.first_step - settings.warm_up_steps, stop)
        if errors := coverage_errors(model, steps.start, len(steps)):
            raise InputError(errors)

        data_end, notes = end_of_data(model, stop), []
        if data_end is not None and data_end < stop + horizon.steps - 1:
            notes = [
                f"the data is taken to end before {horizon.label(data_end)}: {fault.message}"
                for series in model.named_series().values()
                for fault in series.faults
                if fault.first <= data_end <= fault.last
            ]
        return cls(steps, data_end, tuple(notes[:1]))

    def window_steps(self, model: Model, step: int) -> int:
        """The horizon shrinks at the end of the data."""
        full = model.horizon.steps
        return full if self.data_end is None else min(full, self.data_end - step)
