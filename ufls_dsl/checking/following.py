"""A model that follows on from a dispatch: when it begins, and in what state."""

import os
from collections.abc import Callable
from datetime import datetime, timedelta

import pandas as pd

from ufls_dsl.argument_checks import checked_path, wrong_kind
from ufls_dsl.checking.assumptions import schedule_of
from ufls_dsl.checking.history import History
from ufls_dsl.checking.opening_state import with_opening
from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.dispatches.moving import with_series
from ufls_dsl.dispatches.reading import read_dispatch
from ufls_dsl.ir import Horizon, Model, Series
from ufls_dsl.ir.series import least, most
from ufls_dsl.results.data.dispatch import Dispatch
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.folder.manifest import MANIFEST
from ufls_dsl.results.folder.storing import open_folder

# The beginnings of the notes on a dispatch that bear only on its check, and not on its state.
_OF_THE_CHECK = (
    "the model's demand does not cover",
    "the model's series have steps",
    "the model has no calendar",
    "the model has no offer",
    "the dispatch's output stands in",
    "the dispatch starts at another time",
    "a usual value stands in",
    "every tier of UFLS",
    "each plant is taken to hold",
    "synthetic inertia is taken",
    "stated response is counted",
    "the tiers or contingencies",
    "the solve's look-ahead",
    "the simulation's warm-up",
    "demand, renewable power and scenarios",
)


def following(source: object, starting_at: Callable[[datetime | None], Model]) -> Model:
    """`starting_at` reads the model, with any start that is given. Each doubt becomes a warning."""
    outcome, model = _outcome_of(source), starting_at(None)
    dispatch = _read(model, source)
    period, name = dispatch.model.horizon, dispatch.source
    hours, notes = period.steps * period.step_h, list[str]()
    first_step = model.simulation.first_step - model.simulation.warm_up_steps
    if dispatch.is_dated and period.start is not None:
        end = period.start + timedelta(hours=hours)
        if not _has_own_start(model) and (model.horizon.start or period.start) < end:
            model = _moved(starting_at, end, name, period)
        if (start := model.horizon.time_of(first_step)) is not None:
            since = (start.timestamp() - period.start.timestamp()) / 3600
            notes += _notes_on_time(model.horizon.label(first_step), since, dispatch)
            hours = min(since, hours)
    elif model.horizon.start is not None:
        notes.append(
            f"{name} has no dates, so it is taken to end at {model.horizon.label(first_step)}"
        )
    if first_step:
        notes.append(
            f"the opening state is for the simulation, which begins at "
            f"{model.horizon.label(first_step)}; a solve needs `simulation.start = none`"
        )
    schedule, assumed = schedule_of(dispatch)
    history = History(dispatch.model, schedule, hours, outcome)
    if history.scenario is not None and hours > period.step_h:
        scenario = dispatch.model.scenarios.title(history.scenario)
        notes.append(f"{name} has several scenarios, and the opening state is that of {scenario}")
    notes += [note for note in (*dispatch.notes, *assumed) if _bears_on_state(note)]
    model, doubts = with_opening(model, history, first_step)
    warnings = [Diagnostic(message=note, severity="warning") for note in (*notes, *doubts)]
    return model.model_copy(update={"warnings": (*model.warnings, *warnings)})


def _outcome_of(source: object) -> Result | Run | None:
    if isinstance(source, Result | Run):
        return source
    if isinstance(source, str | os.PathLike):
        path = checked_path("after", source)
        return open_folder(path) if os.access(path / MANIFEST, os.F_OK) else None
    if isinstance(source, pd.DataFrame | pd.Series) or hasattr(source, "export_to_csv_folder"):
        return None
    raise wrong_kind("after", source, "a path, a frame, a solved PyPSA network, or a result")


def _read(model: Model, source: object) -> Dispatch:
    try:
        return read_dispatch(model, source)
    except InputError:
        # Tomorrow's limits need not cover yesterday. Any other mistake is raised again.
        def widest(_: object, field: str, series: Series) -> Series:
            is_floor = field.startswith("min_") or field in ("must_run", "inflow_mw")
            return Series.constant(least(series) if is_floor else most(series))

        return read_dispatch(with_series(model, widest), source)


def _bears_on_state(note: str) -> bool:
    return not note.startswith(_OF_THE_CHECK) and "has no dates, so it is read from" not in note


def _has_own_start(model: Model) -> bool:
    return "start" in model.horizon.setting_spans or "start" in model.simulation.setting_spans


def _moved(
    starting_at: Callable[[datetime], Model], end: datetime, name: str, period: Horizon
) -> Model:
    try:
        return starting_at(end)
    except InputError as error:
        why = Diagnostic(
            message=f"the model cannot begin at {period.label(period.steps)}, where {name} ends",
            hint="give it data from then on, or give `horizon` an earlier `start`",
        )
        raise InputError([why, *error.diagnostics]) from None


def _notes_on_time(start: str, since_h: float, dispatch: Dispatch) -> list[str]:
    """`since_h` is from the dispatch's beginning to the model's `start`."""
    period, name = dispatch.model.horizon, dispatch.source
    if since_h <= 0:
        raise InputError.of(
            f"{name} begins at {period.label(0)}, so it cannot give the state before {start}",
            "give an earlier dispatch or a later `start`; with no `start`, the model begins where "
            "the dispatch ends",
        )
    gap_h, end = since_h - period.steps * period.step_h, period.label(period.steps)
    if abs(gap_h) < 1e-6:
        return []
    if gap_h < 0:
        return [f"{name} runs on to {end}, so the opening state is its state at {start}"]
    return [
        f"there is a gap of {gap_h:,.6g} h: {name} ends at {end}, but the model begins at {start}. "
        "The plant is taken to be as the dispatch left it, and the gap counts towards no minimum "
        "time"
    ]
