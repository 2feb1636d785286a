"""Text to tokens, with brackets matched and missing braces put back so that parsing can go on."""

import re
from collections.abc import Iterator
from functools import cache

from lark import Lark, Token

from ufls_dsl.language import limits
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.source import Place, Source
from ufls_dsl.language.tree_builder import TreeBuilder
from ufls_dsl.shipped_files import shipped_folder

RESERVED = ("at", "include", "let", "of", "provides", "tier", "to", "up", "update", "vary")
# `let` may bind these.
_UNRESERVED = ("after", "below", "and", "each", "for", "in", "not", "or", "require", "where")
KEYWORDS = (*RESERVED, *_UNRESERVED)
BRACKETS = {"LPAR": "RPAR", "LSQB": "RSQB"}
_NESTING_KINDS = ("study", "case", "for")


@cache
def grammar() -> Lark:
    text = (shipped_folder("grammars") / "ufls.lark").read_text(encoding="utf-8")
    return Lark(
        text, parser="lalr", lexer="basic", start=["file", "value"], transformer=TreeBuilder()
    )


@cache
def _scanner() -> re.Pattern[str]:
    """The grammar's terminals as one pattern. Lark's own lexer is slower and stops at an error."""
    terminals = sorted(grammar().terminals, key=lambda terminal: -terminal.priority)
    named = [f"(?P<{terminal.name}>{terminal.pattern.to_regexp()})" for terminal in terminals]
    return re.compile("|".join([*named, "(?P<STRAY>.)"]))


def scan(source: Source, offset: int = 0) -> Iterator[tuple[str, Place]]:
    """The type and the place of each piece of the text, spaces and comments included."""
    for match in _scanner().finditer(source.text, offset):
        yield str(match.lastgroup), Place(source, *match.span())


def tokenise(source: Source, offset: int = 0) -> list[Token]:
    """Tokens whose value is their Place. A bracket that is never closed has the type UNCLOSED."""
    ignored = set(grammar().ignore_tokens)
    tokens: list[Token] = []
    opened: list[int] = []
    for kind, place in scan(source, offset):
        if kind in ignored:
            continue
        token = make_token(kind, place)
        if len(tokens) == limits.TOKENS:
            raise token.value.error(
                f"a file may hold {limits.TOKENS:,} words, numbers and signs at most",
                "keep long series in data files, and read them with `csv(...)`",
            )
        if kind in BRACKETS:
            opened.append(len(tokens))
            _check_depth(len(opened), token)
        elif opened and kind == BRACKETS[tokens[opened[-1]].type]:
            start = opened.pop()
            tokens[start:] = [inner for inner in tokens[start:] if not _is_line_end(inner)]
        elif kind in ("_LBRACE", "_RBRACE"):
            _abandon(opened, tokens)
            while kind == "_LBRACE" and tokens and _is_line_end(tokens[-1]):
                tokens.pop()
        tokens.append(token)
    _abandon(opened, tokens)
    return tokens


def bracket_step(token: Token) -> int:
    """1 for a bracket that opens a pair, −1 for one that closes, and 0 for any other token."""
    return (token.type in BRACKETS) - (token.type in BRACKETS.values())


def _is_line_end(token: Token) -> bool:
    return token.type == "_END" and token.value.text == "\n"


def _abandon(opened: list[int], tokens: list[Token]) -> None:
    while opened:
        tokens[opened.pop()].type = "UNCLOSED"


def _check_depth(depth: int, token: Token) -> None:
    if depth > limits.BRACKET_DEPTH:
        raise token.value.error(
            f"brackets are nested more than {limits.BRACKET_DEPTH} deep",
            "close the brackets before this one, or name the parts with `let`",
        )


def make_token(kind: str, value: object) -> Token:
    token = Token(kind, "")
    token.value = value
    return token


def balance_braces(tokens: list[Token], log: Log) -> list[Token]:
    """The tokens with every brace paired. Each one added or dropped is reported."""
    kinds = [token.type for token in tokens]
    surplus = kinds.count("_LBRACE") - kinds.count("_RBRACE")
    balanced: list[Token] = []
    opened: list[tuple[Token, bool]] = []  # each open brace, and whether its block holds blocks
    start = 0  # of the present statement

    def close(at: int) -> None:
        place = opened.pop()[0].value
        log.add(place.error("this `{` is never closed", "end the block with `}`"))
        balanced[at:at] = [make_token("_RBRACE", place), make_token("_END", place)]

    for token, kind in zip(tokens, kinds, strict=True):
        if kind == "_LBRACE":
            holds_blocks = start < len(balanced) and balanced[start].value.text in _NESTING_KINDS
            if surplus > 0 and opened and not opened[-1][1]:
                close(start)
                surplus -= 1
            opened.append((token, holds_blocks))
            _check_depth(len(opened), token)
        elif kind == "_RBRACE":
            if not opened:
                log.add(token.value.error("this `}` closes nothing", "remove it"))
                continue
            opened.pop()
        elif kind == "_END" and surplus < 0 and not opened and _is_heading(balanced[start:]):
            heading = balanced[start].value.to(balanced[-1].value)
            log.add(heading.error("this block has no opening `{`", "add `{` after it"))
            balanced.append(make_token("_LBRACE", heading))
            opened.append((balanced[-1], balanced[start].value.text in _NESTING_KINDS))
            surplus += 1
        balanced.append(token)
        if kind == "_RBRACE":  # a block needs no separator after it
            balanced.append(make_token("_END", token.value))
        if kind in ("_END", "_LBRACE", "_RBRACE"):
            start = len(balanced)
    while opened:
        close(len(balanced))
    return balanced


def _is_heading(tokens: list[Token]) -> bool:
    return (
        1 <= len(tokens) <= 3
        and all(token.type in ("NAME", "STRING") for token in tokens)
        and tokens[0].value.text != "include"
    )
