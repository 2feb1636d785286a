"""Moves a model's horizon and series onto the period of a dispatch."""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from pydantic import BaseModel

from ufls_dsl.arrays import Floats
from ufls_dsl.diagnostics import InputError
from ufls_dsl.dispatches.readings import Period
from ufls_dsl.dispatches.table_times import duration
from ufls_dsl.dispatches.unmatched import listing
from ufls_dsl.ir import Horizon, Model, Renewable, Scenarios, Series, SimulationSettings
from ufls_dsl.ir.coverage import series_errors
from ufls_dsl.ir.series import DataSource, least, most
from ufls_dsl.series import Column

Change = Callable[[Any, str, Series], Series]

_EPOCH = datetime.fromtimestamp(0, UTC)
# Inertia and droop act on the largest value that these ever have, in the period or outside it.
_RATINGS = ("capacity_mw", "power_mw", "import_limit_mw", "export_limit_mw", "limit_mw")
_SECURITY_READS = (*_RATINGS, "min_output_mw", "charge_power_mw", "min_charge_mwh", "loss_mw")
# These are whole numbers. Where a value must be chosen, it is the one that forbids least.
_COUNTS = {"available_units": most, "must_run": least}


def offset_s(horizon: Horizon, period: Period) -> int:
    """From the model's start to the period's. With no calendar, the two are taken to be one."""
    if period.start is None or horizon.start is None:
        return period.offset_s
    return round((period.start - horizon.start).total_seconds())


def values_over(series: Series, horizon: Horizon, period: Period) -> Floats:
    """The mean over each step of the period. NaN where the series does not cover the step."""
    if series.first is None:
        return series.at(0, period.steps)
    first, count = _model_steps(horizon, period)
    edges = np.arange(first, first + count + 1) * step_seconds(horizon) - offset_s(horizon, period)
    source, unfilled = DataSource(path="", column="", sha256=""), np.zeros(count, dtype=bool)
    column = Column(source, "calendar", edges, series.at(first, count), unfilled)
    return column.on_grid(_EPOCH, period.step_s / 3600).at(0, period.steps)


def moved_model(
    model: Model, period: Period, total_mw: Floats, renewable_mw: Mapping[str, Floats]
) -> tuple[Model, list[str]]:
    """The model of just that period, with known data, and notes on what was assumed.

    The dispatch's own powers stand in for demand and renewables that do not cover the period.
    """
    horizon, known = model.horizon, model.model_copy(update={"scenarios": Scenarios()})
    paths = {id(series): path for path, series in known.named_series().items()}
    notes, varying, as_output, averaged = [], [], [], []

    def moved(owner: Any, field: str, series: Series) -> Series:
        path = paths.get(id(series), field)
        values = values_over(series, horizon, period)
        gaps = np.isnan(values)
        if owner is known and field == "demand_mw" and (gaps.any() or model.only_events):
            notes.append("the model's demand does not cover the dispatch, so its total is used")
            return Series(values=np.maximum(total_mw, 0), first=0)
        if series.first is None:
            return series
        if not gaps.all():
            varying.append(path)
        if gaps.any() and isinstance(owner, Renewable) and field.endswith("_mw"):
            as_output.append(path)
            values = np.where(gaps, np.maximum(renewable_mw[owner.name], 0), values)
        elif gaps.any() and (field in _SECURITY_READS or np.isnan(most(series))):
            error = next(series_errors(path, series, horizon, *_model_steps(horizon, period)))
            hint = "security depends on it, so give it data for the whole dispatch, or one value"
            raise InputError([error.model_copy(update={"hint": hint})])
        elif gaps.any():
            averaged.append(path)
            usual = _COUNTS[field](series) if field in _COUNTS else np.nanmean(series.values)
            values = np.where(gaps, usual, values)
        if field in _COUNTS:
            values = np.ceil(values - 1e-9) if _COUNTS[field] is most else np.floor(values + 1e-9)
        if field in _RATINGS and values.max() < most(series):
            values = np.append(values, [np.nan, most(series)])
        sources = tuple(each.model_copy(update={"filled_steps": ()}) for each in series.sources)
        return Series(values=values, first=0, sources=sources, span=series.span)

    on_period = with_series(known, moved)
    if as_output:
        notes.append(f"the dispatch's output stands in where there is no {listing(as_output)}")
    if averaged:
        notes.append(f"a usual value stands in where there is no {listing(averaged)}")
    if varying:
        notes += _notes_on_steps(horizon, period)
    return _with_horizon(on_period, period), notes


def _notes_on_steps(horizon: Horizon, period: Period) -> list[str]:
    notes, own = [], step_seconds(horizon)
    if period.start is not None and horizon.start is None:
        notes.append("the model has no calendar, so its series begin with the dispatch")
    if own != period.step_s or offset_s(horizon, period) % own:
        how = "held through" if period.step_s < own else "averaged over"
        notes.append(
            f"the model's series have steps of {duration(own)}, and are {how} the dispatch's "
            f"steps of {duration(period.step_s)}"
        )
    return notes


def _with_horizon(model: Model, period: Period) -> Model:
    start = period.start
    if start is None and model.horizon.start is not None:
        start = model.horizon.start + timedelta(seconds=period.offset_s)
    horizon = {"steps": period.steps, "step_h": period.step_s / 3600, "start": start}
    renewables = tuple(each.model_copy(update={"forecast": None}) for each in model.renewables)
    return model.model_copy(
        update={
            "horizon": model.horizon.model_copy(update=horizon),
            "simulation": SimulationSettings(steps=period.steps),
            "solve": model.solve.model_copy(update={"integer_window_h": None}),
            "renewables": renewables,
            "events": (),
            "only_events": False,
        }
    )


def with_series(part: Any, change: Change) -> Any:
    """A copy in which each series is `change(its owner, its field, the series)`."""
    if type(part) is tuple:
        return tuple(with_series(each, change) for each in part)
    if not isinstance(part, BaseModel):
        return part
    update = {
        name: change(part, name, value) if isinstance(value, Series) else with_series(value, change)
        for name, value in part
        if not type(part).model_fields[name].exclude
    }
    return part.model_copy(update=update)


def step_seconds(horizon: Horizon) -> int:
    return round(horizon.step_h * 3600)


def _model_steps(horizon: Horizon, period: Period) -> tuple[int, int]:
    """The first of the model's steps that the period touches, and how many it touches."""
    begin, step = offset_s(horizon, period), step_seconds(horizon)
    return begin // step, -(-(begin + period.steps * period.step_s) // step) - begin // step
