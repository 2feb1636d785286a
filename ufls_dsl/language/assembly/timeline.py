"""The `horizon` and `simulation` blocks: dates and durations become steps."""

from datetime import UTC, datetime

from ufls_dsl.diagnostics import Span
from ufls_dsl.ir import Horizon, SimulationSettings
from ufls_dsl.language import limits
from ufls_dsl.language.assembly.data import DataFiles, leaves
from ufls_dsl.language.assembly.stated_units import warn_of_doubtful_units
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.settings import Settings
from ufls_dsl.language.source import Place
from ufls_dsl.language.values import FileColumn, Formula, Time
from ufls_dsl.time_zones import find_zone

_HOURS_WITH_FILES = 24.0


def duration(hours: float) -> str:
    return f"{hours * 60:g} min" if 0 < hours < 1 else f"{hours:g} h"


def whole_steps(hours: float, what: str, horizon: Horizon, span: Span | None, log: Log) -> int:
    """A duration in steps, with a warning if it had to be rounded up."""
    steps = horizon.steps_in(hours)
    if steps - hours / horizon.step_h > 1e-9:
        log.warn(
            f"{what} is rounded up from {duration(hours)} to {duration(steps * horizon.step_h)}",
            f"the model moves in whole steps of {duration(horizon.step_h)}",
            span,
        )
    return steps


def build_horizon(settings: Settings, formulas: list[Formula], files: DataFiles) -> Horizon:
    log, zone = settings.context.log, settings.get("timezone", "UTC")
    terms = [(formula, leaf) for formula in formulas for leaf in leaves(formula.term)]
    columns = [leaf for _, leaf in terms if isinstance(leaf, FileColumn)]
    read = {}
    for column in columns:
        with log.attempt():
            read[column] = files.column(column, zone)
    starts = [one.start for one in read.values()]

    seconds = settings.get("step", 3600.0)
    if abs(seconds - round(seconds)) > 1e-6:
        message = "`step` must be a whole number of seconds"
        raise settings.error("step", message, f"did you mean `{round(seconds)} s`?")
    given = settings.get("start")
    start = in_utc(given, zone) if given else max(filter(None, starts), default=None)
    horizon = Horizon(step_h=round(seconds) / 3600, start=start, timezone=zone)
    for term, one in read.items():
        for warning in one.warnings:
            if warning.unless_step_s != round(seconds):
                log.warn(warning.message, warning.hint, term.place.span)
    for formula in formulas:
        warn_of_doubtful_units(formula, read, log)

    lists = {len(leaf): formula for formula, leaf in reversed(terms) if isinstance(leaf, tuple)}
    place = settings.place("length")
    if (length := settings.get("length")) is not None:
        steps = whole_steps(length, "the horizon's `length`", horizon, place.span, log)
    elif lists:
        steps, place = max(lists), lists[max(lists)].place
        if min(lists) < steps:
            raise lists[min(lists)].place.error(
                f"the lists differ in length: this has {min(lists):,}, and another {steps:,}",
                "give every list one value for each step, or set the horizon's `length`",
                place,
            )
    else:
        steps = horizon.steps_in(_HOURS_WITH_FILES) if columns else 1
    _check_steps(steps, limits.HORIZON_STEPS, "the horizon", place)
    return horizon.model_copy(update={"steps": max(steps, 1)} | settings.positions())


def build_simulation(settings: Settings, horizon: Horizon) -> SimulationSettings:
    counts = {}
    for name in ("length", "warm_up"):
        if name in settings:
            place, what = settings.place(name), f"the simulation's `{name}`"
            counts[name] = whole_steps(
                settings[name], what, horizon, place.span, settings.context.log
            )
            _check_steps(counts[name], limits.SIMULATION_STEPS, what, place)
    warm_up = counts.get("warm_up", 0)
    start = settings.get("start")
    # With no start of its own, the run begins at the horizon's start, warm-up included.
    first = warm_up if start is None else _step_at(start, horizon, settings.place("start"))
    in_steps = {"first_step": first, "steps": counts.get("length"), "warm_up_steps": warm_up}
    return SimulationSettings(**settings.fields() | in_steps)


def _check_steps(steps: int, limit: int, what: str, place: Place) -> None:
    if steps > limit:
        raise place.error(
            f"{what} has {steps:,} steps, and the limit is {limit:,}",
            "shorten it, or use a longer `step`",
        )


def _step_at(moment: Time | float, horizon: Horizon, place: Place) -> int:
    if not isinstance(moment, Time):
        hours = moment
    elif horizon.start is None:
        raise place.error(
            "this is a date, but the model has no calendar",
            "give `horizon` a `start`, or write the time since the first step, as in `24 h`",
        )
    else:
        hours = (in_utc(moment, horizon.timezone) - horizon.start).total_seconds() / 3600
    step = round(hours / horizon.step_h)
    if abs(hours / horizon.step_h - step) > 1e-6:
        hint = f"the nearest step starts at {horizon.label(step)}"
        raise place.error("this time falls between two steps", hint)
    return step


def in_utc(value: Time, zone: str) -> datetime:
    time = value.time
    if time.tzinfo is None:
        time = time.replace(tzinfo=find_zone(zone))
        later = time.replace(fold=1)
        if time.utcoffset() != later.utcoffset():
            repeated = later.timestamp() > time.timestamp()
            raise value.place.error(
                f"{time:%Y-%m-%d %H:%M} {'comes twice' if repeated else 'is skipped'} in {zone}",
                f"the clocks change then; add the offset, as in `{time.isoformat(' ', 'minutes')}`",
            )
    return time.astimezone(UTC)
