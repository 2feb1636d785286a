"""What stands around a point in the text: the word, the statement, the block and the call."""

from dataclasses import dataclass
from functools import cached_property

from lark import Token

from ufls_dsl.language.source import Place, Source
from ufls_dsl.language.tokens import KEYWORDS, scan
from ufls_dsl.language.tree_builder import name_at, path_at
from ufls_dsl.lsp.structure import Statement, statement_at, structure_of

_WORDS = {"NAME", "PATH", "STRING", *(keyword.upper() for keyword in KEYWORDS)}


@dataclass(frozen=True)
class Cursor:
    statement: Statement
    before: list[Token]  # the statement's tokens before the word and its path
    path: tuple[str, ...]  # the parts before the word: `generator` and `gas` in `generator.gas.un`
    word: Place  # empty where none is begun

    @property
    def last(self) -> str:
        return self.before[-1].type if self.before else ""

    @property
    def name(self) -> str:
        return name_at(self.word).text if self.word.text else ""

    @property
    def rest_of_line(self) -> str:
        return self.word.source.text[self.word.end :].partition("\n")[0].strip()

    @cached_property
    def function(self) -> str:
        """The word before the innermost open bracket, if that is a round one."""
        opened = []
        for at, token in enumerate(self.before):
            if token.value.text in ("(", "["):
                opened.append(self.before[at - 1].value.text if token.value.text == "(" else "")
            elif token.type in ("RPAR", "RSQB") and opened:
                opened.pop()
        return opened[-1] if opened else ""

    @cached_property
    def target(self) -> tuple[str, ...]:
        """The path of the setting whose value this is, as far as the statement gives it."""
        kinds = [token.type for token in self.before]
        if "_EQUALS" not in kinds[1:3] or kinds[0] in ("LET", "UPDATE"):
            return ()
        return tuple(part.text for part in path_at(self.before[kinds.index("_EQUALS") - 1].value))


def cursor_at(source: Source, offset: int, *, typing: bool) -> Cursor | None:
    """None in a comment. When `typing`, the word is the one that ends here, not one that begins."""
    for kind, place in scan(source, source.text.rfind("\n", 0, offset) + 1):
        if place.start >= offset:
            break
        if kind == "COMMENT":
            return None
    statement = statement_at(structure_of(source), offset)
    tokens = statement.tokens
    touched = [
        at
        for at, token in enumerate(tokens)
        if _is_wordy(token)
        and token.value.start + typing <= offset
        and offset <= token.value.end - (typing and token.type == "STRING")
    ]
    if not touched:
        before = [token for token in tokens if token.value.start < offset]
        return Cursor(statement, before, (), Place(source, offset, offset))
    first = last = touched[-1]
    while first and _are_one_path(tokens[first - 1], tokens[first]):
        first -= 1
    whole = tokens[first].value.to(tokens[last].value)
    parts = [whole] if tokens[first].type == "STRING" else [part.place for part in path_at(whole)]
    word = next((part for part in parts if part.start <= offset <= part.end), None)
    path = tuple(name_at(part).text for part in parts if part.end < offset)
    return Cursor(statement, tokens[:first], path, word or Place(source, offset, offset))


def _is_wordy(token: Token) -> bool:
    return token.type in _WORDS or token.value.text == "."


def _are_one_path(left: Token, right: Token) -> bool:
    """A path that ends in a dot is more than one token."""
    return _is_wordy(left) and right.value.text == "." and left.value.end == right.value.start
