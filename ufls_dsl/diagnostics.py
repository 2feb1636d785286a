"""Mistakes in a user's input, with their place in the source."""

import unicodedata
from collections.abc import Iterable
from typing import Literal

from pydantic import BaseModel, ConfigDict

_EXCERPT = 100  # characters of a source line that are shown
_UNPRINTABLE = {"Cc", "Cf", "Cs", "Zl", "Zp"}


class Span(BaseModel):
    """A stretch of one source line. Lines and columns count from 1; `end_column` is exclusive."""

    model_config = ConfigDict(frozen=True)

    file: str
    line: int
    column: int
    end_column: int
    text: str
    cells: str = ""  # in a `for`: the table, row and columns that the line was reading


class Diagnostic(BaseModel):
    model_config = ConfigDict(frozen=True)

    message: str
    hint: str = ""
    span: Span | None = None
    related: tuple[Span, ...] = ()
    severity: Literal["error", "warning"] = "error"

    def render(self) -> str:
        """The message, the marked source and the hint, as text that is safe for a terminal."""
        marked = [(self.span, "^")] if self.span else []
        marked += [(span, "-") for span in self.related]
        width = max((len(str(span.line)) for span, _ in marked), default=1)
        margin = " " * width
        lines = [f"{self.severity}: {printable(self.message)}"]
        for span, mark in marked:
            before, inside, after = _excerpt(span)
            lines += [
                f"{margin} ┌─ {printable(span.file)}:{span.line}:{span.column}",
                f"{span.line:>{width}} │ {before}{inside}{after}".rstrip(),
                f"{margin} │ {' ' * _width(before)}{mark * max(_width(inside), 1)}",
            ]
            if span.cells:
                lines.append(f"{margin} = in {printable(span.cells)}")
        if self.hint:
            lines.append(f"{margin} = help: {printable(self.hint)}")
        return "\n".join(lines)


class InputError(Exception):
    """Bad input. Holds every mistake that was found."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    @classmethod
    def of(cls, message: str, hint: str = "", span: Span | None = None) -> "InputError":
        return cls([Diagnostic(message=message, hint=hint, span=span)])

    def updated(self, **fields: object) -> "InputError":
        """A copy with these fields changed in each diagnostic, such as the `span` it points to."""
        return InputError(one.model_copy(update=fields) for one in self.diagnostics)

    def __str__(self) -> str:
        return "\n\n".join(diagnostic.render() for diagnostic in self.diagnostics)


def printable(text: str) -> str:
    """`text` on one line, with control characters written as escapes."""
    return "".join(
        ascii(character)[1:-1] if unicodedata.category(character) in _UNPRINTABLE else character
        for character in text.replace("\t", "    ")
    )


def _excerpt(span: Span) -> tuple[str, str, str]:
    """The line before, inside and after the span, with a long line cut down around it."""
    start, end = span.column - 1, span.end_column - 1
    before, inside, after = span.text[:start], span.text[start:end], span.text[end:]
    if len(span.text) > _EXCERPT:
        third = _EXCERPT // 3
        before = before if len(before) <= third else "…" + before[-third:]
        if len(inside) > third:
            inside, after = inside[:third] + "…", ""
        after = after if len(after) <= third else after[:third] + "…"
    return printable(before), printable(inside), printable(after)


def _width(text: str) -> int:
    """The columns that `text` takes in a terminal."""
    return sum(
        2 if unicodedata.east_asian_width(character) in "WF" else 1
        for character in text
        if unicodedata.category(character) not in ("Mn", "Me")
    )
