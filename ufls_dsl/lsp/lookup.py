"""What the word under the cursor is, for hover and go-to-definition."""

from collections.abc import Iterable
from contextlib import suppress

from lsprotocol.types import CompletionItemKind as Sort

from ufls_dsl.language.functions import FUNCTIONS
from ufls_dsl.language.source import Place, Source
from ufls_dsl.lsp.cursor import Cursor
from ufls_dsl.lsp.words import Word

_SIGNS = {Sort.Function: "(", Sort.Property: "="}  # these tell `min(` from the unit `min`


def look_up(cursor: Cursor, found: Iterable[Word]) -> Word | None:
    is_quoted = cursor.word.text[:1] in ("'", '"')
    alike = [
        word
        for word in found
        if word.text == cursor.name != ""
        and (not is_quoted or word.sort in (Sort.Reference, Sort.Field))
    ]
    if is_quoted and not alike:
        return _file(cursor)

    def misfit(word: Word) -> int:
        if word.sort not in _SIGNS:
            return 1
        return 0 if cursor.rest_of_line.startswith(_SIGNS[word.sort]) else 2

    return min(alike, key=misfit, default=None)


def names_a_file(cursor: Cursor) -> bool:
    takes_path = FUNCTIONS.get(cursor.function, ())[:1] == ("path",)
    return not cursor.path and (
        cursor.last == "INCLUDE" or (takes_path and cursor.before[-1].value.text == "(")
    )


def _file(cursor: Cursor) -> Word | None:
    """Any text that is the path of a file, since a `let` may hold one."""
    with suppress(OSError, ValueError):
        if (path := cursor.word.source.locate(cursor.word.text[1:-1])).is_file():
            return Word(path.name, Sort.File, place=Place(Source(str(path), ""), 0, 0))
    return None
