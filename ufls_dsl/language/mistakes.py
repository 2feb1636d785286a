"""Gathers mistakes, so that one run reports them all."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TypeVar

from ufls_dsl.diagnostics import Diagnostic, InputError, Span
from ufls_dsl.language import limits

T = TypeVar("T")
U = TypeVar("U")


class TooManyErrors(InputError):
    """Ends the search for further mistakes."""


def already_reported() -> InputError:
    """An error with no message, to skip work that depends on a mistake already in the log."""
    return InputError(())


class Log:
    def __init__(self) -> None:
        self.errors: dict[Diagnostic, None] = {}  # an ordered set
        self.warnings: dict[Diagnostic, None] = {}
        self._rows = Counter[object]()
        self._failed = False  # even with no errors: the cause may be in the log of a study

    def add(self, error: InputError) -> None:
        self._failed = True
        self.extend(error.diagnostics)

    def extend(self, diagnostics: Iterable[Diagnostic]) -> None:
        for diagnostic in diagnostics:
            if diagnostic in self.errors or self._is_repeat(diagnostic):
                continue
            if len(self.errors) >= limits.ERRORS:
                last = Diagnostic(
                    message=f"stopped after {limits.ERRORS} errors",
                    hint="mend these, and run again to see the rest",
                )
                raise TooManyErrors([*_in_order(self.errors), last])
            self.errors[diagnostic] = None

    def _is_repeat(self, diagnostic: Diagnostic) -> bool:
        """A mistake in a line of a `for` comes again in every row, and the first few say it all."""
        span = diagnostic.span
        if span is None or not span.cells:
            return False
        key = span.file, span.line, span.column
        self._rows[key] += 1
        return self._rows[key] > limits.ERRORS_OF_A_LINE

    def warn(self, message: str, hint: str, span: Span | None) -> None:
        self.warnings[Diagnostic(message=message, hint=hint, span=span, severity="warning")] = None

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Log a mistake raised in the body, and go on after it."""
        try:
            yield
        except TooManyErrors:
            raise
        except InputError as error:
            self.add(error)

    def attempt_each(self, build: Callable[[T], U], items: Iterable[T]) -> list[U]:
        """What `build` makes of each item. An item with a mistake is logged and left out."""
        built = []
        for item in items:
            with self.attempt():
                built.append(build(item))
        return built

    def raise_errors(self) -> None:
        if self.errors or self._failed:
            raise InputError(_in_order(self.errors))


def _in_order(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    files: dict[str, int] = {}

    def position(diagnostic: Diagnostic) -> tuple[float, int, int]:
        span = diagnostic.span
        if span is None:
            return float("inf"), 0, 0
        return files.setdefault(span.file, len(files)), span.line, span.column

    return sorted(diagnostics, key=position)


def closest(word: str, known: Iterable[str]) -> str | None:
    spellings = {name.casefold(): name for name in known}
    matches = get_close_matches(word[:100].casefold(), spellings, n=1, cutoff=0.66)
    return spellings[matches[0]] if matches else None


def suggest(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """A hint for a word that is not known: the nearest that is, or else all of them."""
    names = list(known)
    if (match := closest(word, names)) is not None:
        return f"did you mean `{match}`?"
    return otherwise or f"use {one_of(names)}"


def one_of(names: Iterable[str]) -> str:
    *most, last = (f"`{name}`" for name in names)
    if len(most) > 24:
        most, last = most[:24], "another"
    return f"{', '.join(most)} or {last}" if most else last


def brief(text: str) -> str:
    """A user's text, short enough to quote in a message."""
    text = " ".join(text[:200].split())
    return text if len(text) <= 40 else text[:39] + "…"
