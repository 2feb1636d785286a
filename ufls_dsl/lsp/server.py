"""The protocol's requests and notifications."""

from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from ufls_dsl.diagnostics import InputError
from ufls_dsl.formatter import format_source
from ufls_dsl.formatter.files import as_before
from ufls_dsl.language.source import Place, Source
from ufls_dsl.lsp.buffers import Buffer
from ufls_dsl.lsp.candidates import candidates
from ufls_dsl.lsp.checker import Checker
from ufls_dsl.lsp.completion import completions, markdown
from ufls_dsl.lsp.cursor import Cursor, cursor_at
from ufls_dsl.lsp.fixes import fixes
from ufls_dsl.lsp.inputs import Inputs
from ufls_dsl.lsp.lookup import look_up
from ufls_dsl.lsp.names import Names
from ufls_dsl.lsp.outline import outline
from ufls_dsl.lsp.problems import as_problem
from ufls_dsl.lsp.structure import structure_of
from ufls_dsl.lsp.words import Word
from ufls_dsl.version import __version__

# Whole texts are sent, since pygls would apply a partial change by Python's idea of a line end.
server = LanguageServer("ufls", __version__, types.TextDocumentSyncKind.Full)
checker = Checker(server)
_QUICK_FIX = types.CodeActionKind.QuickFix

AtPosition = types.CompletionParams | types.HoverParams | types.DefinitionParams


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
def edited(params: types.DidOpenTextDocumentParams | types.DidChangeTextDocumentParams) -> None:
    uri = params.text_document.uri
    document = server.workspace.get_text_document(uri)
    # Text that has no file yet finds its includes and data from the project's folder.
    path = to_fs_path(uri) or Path(server.workspace.root_path or "", quote(uri, safe=""))
    checker.put(Buffer(uri, Path(path).absolute(), document.source, document.version))


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def closed(params: types.DidCloseTextDocumentParams) -> None:
    checker.close(params.text_document.uri)


@server.feature(
    types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=[".", "/"])
)
def complete(params: types.CompletionParams) -> list[types.CompletionItem]:
    if (found := _candidates_at(params, typing=True)) is None:
        return []
    ability = server.client_capabilities.text_document
    item = ability.completion.completion_item if ability and ability.completion else None
    return completions(*found, checker.coordinates, bool(item and item.snippet_support))


@server.feature(types.TEXT_DOCUMENT_HOVER)
def hover(params: types.HoverParams) -> types.Hover | None:
    found = _candidates_at(params, typing=False)
    if found and (word := look_up(*found)) and word.about:
        return types.Hover(markdown(word.about), checker.coordinates.range(found[0].word))
    return None


@server.feature(types.TEXT_DOCUMENT_DEFINITION)
def definition(params: types.DefinitionParams) -> types.Location | None:
    found = _candidates_at(params, typing=False)
    if found and (word := look_up(*found)) and word.place:
        return checker.coordinates.location(word.place.span)
    return None


@server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def symbols(params: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
    buffer = checker.buffers.get(params.text_document.uri)
    return outline(structure_of(buffer.source), checker.coordinates) if buffer else []


@server.feature(types.TEXT_DOCUMENT_FORMATTING)
def formatting(params: types.DocumentFormattingParams) -> list[types.TextEdit]:
    """No edit for text that does not parse. Its diagnostics say why."""
    if (buffer := checker.buffers.get(params.text_document.uri)) is None:
        return []
    source = buffer.source
    plain = buffer.text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    try:
        text = as_before(format_source(Source(source.name, plain)), buffer.text)
    except (InputError, ValueError):  # the second for half a surrogate pair
        return []
    whole = checker.coordinates.range(Place(source, 0, len(source.text)))
    return [] if text == buffer.text else [types.TextEdit(whole, text)]


@server.feature(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions([_QUICK_FIX]))
async def quick_fixes(params: types.CodeActionParams) -> list[types.CodeAction]:
    uri = params.text_document.uri
    if (analysis := await checker.refresh(uri)) is None:
        return []
    where, buffer = checker.coordinates, analysis.buffer
    start, end = (where.offset(buffer.source, at) for at in (params.range.start, params.range.end))
    line_end = "\r\n" if "\r\n" in buffer.text else "\n"
    return [
        types.CodeAction(
            title=edit.title,
            kind=_QUICK_FIX,
            diagnostics=[as_problem(diagnostic, analysis, where)[1]],
            edit=types.WorkspaceEdit(
                {uri: [types.TextEdit(where.range(edit.place), edit.text.replace("\n", line_end))]}
            ),
        )
        for diagnostic, edit in await checker.in_turn(lambda: list(fixes(analysis, start, end)))
    ]


def _candidates_at(params: AtPosition, typing: bool) -> tuple[Cursor, Iterator[Word]] | None:
    """From the text as it is now, without waiting for its check."""
    uri = params.text_document.uri
    if (buffer := checker.buffers.get(uri)) is None:
        return None
    offset = checker.coordinates.offset(buffer.source, params.position)
    if (cursor := cursor_at(buffer.source, offset, typing=typing)) is None:
        return None
    last, inputs = checker.analyses.get(uri), Inputs([*checker.buffers.values(), buffer])
    names = Names(cursor.statement, last.root if last else buffer.path, inputs, last)
    return cursor, candidates(cursor, names)
