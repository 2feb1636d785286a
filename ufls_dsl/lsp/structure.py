"""Statements and blocks as stretches of tokens. Unlike the syntax tree, it keeps broken ones."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache

from lark import Token

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.parser import parse_with_tokens
from ufls_dsl.language.source import Place, Source

_WRITTEN = {"_LBRACE": "{", "_RBRACE": "}", "_END": "\n;"}


@dataclass(eq=False)
class Statement:
    parent: "Statement | None"
    tokens: list[Token] = field(default_factory=list)  # of a block, those of its heading
    body: "list[Statement] | None" = None
    stop: int = 0  # where what follows the tokens begins
    inside: range = range(0)  # the offsets between its braces

    @property
    def head(self) -> Place:
        first: Place = self.tokens[0].value
        return first.to(self.tokens[-1].value)

    @property
    def kind(self) -> str:
        """Its first word, or the one after `update`."""
        words = (token.value.text for token in self.tokens if token.type != "UPDATE")
        return next(words, "")

    def enclosing(self) -> Iterator["Statement"]:
        block = self.parent
        while block is not None:
            yield block
            block = block.parent

    @property
    def home(self) -> "Statement":
        """The block that it is a line of, or the file. A `for` only repeats lines."""
        return next(block for block in self.enclosing() if block.kind != "for")


@lru_cache(maxsize=4)
def structure_of(source: Source) -> Statement:
    """The file, as a block with no heading."""
    tokens: list[Token] = []
    with suppress(InputError):  # past one of the limits
        _, tokens = parse_with_tokens(source, Log())
    end = len(source.text)
    block = file = Statement(None, body=[], inside=range(end + 1))
    statement = Statement(block)
    for token, at in zip(tokens, _offsets(tokens, end), strict=True):
        if token.type not in _WRITTEN:
            if not statement.tokens and block.body is not None:
                block.body.append(statement)
            statement.tokens.append(token)
            statement.stop = end
            continue
        statement.stop = at
        if token.type == "_LBRACE":
            block, statement.body = statement, []
            block.inside = range(min(at + 1, token.value.end + 1), end + 1)
        elif token.type == "_RBRACE" and block.parent is not None:
            block.inside = range(block.inside.start, at + 1)
            block = block.parent
        statement = Statement(block)
    return file


def statement_at(block: Statement, offset: int) -> Statement:
    """An empty one, where there is none yet."""
    for statement in reversed(block.body or ()):
        if statement.head.start <= offset <= statement.stop:
            return statement
        if offset in statement.inside:
            return statement_at(statement, offset)
    return Statement(block)


def _offsets(tokens: list[Token], end: int) -> list[int]:
    """Where each token starts. One that the parser supplied stands just before the next."""
    offsets = []
    for token in reversed(tokens):
        if token.type not in _WRITTEN or token.value.text in _WRITTEN[token.type]:
            end = token.value.start
        offsets.append(end)
    return offsets[::-1]
