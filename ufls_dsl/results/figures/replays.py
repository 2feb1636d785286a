"""Replayed events as a JSON document, and as the rows of a table."""

from collections.abc import Iterator, Sequence

import numpy as np

from ufls_dsl.ir import Model
from ufls_dsl.results.data.replay import Moment, Replay
from ufls_dsl.results.figures.documents import DOCUMENT_FORMAT, Document, json_safe


def replay_document(model: Model, replays: Sequence[Replay]) -> Document:
    events = {replay.event.name: json_safe(_event(replay)) for replay in replays}
    heading = {"format": DOCUMENT_FORMAT, "system": model.system.name}
    return {**heading, "notes": list(model.notes), "events": events}


def trace_rows(replays: Sequence[Replay]) -> Iterator[Sequence[object]]:
    """Under a heading, the simulated trace of each event and then its measured one."""
    yield "event", "source", "time_s", "frequency_hz"
    for replay in replays:
        for source, trace in (("simulated", replay.trace), ("measured", replay.event.measured)):
            if trace is not None:
                for point in np.column_stack([trace.time_s, trace.frequency_hz]).tolist():
                    yield replay.event.name, source, *point


def _event(replay: Replay) -> Document:
    trace, measured = replay.trace, replay.event.measured
    return {
        **_moment("nadir", replay.nadir),
        **_moment("zenith", replay.zenith),
        **_moment("first_arrest", replay.first_arrest),
        "runs_away": replay.runs_away,
        "relays": [relay._asdict() for relay in trace.relays],
        "shed_mw": float(sum(relay.shed_mw for relay in trace.relays)),
        "rms_error_hz": replay.rms_error_hz,
        **_moment("largest_error", replay.largest_error),
        "notes": replay.notes,
        "trace": {"time_s": trace.time_s, "frequency_hz": trace.frequency_hz},
        "measured": measured
        and {
            **_moment("nadir", replay.measured_nadir),
            **_moment("zenith", replay.measured_zenith),
            "time_s": measured.time_s,
            "frequency_hz": measured.frequency_hz,
        },
    }


def _moment(name: str, moment: Moment | None) -> Document:
    return {
        f"{name}_hz": moment and moment.frequency_hz,
        f"{name}_time_s": moment and moment.time_s,
    }
