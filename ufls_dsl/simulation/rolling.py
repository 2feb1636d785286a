"""Rolling-horizon operation: plan a window, carry out its first step, and move on."""

import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Model
from ufls_dsl.results.data.outcome import Run, Steps
from ufls_dsl.results.data.schedule import Prices
from ufls_dsl.results.data.search_log import failures
from ufls_dsl.results.data.stitching import prices_at, step_of
from ufls_dsl.results.folder.journal import Journal
from ufls_dsl.scenarios.state import initial_state
from ufls_dsl.scheduling.prices import PriceKind
from ufls_dsl.scheduling.shortfalls import explanation, unexplained
from ufls_dsl.simulation.added import CONFLICT, NOTE, AddedConstraints, OpenWindow
from ufls_dsl.simulation.carry import state_after
from ufls_dsl.simulation.dead_ends import Backtracker
from ufls_dsl.simulation.fallback import Fallback
from ufls_dsl.simulation.planner import Plan, Planner
from ufls_dsl.simulation.record import Record, Step, fails_unexpectedly
from ufls_dsl.simulation.span import SimulatedSpan


def simulate(
    model: Model,
    out: Path | None = None,
    *,
    resume: bool = False,
    on_infeasible: Literal["stop", "continue"] = "stop",
    prices: PriceKind | None = None,
    progress: Callable[[int, int], None] | None = None,
    constraints: Callable[[OpenWindow], object] | None = None,
) -> Run:
    began = time.perf_counter()
    added = None if constraints is None else AddedConstraints(model, constraints)
    span, planner = SimulatedSpan.of(model), Planner(model, prices, added)
    options: dict[str, str | None] = {"prices": prices}
    if added is not None:  # a mistake in the function then shows before a folder is made
        first = span.steps.start
        options["constraints"] = added.digest(first, span.window_steps(model, first))
    journal, chunks = _open_journal(model, out, resume, options)
    with journal or nullcontext():
        record = Record(model, planner, journal, chunks)
        notes = model.notes + span.notes + (NOTE,) * (added is not None)
        run = Run(model, "complete", planner.back_end.name, 0.0, None, notes=notes)
        try:
            run = _roll(run, span, planner, record, on_infeasible == "stop", prices, progress)
            record.flush()
        except KeyboardInterrupt:
            run = replace(run, status="interrupted")
            record.flush()

        steps = record.stitched()
        if steps is not None and fails_unexpectedly(steps):
            run = replace(run, status="failed_verification")
        seconds = time.perf_counter() - began + (journal.earlier_seconds if journal else 0.0)
        notes = (*run.notes, *failures(planner.search, run.status))
        run = replace(run, steps=steps, seconds=seconds, notes=notes, search=planner.search)
        if journal is not None:
            journal.finish(run)
    return run


def _roll(
    run: Run,
    span: SimulatedSpan,
    planner: Planner,
    record: Record,
    stop_if_forced: bool,
    prices: PriceKind | None,
    progress: Callable[[int, int], None] | None,
) -> Run:
    """Simulate the steps that the record lacks. Returns the run with its final status."""
    model = run.model
    done = sum(chunk.schedule.window.tree.size for chunk in record.chunks)
    state = state_after(model, record.chunks[-1].schedule) if done else initial_state(model)
    backtracker, warned, step = Backtracker(model, span, planner), False, span.steps.start + done
    fallback = Fallback(model, planner)
    while step < span.steps.stop:
        if record.failed:
            return replace(run, status="failed_verification")
        steps, reached = span.window_steps(model, step), step
        plan = planner.plan(step, steps, state, last=step + steps == span.data_end)
        if plan.answer.status == "no_solution":
            plan = fallback.plan(step, steps, state)
        if (better := backtracker.backtrack(step, plan, record.pending)) is not None:
            back, plan = better
            step, state = step - back, record.pending[-back].schedule.window.opening
            del record.pending[-back:]
        if plan.schedule is None:
            infeasible = plan.answer.status == "infeasible"
            why = unexplained(plan.answer) if infeasible else plan.answer.native_status
            why = CONFLICT if infeasible and planner.added else why
            run = _noted(run, f"no schedule for {model.horizon.label(step)}: {why}")
            return replace(run, status="infeasible" if infeasible else "no_solution")

        if not plan.fallback:
            fallback.note(plan)
        forced = any(shortfall.step == step for shortfall in plan.shortfalls)
        later = any(shortfall.step > step for shortfall in plan.shortfalls)
        if forced and stop_if_forced:
            notes = (*run.notes, *explanation(model, plan.answer, plan.shortfalls))
            return replace(run, status="infeasible", shortfalls=plan.shortfalls, notes=notes)
        if plan.shortfalls and not warned:
            seen = f"the first window that missed a limit began at {model.horizon.label(step)}"
            run, warned = _noted(run, f"{seen}: {plan.shortfalls[0].message}"), True

        for node in range(min(plan.firm_steps, span.steps.stop - step)):
            one, gap_cost = step_of(plan.schedule, node, state), 0.0 if node else plan.gap_cost
            paid = _step_prices(model, plan, node, prices)
            record.add(Step(one, gap_cost, forced, later, paid, plan.fallback))
            step, state = step + 1, state_after(model, one)
            if progress is not None and step > reached:
                progress(step - span.steps.start, len(span.steps))
    return run


def _open_journal(
    model: Model, out: Path | None, resume: bool, options: dict[str, str | None]
) -> tuple[Journal | None, list[Steps]]:
    if out is None:
        if resume:
            raise InputError.of("there is no folder to resume from", "give `out` as well")
        return None, []
    if resume:
        return Journal.resume(out, model, options)
    return Journal.create(out, model, options), []


def _noted(run: Run, note: str) -> Run:
    return replace(run, notes=(*run.notes, note))


def _step_prices(model: Model, plan: Plan, node: int, kind: PriceKind | None) -> Prices | None:
    """If prices were asked for, every step has them, though they may be unknown."""
    if plan.prices is not None:
        return prices_at(plan.prices, node)
    unknown, by_service = np.full(1, np.nan), np.full((1, len(model.services)), np.nan)
    by_rule = np.full((1, len(model.rules)), np.nan)
    return kind and Prices(kind == "relaxed", unknown, unknown, by_service, by_rule)
