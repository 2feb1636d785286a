"""Quick fixes. An edit is offered only if the loader finds that the mistake is then gone."""

import os
from collections.abc import Iterator
from dataclasses import replace

from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.parser import parse_file
from ufls_dsl.language.source import Place, Source
from ufls_dsl.lsp.analysis import Analysis, analyse_from
from ufls_dsl.lsp.edits import Edit, edits_for
from ufls_dsl.lsp.inputs import Inputs

_MOST = 5  # mistakes for one request, since each edit costs a check


def fixes(analysis: Analysis, start: int, end: int) -> Iterator[tuple[Diagnostic, Edit]]:
    """For the mistakes on the lines from offset `start` to `end`. Those within it come first."""
    source = analysis.buffer.source
    first, last = source.span(start, start).line, source.span(end, end).line
    marked = [pair for pair in _marked(analysis) if first <= pair[1].span.line <= last]
    marked.sort(key=lambda pair: not (pair[1].start <= end and start <= pair[1].end))
    offered: set[tuple[Place, str]] = set()
    for diagnostic, place in marked[:_MOST]:
        for edit in edits_for(diagnostic.hint, place):
            if edit[:2] not in offered:
                offered.add(edit[:2])
                if _corrects(analysis, diagnostic, edit):
                    yield diagnostic, edit


def _marked(analysis: Analysis) -> list[tuple[Diagnostic, Place]]:
    """The diagnostics that are in the open file itself."""
    buffer = analysis.buffer
    return [
        (one, buffer.source.place_of(one.span))
        for one in analysis.diagnostics
        if one.span and os.path.realpath(one.span.file) == buffer.real
    ]


def _corrects(analysis: Analysis, diagnostic: Diagnostic, edit: Edit) -> bool:
    source = analysis.buffer.source
    text = source.text[: edit.place.start] + edit.text + source.text[edit.place.end :]
    buffer = replace(analysis.buffer, text=text)
    before, after = _syntax_errors(source), _syntax_errors(buffer.source)
    if diagnostic.message in before:
        return len(after) < len(before)
    if len(after) > len(before):  # a statement that does not parse has no other mistakes
        return False
    tried = analyse_from(analysis.root, buffer, Inputs([*analysis.inputs.buffers.values(), buffer]))
    start, end = edit.place.start, edit.place.start + len(edit.text)
    is_wrong_too = not edit.text.isidentifier() and any(
        one.severity == "error" and start <= place.start and place.end <= end
        for one, place in _marked(tried)
    )
    return not is_wrong_too and _count(diagnostic, tried) < _count(diagnostic, analysis)


def _syntax_errors(source: Source) -> list[str]:
    log = Log()
    try:
        parse_file(source, log)
    except InputError as error:
        return [one.message for one in error.diagnostics]
    return [one.message for one in log.errors]


def _count(diagnostic: Diagnostic, analysis: Analysis) -> int:
    return sum(one.message == diagnostic.message for one in analysis.diagnostics)
