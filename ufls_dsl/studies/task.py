"""One simulation of a study, on this machine or on a cluster."""

import time
from collections.abc import Callable
from typing import NamedTuple

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Model
from ufls_dsl.results.data.outcome import Run

_PROGRESS_INTERVAL_S = 0.25


class Event(NamedTuple):
    key: str
    update: int | Run | str  # steps done so far, the finished run, or why there is none

    @property
    def is_final(self) -> bool:
        return not isinstance(self.update, int)


def run_simulation(model: Model, report: Callable[[int], None]) -> Run | str:
    """Simulate a model, and report progress now and then. Returns the run, or why it failed."""
    from ufls_dsl.simulation import simulate  # the process that hands out runs needs no solver

    reported = 0.0

    def progress(done: int, _total: int) -> None:
        nonlocal reported
        if time.monotonic() - reported >= _PROGRESS_INTERVAL_S:
            reported = time.monotonic()
            report(done)

    try:
        return simulate(model, on_infeasible="continue", progress=progress)
    except InputError as error:
        return "; ".join(diagnostic.message for diagnostic in error.diagnostics)
    except Exception as error:  # whatever stops one case must not stop the others
        return f"{type(error).__name__}: {error}"
