"""Errors and warnings, in colour."""

from collections.abc import Iterable

from rich.text import Text

from ufls_dsl.diagnostics import Diagnostic


def diagnostics_report(diagnostics: Iterable[Diagnostic]) -> Text:
    """Print it unwrapped, so that each mark stays under its source."""
    return Text("\n\n").join(_coloured(diagnostic) for diagnostic in diagnostics)


def _coloured(diagnostic: Diagnostic) -> Text:
    message = Text(diagnostic.render())
    tone = "bad" if diagnostic.severity == "error" else "warning"
    message.highlight_regex(r"\A.*", "bold")
    message.highlight_regex(rf"\A{diagnostic.severity}|(?m:\^+$)", tone)
    message.highlight_regex(r"(?m)^ *\d* *(│|┌─|= help:)", "curve")
    return message
