"""One column of a file as a step function of time, and its means over a model's steps."""

from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from typing import Literal, NamedTuple

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir.series import DataSource, Series, SeriesFault
from ufls_dsl.series.stated_unit import StatedUnit

MAX_STEPS = 10_000_000
Clock = Literal["calendar", "daily", "elapsed", "steps"]


class MissingRange(NamedTuple):
    """The intervals `first` to `last` of a column have no value, for the reason in `message`."""

    first: int
    last: int
    message: str
    hint: str


class DataWarning(NamedTuple):
    """Something in a file that may be misread, though the reader cannot be sure."""

    message: str
    hint: str
    unless_step_s: int | None = None  # no warning is needed if the model has this step


@dataclass(frozen=True, eq=False)
class Column:
    """`values[i]` holds from `edges[i]` to `edges[i + 1]`, and is NaN where it is missing.

    `clock` says what the edges count: seconds since 1970 in UTC ("calendar"), seconds since
    midnight of the model's first day ("daily"), seconds since its start ("elapsed"), or its steps.
    """

    source: DataSource
    clock: Clock
    edges: Ints
    values: Floats
    filled: Bools
    missing: tuple[MissingRange, ...] = ()
    zone: tzinfo = UTC
    unit: StatedUnit | None = None
    warnings: tuple[DataWarning, ...] = ()
    is_shown_in_percent: bool = False  # by a workbook; `values` are still fractions
    has_switches: bool = False  # words such as `true` were read as 1 and 0

    def usual_row_h(self) -> float | None:
        """The median length of a row in hours. None if each row is one step of the model."""
        return None if self.clock == "steps" else float(np.median(np.diff(self.edges))) / 3600

    @property
    def start(self) -> datetime | None:
        """When the first row begins, in UTC. None if the file has no dates."""
        if self.clock != "calendar":
            return None
        return datetime.fromtimestamp(int(self.edges[0]), UTC)

    def on_grid(self, origin: datetime | None, step_h: float) -> Series:
        """The mean over every step that the column spans in full. Step 0 begins at `origin`."""
        step = 1 if self.clock == "steps" else max(round(step_h * 3600), 1)
        edges = self.edges - self._position_of(origin)
        first, stop = -int(-edges[0] // step), int(edges[-1] // step)
        self._check_count(stop - first)

        grid = np.arange(first, stop + 1) * step
        cuts = np.union1d(grid, edges[(edges > grid[0]) & (edges < grid[-1])])
        interval = np.searchsorted(edges, cuts[:-1], side="right") - 1
        slot = cuts[:-1] // step - first
        means = np.bincount(slot, self.values[interval] * (np.diff(cuts) / step))
        filled = np.unique(slot[self.filled[interval]]) + first
        faults = (
            SeriesFault(
                first=int(edges[stretch.first] // step),
                last=int((edges[stretch.last + 1] - 1) // step),
                message=stretch.message,
                hint=stretch.hint,
            )
            for stretch in self.missing
        )
        return Series(
            values=means.astype(float),
            first=first,
            faults=tuple(faults),
            sources=(self.source.model_copy(update={"filled_steps": tuple(filled.tolist())}),),
        )

    def _position_of(self, origin: datetime | None) -> int:
        if origin is None or self.clock in ("elapsed", "steps"):
            return int(self.edges[0])
        if self.clock == "calendar":
            return round(origin.timestamp())
        local = origin.astimezone(self.zone)
        return local.hour * 3600 + local.minute * 60 + local.second

    def _check_count(self, steps: int) -> None:
        if steps < 1:
            raise InputError.of(
                f"{self.source.path} does not cover one whole step of the model",
                "use a shorter `step`, or a longer file",
            )
        if steps > MAX_STEPS:
            raise InputError.of(
                f"{self.source.path} spans {steps:,} steps, and the limit is {MAX_STEPS:,}",
                "look for a mistyped year in the file, or use a longer `step`",
            )
