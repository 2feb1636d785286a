"""What is shown while the user waits."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import (
    BarColumn,
    Progress,
    ProgressColumn,
    SpinnerColumn,
    TaskProgressColumn,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)

from ufls_dsl.diagnostics import printable
from ufls_dsl.reports.formatting import elapsed, money
from ufls_dsl.results.data.outcome import Gap

Advance = Callable[[int, int], None]

_SECONDS_BETWEEN_LOG_LINES = 30.0


@contextmanager
def spinner(console: Console, activity: str) -> Iterator[None]:
    """A spinner with the time so far. It shows only on a terminal, and leaves nothing behind."""
    with _display(console, TimeElapsedColumn()) as display:
        display.add_task(printable(activity), total=None)
        yield


@contextmanager
def gap_spinner(
    console: Console, target: float, currency: str | None, log: Callable[[str], None]
) -> Iterator[Callable[[Gap], None]]:
    """Yield `watch(gap)` for a solve. Without a terminal, `log` gets an occasional line."""
    last_line = time.monotonic()
    with _display(console, TimeElapsedColumn()) as display:
        task = display.add_task("Solving", total=None)

        def watch(gap: Gap) -> None:
            nonlocal last_line
            so_far = f"{money(gap.cost, currency)}, gap {gap * 100:.2f} % (aim {target * 100:g} %)"
            line = f"Solving: {so_far}; Ctrl-C stops and reports"
            display.update(task, description=line)
            waited = time.monotonic() - last_line
            if not console.is_interactive and waited >= _SECONDS_BETWEEN_LOG_LINES:
                last_line += waited
                log(line)

        yield watch


@contextmanager
def progress_bar(
    console: Console, activity: str, unit: str, log: Callable[[str], None]
) -> Iterator[Advance]:
    """Yield `advance(done, total)`. Without a terminal, `log` gets an occasional line."""
    if not console.is_interactive:
        yield ProgressLog(log, activity, unit).advance
        return
    with _display(
        console,
        BarColumn(bar_width=None),
        TaskProgressColumn(),
        TextColumn("{task.fields[count]}", markup=False),
        TimeRemainingColumn(),
        TextColumn("left"),
    ) as display:
        task = display.add_task(printable(activity), total=None, count="")

        def advance(done: int, total: int) -> None:
            if display.tasks[0].total is None:
                # Work done before a resume must not count towards the speed.
                display.reset(task, total=total, completed=done, count="")
            display.update(task, total=total, completed=done, count=f"{done:,}/{total:,} {unit}")

        yield advance


class ProgressLog:
    def __init__(
        self,
        log: Callable[[str], None],
        activity: str,
        unit: str,
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        self._log, self._activity, self._unit, self._now = log, activity, unit, now
        self._first: tuple[float, int] | None = None
        self._last_line = now()

    def advance(self, done: int, total: int) -> None:
        now = self._now()
        self._first = self._first or (now, done)
        began, done_before = self._first
        if now - self._last_line >= _SECONDS_BETWEEN_LOG_LINES and done > done_before:
            self._last_line = now
            left = elapsed((now - began) / (done - done_before) * (total - done))
            self._log(f"{self._activity}: {done:,} of {total:,} {self._unit}, about {left} left")


def _display(console: Console, *columns: ProgressColumn) -> Progress:
    return Progress(
        SpinnerColumn("line" if console.options.ascii_only else "dots"),
        TextColumn("{task.description}", markup=False),
        *columns,
        console=console,
        transient=True,
        refresh_per_second=5,
        speed_estimate_period=120,
        redirect_stdout=False,
        redirect_stderr=False,
        disable=not console.is_interactive,
    )
