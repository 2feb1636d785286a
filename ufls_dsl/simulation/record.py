"""Collects the steps that a simulation carries out, and verifies and stores them in chunks."""

import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ufls_dsl.ir import Model
from ufls_dsl.results.data.outcome import Steps
from ufls_dsl.results.data.schedule import Prices, Schedule
from ufls_dsl.results.data.stitching import join_prices, join_schedules, join_steps
from ufls_dsl.results.folder.journal import Journal
from ufls_dsl.simulation.carry import state_after
from ufls_dsl.simulation.planner import Planner
from ufls_dsl.solvers.interrupts import deferring_ctrl_c
from ufls_dsl.verifier import verify

CHUNK_STEPS = 24
CHUNK_SECONDS = 5.0  # a slow solver's steps are not kept waiting


class Step(NamedTuple):
    schedule: Schedule
    gap_cost: float
    forced: bool
    look_ahead_short: bool
    prices: Prices | None
    fallback: bool = False


class Record:
    def __init__(
        self, model: Model, planner: Planner, journal: Journal | None, chunks: list[Steps]
    ) -> None:
        self._model, self._planner, self._journal = model, planner, journal
        self.chunks = chunks
        self.pending: list[Step] = []
        # This many steps stay pending, since backtracking may undo them.
        self._held = model.horizon.steps - 1 if planner.may_misjudge else 0
        self._flushed_at = time.monotonic()
        self.failed = any(map(fails_unexpectedly, chunks))

    def add(self, step: Step) -> None:
        self.pending.append(step)
        waited = time.monotonic() - self._flushed_at
        ready = len(self.pending) - self._held
        if ready >= CHUNK_STEPS or (ready > 0 and waited > CHUNK_SECONDS):
            self.flush(ready)

    @deferring_ctrl_c()
    def flush(self, count: int | None = None) -> None:
        pending, self._flushed_at = self.pending[:count], time.monotonic()
        del self.pending[:count]
        if not pending:
            return
        schedules, gap_cost, forced, short, prices, fallback = zip(*pending, strict=True)
        chain = join_schedules(schedules)
        inherited = state_after(self._model, self.chunks[-1].schedule) if self.chunks else None
        verification = verify(self._model, chain, inherited)
        chunk = Steps(
            schedule=self._planner.mark_binding(chain, verification.faults),
            verification=verification,
            gap_cost=np.array(gap_cost),
            forced=np.array(forced),
            look_ahead_short=np.array(short),
            prices=None if prices[0] is None else join_prices(prices),
            fallback=np.array(fallback),
        )
        if self._journal is not None:
            self._journal.append(chunk)
        self.chunks.append(chunk)
        self.failed |= fails_unexpectedly(chunk)

    def stitched(self) -> Steps | None:
        """Every step, verified again as one schedule so that the joins are checked too."""
        if not self.chunks:
            return None
        steps = join_steps(self.chunks)
        return replace(steps, verification=verify(self._model, steps.schedule))


def fails_unexpectedly(steps: Steps) -> bool:
    """Whether the verifier refuses a step that the solver had passed."""
    violations = steps.verification.violations
    return any(found.node is None or not steps.forced[found.node] for found in violations)
