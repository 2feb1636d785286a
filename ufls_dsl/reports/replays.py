"""Events, simulated beside their measurements."""

from collections.abc import Sequence

import numpy as np

from ufls_dsl.ir import Model
from ufls_dsl.reports.blocks import (
    PAGE,
    TERMINAL,
    Chapter,
    Column,
    Facts,
    Note,
    Plot,
    Report,
    Section,
    Table,
    Verdict,
    list_section,
    only,
)
from ufls_dsl.reports.formatting import (
    count,
    decimals_for,
    fixed,
    inertia,
    number,
    power,
    value_range,
)
from ufls_dsl.reports.late_charts import charts
from ufls_dsl.reports.plot import Curve, TextPlot
from ufls_dsl.reports.terms import ONE_BUS
from ufls_dsl.results.data.point import RelayTrip
from ufls_dsl.results.data.replay import Moment, Replay

_ROWS = 13


def describe_replay(model: Model, replays: Sequence[Replay]) -> Report:
    notes = Chapter("Notes", list_section("About this model", model.notes))
    return Report(
        "Replay",
        model.system.name,
        replay_verdict(replays),
        [*map(_event, replays), only(PAGE, notes)],
        page_footnotes=[count(len(replays), "event")],
        footer=ONE_BUS,
    )


def _event(replay: Replay) -> Chapter:
    title, losses = f"Event {replay.event.name}", replay.event.losses
    key = Note("The line is simulated. Each o is measured.") if replay.event.measured else None
    steps = Table(
        Column("Time", [f"{time:g} s" for time, _ in losses], words=True),
        Column("Power", [power(mw) for _, mw in losses]),
    )
    return Chapter(
        title,
        only(PAGE, lambda _: charts.event_chart(replay)),
        Section(
            title,
            Facts(replay_facts(replay)),
            only(TERMINAL, Plot(_text_plot(replay)), key),
            *map(Note, replay.notes),
        ),
        only(PAGE, Section("Losses of supply", steps)),
    )


def _text_plot(replay: Replay) -> TextPlot:
    curves = [Curve(replay.trace.time_s, replay.trace.frequency_hz)]
    if (measured := replay.event.measured) is not None:
        curves.append(Curve(np.array(measured.time_s), np.array(measured.frequency_hz), "o"))
    top = max(curve.frequency_hz.max() for curve in curves)
    span = max(top - min(curve.frequency_hz.min() for curve in curves), 0.001)
    hz_per_row, decimals = span / (_ROWS - 1), max(decimals_for(span, 3), 2)
    labels = {row: f"{fixed(top - row * hz_per_row, decimals)} Hz" for row in range(0, _ROWS, 3)}
    return TextPlot(curves, _ROWS, top, hz_per_row, labels, {}, replay.event.length_s)


def replay_verdict(replays: Sequence[Replay]) -> Verdict:
    """A replay checks no limit, so it never says that anything is secure."""
    errors = [replay.rms_error_hz for replay in replays if replay.rms_error_hz is not None]
    detail = f"{count(len(replays), 'event')} simulated. No limit was checked. "
    if not errors:
        return Verdict("warning", "Replayed", f"{detail}Add `measured` to compare with a record.")
    most = "at most " * (len(errors) > 1)
    return Verdict("warning", "Replayed", f"{detail}The RMS error is {most}{max(errors):.3f} Hz.")


def replay_facts(replay: Replay) -> list[tuple[str, str]]:
    event, trace = replay.event, replay.trace
    lost = sum(mw for _, mw in event.losses)
    what = f"{power(abs(lost))} of {'supply' if lost >= 0 else 'demand'}"
    if len(times := [time for time, _ in event.losses]) > 1:
        when = value_range(times, lambda time: f"{time:g} s")
        what += f", the sum of {len(times)} separate losses at {when}"
    rows = [("Lost", what), ("Inertia", inertia(event.inertia_mws))]
    if replay.first_arrest not in (None, replay.nadir, replay.zenith):
        rows.append(("First arrest", _moment(replay.first_arrest)))
    falls, rises = any(mw >= 0 for _, mw in event.losses), any(mw < 0 for _, mw in event.losses)
    # How far it swings back past where it began, if that shows.
    back = (replay.nadir if rises else replay.zenith).frequency_hz - event.start_frequency_hz
    farthest = round(back, 3)
    for name, simulated, measured, applies in (
        ("Nadir", replay.nadir, replay.measured_nadir, falls or farthest < 0),
        ("Zenith", replay.zenith, replay.measured_zenith, rises or farthest > 0),
    ):
        if applies:
            beside = f"; measured {_moment(measured)}" if measured else ""
            rows.append((name, _moment(simulated) + beside))
    rows.append(("Relays", relays_text(trace.relays) or "do not trip"))
    if replay.runs_away:
        why = "the frequency runs away, or moves too fast to follow"
        rows.append(("Ends early", f"at {number(trace.time_s[-1], 3)} s: {why}"))
    if replay.rms_error_hz is not None and event.measured is not None:
        error = (
            f"{fixed(replay.rms_error_hz, 3)} Hz RMS over {len(event.measured.time_s):,} readings"
        )
        rows.append(("Error", f"{error}; the largest is {_moment(replay.largest_error)}"))
    return rows


def relays_text(relays: Sequence[RelayTrip]) -> str:
    return "; ".join(
        f"tier {relay.tier} sheds {power(relay.shed_mw)} at {relay.time_s:.2f} s"
        for relay in relays
    )


def _moment(moment: Moment | None) -> str:
    return "" if moment is None else f"{fixed(moment.frequency_hz, 3)} Hz at {moment.time_s:.1f} s"
