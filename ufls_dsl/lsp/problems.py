"""The loader's errors and warnings as the editor's, each in the file that it belongs to."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from lsprotocol import types

from ufls_dsl.diagnostics import Diagnostic, Span, printable
from ufls_dsl.language.source import Place
from ufls_dsl.lsp.analysis import Analysis
from ufls_dsl.lsp.buffers import Coordinates

_SEVERITIES = {"error": types.DiagnosticSeverity.Error, "warning": types.DiagnosticSeverity.Warning}


def problems_by_uri(
    analyses: Iterable[Analysis], where: Coordinates
) -> dict[str, list[types.Diagnostic]]:
    """A mistake in a file that several open models include is given once."""
    found: dict[str, dict[object, types.Diagnostic]] = {}
    for analysis in analyses:
        for diagnostic in (*analysis.diagnostics, *_at_includes(analysis)):
            uri, problem = as_problem(diagnostic, analysis, where)
            found.setdefault(uri, {}).setdefault((str(problem.range), problem.message), problem)
    return {uri: list(problems.values()) for uri, problems in found.items()}


def as_problem(
    diagnostic: Diagnostic, analysis: Analysis, where: Coordinates
) -> tuple[str, types.Diagnostic]:
    span = diagnostic.span or Place(analysis.buffer.source, 0, 0).span
    lines = [diagnostic.message, span.cells and f"in {span.cells}"]
    lines.append(diagnostic.hint and f"help: {diagnostic.hint}")
    related = [
        types.DiagnosticRelatedInformation(
            where.location(other), printable(other.text.strip()[:80])
        )
        for other in diagnostic.related
    ]
    location = where.location(span)
    return location.uri, types.Diagnostic(
        range=location.range,
        message="\n".join(printable(line) for line in lines if line),
        severity=_SEVERITIES[diagnostic.severity],
        source="ufls",
        related_information=related or None,
    )


def _at_includes(analysis: Analysis) -> Iterator[Diagnostic]:
    """An open file must show an error if a file that it includes has one."""
    behind: dict[Span, list[tuple[Span, str]]] = {}
    for one in analysis.diagnostics:
        if one.span and one.severity == "error" and (line := _include_of(one.span, analysis)):
            behind.setdefault(line, []).append((one.span, one.message))
    for line, errors in behind.items():
        (first, message), more = errors[0], len(errors) - 1
        yield Diagnostic(
            message=f"{Path(first.file).name}:{first.line}: {message}"
            + (f" (and {more} more)" if more else ""),
            span=line,
            related=tuple(span for span, _ in errors),
        )


def _include_of(span: Span, analysis: Analysis) -> Span | None:
    """The line of the open file through which the text at `span` came in."""
    included_at, own = analysis.inputs.included_at, str(analysis.buffer.path)
    for _ in included_at:
        if span.file == own or span.file not in included_at:
            break
        if (span := included_at[span.file]).file == own:
            return span
    return None
