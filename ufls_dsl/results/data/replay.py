"""An event as simulated, beside what was measured."""

from dataclasses import dataclass
from typing import NamedTuple

from ufls_dsl.ir import Event
from ufls_dsl.results.data.point import Trace


class Moment(NamedTuple):
    frequency_hz: float
    time_s: float


@dataclass(frozen=True, eq=False)
class Replay:
    event: Event
    trace: Trace  # it ends early if the frequency runs away
    runs_away: bool
    nadir: Moment
    zenith: Moment
    first_arrest: Moment | None  # where the frequency first turns back, if it does
    # Each is None with no measurement.
    measured_nadir: Moment | None
    measured_zenith: Moment | None
    rms_error_hz: float | None
    largest_error: Moment | None  # simulated less measured
    notes: tuple[str, ...]
