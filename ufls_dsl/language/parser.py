"""Tokens to a syntax tree. A statement with a syntax error is reported and skipped."""

from typing import Any

from lark import Token
from lark.exceptions import UnexpectedToken
from lark.parsers.lalr_interactive_parser import InteractiveParser

from ufls_dsl.language import syntax, units
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.source import Place, Source
from ufls_dsl.language.syntax_errors import explain
from ufls_dsl.language.tokens import (
    KEYWORDS,
    RESERVED,
    balance_braces,
    bracket_step,
    grammar,
    make_token,
    tokenise,
)
from ufls_dsl.language.tree_builder import name_at

# The keywords that stand where a value could, and the tokens other than names that follow them.
_OPERANDS = {"each": ("LSQB", "STRING", "PATH"), "not": ("LPAR", "NUMBER", "PATH", "STRING")}


def parse_file(source: Source, log: Log) -> list[syntax.Node]:
    return parse_with_tokens(source, log)[0]


def parse_with_tokens(source: Source, log: Log) -> tuple[list[syntax.Node], list[Token]]:
    """The statements, and their tokens. A word that was taken as a keyword has that type."""
    tokens = balance_braces(tokenise(source), log)
    tokens.append(_end_of(source))
    parser = grammar().parse_interactive("", start="file")
    at = 0
    while True:
        try:
            result: list[syntax.Node] = _feed(parser, tokens, at)
        except UnexpectedToken as error:
            start = _statement_start(tokens, at)
            log.add(explain(tokens[start:at], tokens[at], error.expected))
            at = _statement_end(tokens, start, at)
            _put_broken(parser, tokens[start : at + 1])
        else:
            at += 1
            if at == len(tokens):
                return result, tokens[:-1]


def parse_value(source: Source, start: int = 0) -> syntax.Node:
    """The one value that fills `source` from the offset `start`."""
    tokens = [*tokenise(source, start), _end_of(source)]
    if len(tokens) == 1:
        raise tokens[0].value.error("the value is missing", "give one, with its unit if it has one")
    parser = grammar().parse_interactive("", start="value")
    for at, token in enumerate(tokens):
        try:
            result: syntax.Node = _feed(parser, tokens, at)
        except UnexpectedToken as error:
            raise explain(tokens[:at], token, error.expected) from None
    return result


def terminals_after(tokens: list[Token]) -> set[str]:
    """What may follow the start of a statement. Nothing, if it already has a syntax error."""
    parser = grammar().parse_interactive("", start="file")
    try:
        for token in tokens:
            kind = token.type
            if kind == "UNCLOSED":
                kind = "LPAR" if token.value.text == "(" else "LSQB"
            parser.feed_token(make_token(kind, token.value))
    except UnexpectedToken:
        return set()
    return set(parser.accepts())  # type: ignore[no-untyped-call]


def _end_of(source: Source) -> Token:
    end = len(source.text.rstrip())
    return make_token("$END", Place(source, end, end))


def _feed(parser: InteractiveParser, tokens: list[Token], at: int) -> Any:
    token = tokens[at]
    if token.type == "NAME" and (word := token.value.text) in KEYWORDS:
        if _accepts(parser, word.upper()) and _is_keyword(word, tokens[at + 1 : at + 3]):
            token.type = word.upper()
    elif token.type == "STRING" and "\ufffd" in token.value.text:
        token.type = "STRAY"
    return parser.feed_token(token)


def _is_keyword(word: str, after: list[Token]) -> bool:
    """False where `each` or `not` may be a `let` of that name, as in `each MW` or `not * 2`."""
    if word == "up":  # alone, it is a service's direction
        return after[0].type not in ("_END", "_RBRACE", "$END")
    if word not in _OPERANDS:
        return True
    if after[0].type != "NAME":
        return after[0].type in _OPERANDS[word]
    text = after[0].value.text
    return after[1].type == "LPAR" or (text not in RESERVED and units.find_unit(text) is None)


def _accepts(parser: InteractiveParser, terminal: str) -> bool:
    return terminal in parser.choices()  # type: ignore[no-untyped-call]


def _statement_start(tokens: list[Token], at: int) -> int:
    while at > 0 and tokens[at - 1].type not in ("_END", "_LBRACE"):
        at -= 1
    return at


def _statement_end(tokens: list[Token], start: int, at: int) -> int:
    """The token that ends a broken statement, past any block or unclosed list in it."""
    depth, brackets = 0, sum(map(bracket_step, tokens[start:at]))
    unclosed = any(token.type == "UNCLOSED" for token in tokens[start : at + 1])
    while (kind := tokens[at].type) != "$END":
        if depth == 0 and kind == "_RBRACE":
            break
        if depth == 0 and kind == "_END" and brackets <= 0:
            runs_on = tokens[at - 1].type in ("COMMA", "UNCLOSED")
            runs_on |= tokens[at + 1].type in ("NUMBER", "SIGN", "LSQB", "RSQB", "RPAR")
            if not (unclosed and runs_on):
                break
        brackets += bracket_step(tokens[at])
        unclosed |= kind == "UNCLOSED"
        depth += (kind == "_LBRACE") - (kind == "_RBRACE")
        at += 1
    return at


def _put_broken(parser: InteractiveParser, tokens: list[Token]) -> None:
    """Unwind to the start of the statement, and put BROKEN in its place."""
    state = parser.parser_state
    while not _accepts(parser, "BROKEN"):
        state.state_stack.pop()
        state.value_stack.pop()
    named = ("NAME", "STRING", *(keyword.upper() for keyword in KEYWORDS))
    words = tuple(name_at(token.value).text for token in tokens if token.type in named)
    parser.feed_token(make_token("BROKEN", syntax.Broken(tokens[0].value, words)))
