"""The `event` blocks, and their measured traces."""

from datetime import UTC, datetime

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.ir import Event, Measurement, Model
from ufls_dsl.ir.declarations import POWER
from ufls_dsl.language import units
from ufls_dsl.language.arithmetic import OPERATORS
from ufls_dsl.language.assembly.data import DataFiles, leaves
from ufls_dsl.language.assembly.stated_units import columns_in, conflict, converts
from ufls_dsl.language.assembly.timeline import in_utc
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.readers import Amount
from ufls_dsl.language.settings import Settings
from ufls_dsl.language.values import FileColumn, Formula, Operation, Term, known_unit
from ufls_dsl.series import Samples

_AFTER_THE_LAST_LOSS_S = 60.0
_PLAUSIBLE = 0.25  # of the nominal frequency, either way


def build_event(settings: Settings, model: Model, files: DataFiles) -> Event:
    system, tiers, response = model.system, model.tiers, model.both_ways(_response_mw(settings))
    losses = tuple(sorted(settings["losses"], key=lambda loss: loss[0]))
    length = settings.get("length", losses[-1][0] + _AFTER_THE_LAST_LOSS_S)
    nominal = system.frequency_hz
    start_frequency = settings.get("start_frequency", nominal)
    if abs(start_frequency - nominal) > _PLAUSIBLE * nominal:
        raise settings.error(
            "start_frequency",
            f"`start_frequency` must be near {nominal:g} Hz, but this is {start_frequency:g} Hz",
            "give the frequency itself, not its deviation",
        )
    if settings.lacks("demand") and (
        system.load_damping_per_hz or any(tier.demand_share for tier in tiers)
    ):
        message = f"{settings.entry.title} needs `demand`, since damping or a tier is a share of it"
        raise settings.entry.place.error(message, "add a line like `demand = 29 GW`")
    if system.max_deviation_hz is None and any(tier.below_hz is None for tier in tiers):
        message = f"{settings.entry.title} cannot be replayed, since a tier has no setting"
        hint = "give each tier a `below`, or the system a `max_deviation` at which it trips"
        raise settings.entry.place.error(message, hint)
    measured = None
    if "measured" in settings:
        measured = _measurement(settings, length, nominal, model.horizon.timezone, files)
    given = {"losses": losses, "length_s": length, "start_frequency_hz": start_frequency}
    return Event(**settings.fields() | given | {"measured": measured}, response_mw=response)


def _response_mw(settings: Settings) -> dict[str, float]:
    context, response = settings.context, {}
    for service, line in settings.entry.provides.items():
        with context.log.attempt():
            if ("service", service) not in context.document.entries:
                raise context.document.unknown("service", service, line.place)
            if (amount := context.value(line.amount)) is not None:
                response[service] = Amount.of(POWER)(amount, "up to")
    return response


def _measurement(
    settings: Settings, length_s: float, nominal_hz: float, zone: str, files: DataFiles
) -> Measurement:
    formula: Formula = settings["measured"]
    found = [leaf for leaf in leaves(formula.term) if not isinstance(leaf, float)]
    if len(found) != 1 or not isinstance(found[0], FileColumn):
        hint = 'write `csv("trace.csv", column = "frequency", unit = Hz)`'
        raise formula.place.error("`measured` needs one column of a file", hint)
    samples = files.samples(found[0], zone)
    cells = samples.cells
    for warning in samples.warnings:
        settings.context.log.warn(warning.message, warning.hint, found[0].place.span)
    if samples.clock != "elapsed" and settings.lacks("start"):
        message = f"{cells.file} has dates or times of day, so the event needs a `start`"
        hint = "add a line like `start = 2019-08-09 15:52:33Z`"
        raise formula.place.error(*samples.time_doubt or (message, hint))
    start = in_utc(settings["start"], zone) if "start" in settings else datetime.now(UTC)
    time = samples.since(start).round(6)
    hertz = _hertz(formula, samples.values)

    during = np.flatnonzero((time >= 0) & (time <= length_s))
    rows = during[np.isfinite(hertz[during])]
    rows = rows[np.argsort(time[rows], kind="stable")]
    _check_unit(formula, samples, rows, nominal_hz, settings.context.log)
    if len(rows) < 2:
        message = (
            f"{cells.file} has no trace for the {length_s:g} s of this event: its rows run from "
            f"{time.min():,.6g} s to {time.max():,.6g} s after the start"
        )
        hint = "check `start`, the `column`, and the `timezone` of the file"
        raise formula.place.error(*samples.time_doubt or (message, hint))
    for bad, problem, hint in (
        (
            np.abs(hertz[rows] - nominal_hz) > _PLAUSIBLE * nominal_hz,
            f"does not give a frequency near {nominal_hz:g} Hz",
            f"check the `unit`; for deviations, write `{nominal_hz:g} Hz + csv(...)`; "
            "leave blank any reading that was lost",
        ),
        (
            np.append(False, (np.diff(time[rows]) == 0) & (np.diff(hertz[rows]) != 0)),
            "has the same time as another reading",
            "write each time in full, with its seconds and any fraction of one",
        ),
    ):
        if bad.any():
            at = int(rows[bad.argmax()])
            raise formula.place.error(f"{cells.place(at)}: {cells.quote(at)} {problem}", hint)
    if len(rows) < len(during):
        at = int(np.setdiff1d(during, rows)[0])
        settings.context.log.warn(
            f"{len(during) - len(rows):,} of the event's {len(during):,} readings are left out; "
            f"the first is at {cells.place(at)}, where {cells.quote(at)} is not a number",
            "the error is taken over the others",
            formula.place.span,
        )
    rows = rows[np.append(True, np.diff(time[rows]) > 0)]
    return Measurement(
        file=cells.file, time_s=time[rows].tolist(), frequency_hz=hertz[rows].tolist()
    )


def _check_unit(
    formula: Formula, samples: Samples, rows: Ints, nominal_hz: float, log: Log
) -> None:
    """Deviations in Hz that were read as mHz would pass for a calm day."""
    ((term, factors),) = columns_in(formula.term)
    stated = known_unit(samples.unit)
    if samples.unit is None or stated is None or stated.dimension != term.unit.dimension:
        return
    if not converts(term.unit, factors, float(stated.scale)):
        message, hint = conflict(term, samples.cells.name, samples.unit)
        as_stated = _hertz(formula, samples.values[rows] * units.factor(stated, term.unit))
        if (np.abs(as_stated - nominal_hz) <= _PLAUSIBLE * nominal_hz).all():
            raise term.place.error(message, hint)
        log.warn(message, "the numbers fit only your `unit`, so check the heading", term.place.span)


def _hertz(formula: Formula, column: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return _value(formula.term, column) * units.factor(formula.unit, units.unit_of("Hz"))


def _value(term: Term, column: Floats) -> Floats:
    if isinstance(term, Operation):
        sides = _value(term.left, column), _value(term.right, column)
        return np.asarray(OPERATORS[term.operator](*sides))
    return column if isinstance(term, FileColumn) else np.asarray(term)
