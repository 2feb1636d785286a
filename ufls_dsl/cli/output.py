"""Results go to standard output. Diagnostics, progress and advice go to standard error."""

import io
import os
import shlex
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console, RenderableType

from ufls_dsl.cli.streams import discard, stdout_to_stderr
from ufls_dsl.diagnostics import Diagnostic
from ufls_dsl.reports.terminal.console import console_for, rendered, spell_plainly
from ufls_dsl.reports.terminal.diagnostics import diagnostics_report
from ufls_dsl.reports.terminal.layout import text
from ufls_dsl.reports.terminal.progress import Advance, progress_bar, spinner
from ufls_dsl.results.documents import json_text


class Output:
    def __init__(self) -> None:
        stdout, stderr = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()
        spell_plainly(stdout)
        spell_plainly(stderr)
        self._results, self._messages = console_for(stdout), console_for(stderr)

    def show(self, report: RenderableType, *, wrap: bool = True) -> None:
        self._write_result(rendered(report, self._results, wrap=wrap))

    def show_json(self, document: dict[str, object]) -> None:
        self._write_result(json_text(document))

    def diagnose(self, diagnostics: Iterable[Diagnostic]) -> None:
        if message := diagnostics_report(diagnostics):
            self._write_message(rendered(message, self._messages, wrap=False))

    def say(self, line: str) -> None:
        """Unwrapped, so that a path or a command in it can be copied."""
        self._write_message(rendered(text(line), self._messages, wrap=False))

    @contextmanager
    def waiting(self, activity: str) -> Iterator[None]:
        with stdout_to_stderr(), spinner(self._messages, activity):
            yield

    @contextmanager
    def counting(self, activity: str, unit: str) -> Iterator[Advance]:
        with stdout_to_stderr(), progress_bar(self._messages, activity, unit, self.say) as advance:
            yield advance

    def _write_result(self, content: str) -> None:
        # A reader that has seen enough, such as `head`, changes neither files nor the exit code.
        error = _write(self._results, content)
        if error is not None and not isinstance(error, BrokenPipeError):
            raise OSError(error.errno, error.strerror, "standard output")

    def _write_message(self, content: str) -> None:
        _write(self._messages, content)


def _write(console: Console, content: str) -> OSError | None:
    try:
        console.file.write(content)
        console.file.flush()
    except OSError as error:
        discard(console.file)
        return error
    return None


def shell_line(words: Sequence[object]) -> str:
    """A command as the user would type it."""
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join([str(word) for word in words])
