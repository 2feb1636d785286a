"""The public functions. Each imports what it needs late, since cvxpy is slow to load."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, overload

from ufls_dsl.argument_checks import check_choice, check_function, checked_path, wrong_kind
from ufls_dsl.diagnostics import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from ufls_dsl.ir import Model
    from ufls_dsl.results.data.check import Check
    from ufls_dsl.results.data.comparison import Comparison
    from ufls_dsl.results.data.outcome import Gap, Result, Run
    from ufls_dsl.results.data.schedule import Schedule
    from ufls_dsl.results.data.verification import Verification
    from ufls_dsl.results.figures.check_tables import CheckTables
    from ufls_dsl.results.figures.tables import Tables
    from ufls_dsl.scheduling.compiled import Compiled
    from ufls_dsl.simulation.added import OpenWindow
    from ufls_dsl.studies.frames import StudyTables

    DispatchSource = str | PathLike[str] | pd.DataFrame | Result | Run | Any


def load(
    path: str | PathLike[str],
    overrides: Iterable[str] | Mapping[str, object] = (),
    *,
    data: Mapping[str, pd.Series[Any] | pd.DataFrame] | None = None,
    after: DispatchSource | None = None,
) -> Model:
    """Read a `.ufls` file. Raises `InputError`.

    `overrides` are like `{"generator.gas.units": 40}`, or lines as for `--set`. The model reads
    each entry of `data` by its name, as it would a file: with `csv("NAME")` or `table("NAME")`.
    `after` is a dispatch, as for `check`. The model opens in the state that it leaves.
    """
    from ufls_dsl.language import load_model

    return _loaded(partial(load_model, path, data=data), overrides, after)


def loads(
    text: str,
    overrides: Iterable[str] | Mapping[str, object] = (),
    *,
    data: Mapping[str, pd.Series[Any] | pd.DataFrame] | None = None,
    path: str | PathLike[str] | None = None,
    after: DispatchSource | None = None,
) -> Model:
    """Like `load`, for a model's text. With `path`, it is read as if it were saved there."""
    from ufls_dsl.language import parse_model

    return _loaded(partial(parse_model, text, data=data, path=path), overrides, after)


def compile(model: Model) -> Compiled:
    """Build the cvxpy problem for the model's horizon, for the solver that the model names."""
    from ufls_dsl.scheduling.compiled import Compiled

    _check_model(model)
    return Compiled(model)


def solve(
    model: Model | Compiled,
    prices: Literal["fixed", "relaxed"] | None = None,
    *,
    progress: Callable[[Gap], None] | None = None,
) -> Result:
    """Solve and verify. `Result.secure` is true only if the independent check passes.

    `progress` is called with the optimality gap as it closes, perhaps from the solver's thread. The
    gap is a float whose attribute `cost` is the cost of the best schedule so far.
    """
    from ufls_dsl.scheduling.compiled import Compiled
    from ufls_dsl.scheduling.one_window import solve_compiled

    check_choice("prices", prices, (None, "fixed", "relaxed"))
    check_function("progress", progress, "progress(gap)")
    compiled = model if isinstance(model, Compiled) else compile(model)
    return solve_compiled(compiled, prices, progress)


def verify(model: Model, schedule: Schedule) -> Verification:
    """Check a schedule against the model, and simulate each fault, without the compiler."""
    from ufls_dsl import verifier
    from ufls_dsl.results.data.schedule import Schedule

    _check_model(model)
    if not isinstance(schedule, Schedule):
        hint = "give `result.schedule` or `run.steps.schedule`; a solve that failed has none"
        raise wrong_kind("schedule", schedule, "a schedule", hint)
    return verifier.verify(model, schedule)


def check(
    model: Model,
    dispatch: DispatchSource,
    mend: bool = False,
    *,
    progress: Callable[[int, int], None] | None = None,
) -> Check:
    """Simulate every contingency at every step of a dispatch, which sets the period and the step.

    `dispatch` is a path, a frame, a solved PyPSA network, or what `solve` or `simulate` returned.
    `progress` is called with the steps done and their total.
    """
    from ufls_dsl.checking.judging import judge_dispatch
    from ufls_dsl.dispatches.reading import read_dispatch

    _check_model(model)
    check_choice("mend", mend, (False, True))
    check_function("progress", progress, "progress(done, total)")
    checked = judge_dispatch(read_dispatch(model, dispatch), progress)
    if not mend:
        return checked
    from ufls_dsl.checking import mending

    return mending.mend(checked, progress)


def simulate(
    model: Model,
    out: str | PathLike[str] | None = None,
    *,
    resume: bool = False,
    on_infeasible: Literal["stop", "continue"] = "stop",
    prices: Literal["fixed", "relaxed"] | None = None,
    progress: Callable[[int, int], None] | None = None,
    constraints: Callable[[OpenWindow], object] | None = None,
) -> Run:
    """Simulate rolling-horizon operation: plan at every step, and carry out only that step.

    With `out`, results are written to that folder as the run goes.
    `progress` is called with the steps done and their total. `constraints` is called with each
    window, and returns cvxpy constraints on its `decisions`. The verifier does not check those.
    """
    from ufls_dsl import simulation

    _check_model(model)
    check_choice("resume", False if resume is None else resume, (False, True))
    check_function("progress", progress, "progress(done, total)")
    check_function("constraints", constraints, "constraints(window)")
    check_choice("prices", prices, (None, "fixed", "relaxed"))
    check_choice("on_infeasible", on_infeasible, ("stop", "continue"))
    folder = None if out is None else checked_path("out", out)
    return simulation.simulate(
        model,
        folder,
        resume=resume,
        on_infeasible=on_infeasible,
        prices=prices,
        progress=progress,
        constraints=constraints,
    )


@overload
def tables(outcome: Result | Run) -> Tables: ...
@overload
def tables(outcome: Comparison) -> StudyTables: ...
@overload
def tables(outcome: Check) -> CheckTables: ...
def tables(outcome: Result | Run | Comparison | Check) -> Tables | StudyTables:
    """A solve, a simulation, a study or a checked dispatch as pandas frames."""
    from ufls_dsl.results.data.check import Check
    from ufls_dsl.results.data.comparison import Comparison
    from ufls_dsl.results.data.outcome import Result, Run
    from ufls_dsl.results.figures import check_tables, tables

    if isinstance(outcome, Check):
        return check_tables.check_tables(outcome)
    if isinstance(outcome, Comparison):
        from ufls_dsl.studies.frames import study_tables

        return study_tables(outcome)
    if not isinstance(outcome, Result | Run):
        hint = "give what `solve`, `simulate`, `run_study` or `open_folder` returns"
        raise wrong_kind("outcome", outcome, "a result, a run or a comparison", hint)
    return tables.tables(outcome)


def plot(outcome: Result | Run | Comparison | Check) -> dict[str, Figure]:
    """The charts of the outcome's report, as matplotlib figures by title."""
    from ufls_dsl.reports.check import describe_check
    from ufls_dsl.reports.notebook.charts import Charts
    from ufls_dsl.reports.simulation import describe_run
    from ufls_dsl.reports.solve import describe_solve
    from ufls_dsl.reports.study import describe_study
    from ufls_dsl.results.data.check import Check
    from ufls_dsl.results.data.comparison import Comparison
    from ufls_dsl.results.data.outcome import Result, Run

    match outcome:
        case Result():
            structure = None if outcome.schedule is None else compile(outcome.model).structure()
            return Charts(describe_solve(outcome, structure))
        case Run():
            return Charts(describe_run(outcome))
        case Check():
            return Charts(describe_check(outcome))
        case Comparison():
            return Charts(describe_study(outcome))
    hint = "give what `solve`, `simulate`, `run_study` or `open_folder` returns"
    raise wrong_kind("outcome", outcome, "a result, a run or a comparison", hint)


def _loaded(read: Callable[[Any], Model], overrides: object, after: object) -> Model:
    if after is None:
        return read(overrides)
    from ufls_dsl.checking.following import following
    from ufls_dsl.language.overrides import override_lines

    _, lines = override_lines(overrides)
    as_given = overrides if isinstance(overrides, Mapping) else lines
    return following(after, lambda at: read([*lines, f"horizon.start={at}"] if at else as_given))


def _check_model(model: object) -> None:
    from ufls_dsl.ir import Model

    if not isinstance(model, Model):
        hint = "read one with `ufls_dsl.load(path)`"
        if isinstance(getattr(model, "model", None), Model):
            hint = "give its `.model`"
            hint += ", which has no added constraints" * hasattr(model, "constrain")
        raise wrong_kind("model", model, "a model", hint)
    if model.only_events:
        hint = "add one like `demand { power = 30 GW }`, or simulate its events with `ufls replay`"
        raise InputError.of(
            "the model has no `demand` block, so there is nothing to schedule", hint
        )
