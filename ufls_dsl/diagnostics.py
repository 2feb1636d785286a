"""Mistakes in a user's input, with their place in the source."""

from collections.abc import Iterable
from typing import Literal

from pydantic import BaseModel, ConfigDict


class Span(BaseModel):
    """A stretch of one source line. Lines and columns count from 1; `end_column` is exclusive."""

    model_config = ConfigDict(frozen=True)

    file: str
    line: int
    column: int
    end_column: int
    text: str


class Diagnostic(BaseModel):
    model_config = ConfigDict(frozen=True)

    message: str
    hint: str = ""
    span: Span | None = None
    related: tuple[Span, ...] = ()
    severity: Literal["error", "warning"] = "error"

    def render(self) -> str:
        return f"{self.severity}: {self.message}"


class InputError(Exception):
    """Bad input. Holds every mistake that was found."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    @classmethod
    def of(cls, message: str, hint: str = "", span: Span | None = None) -> "InputError":
        return cls([Diagnostic(message=message, hint=hint, span=span)])

    def __str__(self) -> str:
        return "\n\n".join(diagnostic.render() for diagnostic in self.diagnostics)
