"""Results go to standard output. Diagnostics, progress and advice go to standard error."""

import os
import shlex
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING, cast

from rich.console import RenderableType

from ufls_dsl.cli.streams import GuardedStream, stdout_to_stderr
from ufls_dsl.diagnostics import Diagnostic
from ufls_dsl.reports.terminal.console import console_for, rendered, spell_plainly
from ufls_dsl.reports.terminal.diagnostics import diagnostics_report
from ufls_dsl.reports.terminal.layout import text

if TYPE_CHECKING:  # these need numpy, so each method imports its own, and `ufls fmt` starts quickly
    from ufls_dsl.reports.terminal.progress import Advance
    from ufls_dsl.results.data.outcome import Gap


class Output:
    def __init__(self) -> None:
        spell_plainly(sys.stdout)
        spell_plainly(sys.stderr)
        self._results = console_for(cast(IO[str], GuardedStream(sys.stdout, essential=True)))
        self._messages = console_for(cast(IO[str], GuardedStream(sys.stderr)))

    def show(self, report: RenderableType, *, wrap: bool = True) -> None:
        self._results.file.write(rendered(report, self._results, wrap=wrap))

    def show_json(self, document: dict[str, object]) -> None:
        from ufls_dsl.results.figures.documents import json_text

        self._results.file.write(json_text(document))

    def show_text(self, pieces: Iterable[str]) -> None:
        for piece in pieces:
            self._results.file.write(piece)

    def diagnose(self, diagnostics: Iterable[Diagnostic]) -> None:
        if message := diagnostics_report(diagnostics):
            self._messages.file.write(rendered(message, self._messages, wrap=False))

    def say(self, line: str) -> None:
        """Print a line unwrapped, so that a path or a command in it can be copied."""
        self._messages.file.write(rendered(text(line), self._messages, wrap=False))

    @contextmanager
    def waiting(self, activity: str) -> Iterator[None]:
        from ufls_dsl.reports.terminal.progress import spinner

        with stdout_to_stderr(), spinner(self._messages, activity):
            yield

    @contextmanager
    def solving(self, aim: float, currency: str | None) -> Iterator[Callable[["Gap"], None]]:
        from ufls_dsl.reports.terminal.progress import gap_spinner

        with stdout_to_stderr(), gap_spinner(self._messages, aim, currency, self.say) as watch:
            yield watch

    @contextmanager
    def counting(self, activity: str, unit: str) -> Iterator["Advance"]:
        from ufls_dsl.reports.terminal.progress import progress_bar

        with stdout_to_stderr(), progress_bar(self._messages, activity, unit, self.say) as advance:
            yield advance


def shell_line(words: Sequence[object]) -> str:
    """A command as the user would type it."""
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join([str(word) for word in words])
