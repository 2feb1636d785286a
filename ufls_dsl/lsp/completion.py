"""Candidates as the editor's completions."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from lsprotocol import types
from lsprotocol.types import CompletionItemKind as Sort

from ufls_dsl.language.source import Place, Source
from ufls_dsl.language.tokens import scan
from ufls_dsl.lsp.buffers import Coordinates
from ufls_dsl.lsp.cursor import Cursor
from ufls_dsl.lsp.lookup import names_a_file
from ufls_dsl.lsp.words import Word

_NAMES = (Sort.Reference, Sort.Field)


def completions(
    cursor: Cursor, found: Iterable[Word], where: Coordinates, snippets: bool
) -> list[types.CompletionItem]:
    place, is_quoted = cursor.word, cursor.word.text[:1] in ("'", '"')
    if is_quoted and names_a_file(cursor):
        folder = cursor.word.text[1:-1].rpartition("/")
        place = Place(place.source, place.start + 1 + len(folder[0] + folder[1]), place.end - 1)
        found, is_quoted = _files(cursor, folder[0] + folder[1]), False
    given = {line.kind for line in cursor.statement.home.body or () if line is not cursor.statement}
    is_last = cursor.rest_of_line[:1] in ("", "}", ";", "#")
    edited = where.range(place)
    items: dict[str, types.CompletionItem] = {}
    for word in found:
        is_given = word.sort == Sort.Property and not (cursor.before or cursor.path)
        if (is_given and word.text in given) or (is_quoted and word.sort not in _NAMES):
            continue
        label = _spelt(word.text, is_quoted) if word.sort in _NAMES else word.text
        if not word.text or label in items:
            continue
        is_snippet = bool(snippets and word.snippet and is_last)
        then = word.then if is_last or cursor.rest_of_line[:1] in ")," else ""
        items[label] = types.CompletionItem(
            label=label,
            kind=word.sort,
            detail=word.detail or None,
            documentation=markdown(word.about) if word.about else None,
            sort_text=f"{len(items):05}",
            filter_text=label if is_quoted else word.text,
            text_edit=types.TextEdit(edited, word.snippet if is_snippet else label + then),
            insert_text_format=types.InsertTextFormat.Snippet if is_snippet else None,
        )
    return list(items.values())


def markdown(text: str) -> types.MarkupContent:
    return types.MarkupContent(types.MarkupKind.Markdown, text)


def _spelt(name: str, is_quoted: bool) -> str:
    if not is_quoted and [kind for kind, _ in scan(Source("", name))] == ["NAME"]:
        return name
    return f"'{name}'" if '"' in name else f'"{name}"'


def _files(cursor: Cursor, folder: str) -> Iterator[Word]:
    with suppress(OSError, ValueError):
        for path in sorted(cursor.word.source.locate(folder).iterdir()):
            if path.name.startswith(".") or str(path) == cursor.word.source.name:
                continue
            if path.is_dir():
                yield Word(f"{path.name}/", Sort.Folder)
            elif (path.suffix == ".ufls") == (cursor.last == "INCLUDE"):
                yield Word(path.name, Sort.File)
