"""A file as its words, signs, comments and line ends, and which of those touch the one before."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from ufls_dsl.language import syntax, units
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.parser import parse_with_tokens
from ufls_dsl.language.source import Place, Source
from ufls_dsl.language.tokens import BRACKETS, scan

TRIVIA = ("COMMENT", "NEWLINE")
_VALUE_ENDS = ("NUMBER", "DATE", "STRING", "NAME", "PATH", "QUANTITY", *BRACKETS.values())


@dataclass(slots=True)
class Piece:
    kind: str  # a terminal of the grammar, or NEWLINE
    text: str
    place: Place
    touches: bool = False  # no space stands before it


def pieces_of(source: Source) -> list[Piece]:
    """Raises InputError if the text does not parse."""
    log = Log()
    tree, tokens = parse_with_tokens(source, log)
    log.raise_errors()
    keywords = {token.value.start: token.type for token in tokens if token.type != "_END"}
    pieces = [
        Piece(
            "NEWLINE" if place.text == "\n" else keywords.get(place.start, kind), place.text, place
        )
        for kind, place in scan(source)
        if kind != "SPACE"
    ]
    for piece in _touching([piece for piece in pieces if piece.kind not in TRIVIA], tree):
        piece.touches = True
    return pieces


def _touching(code: list[Piece], tree: list[syntax.Node]) -> Iterator[Piece]:
    nodes = list(syntax.walk(tree))
    labels = {node.place.start for node in nodes if isinstance(node, syntax.ComputedName)}
    doubtful = _within_doubtful_lists(nodes)
    for before, piece in pairwise(code):
        is_call = (before.kind, piece.kind) == ("NAME", "LPAR") and piece.place.start not in labels
        is_unquoted_name = before.kind == "NUMBER" and piece.text.startswith("_")  # 215_CT_5
        if (
            is_call
            or before.kind in BRACKETS
            or piece.kind in ("COMMA", "QUANTITY", *BRACKETS.values())
            or (is_unquoted_name and before.place.end == piece.place.start)
        ):
            yield piece
    for before, piece, after in zip(code, code[1:], code[2:], strict=False):
        if piece.kind == "SIGN" and before.kind not in _VALUE_ENDS:
            yield after
        elif piece.text == "/" and units.find_unit(before.text) and units.find_unit(after.text):
            yield from (piece, after)
        elif piece.kind == "COMMA" and piece.place.start in doubtful:
            yield after


def _within_doubtful_lists(nodes: list[syntax.Node]) -> set[int]:
    """The commas of `[1,500, 2,500]` that have no space. To space them would hide its warning."""
    commas = set()
    for node in nodes:
        if isinstance(node, syntax.List) and node.uneven_comma is not None:
            text = node.place.source.text
            ends = (item.place.end for item in node.items)
            commas |= {at for at in ends if text[at] == "," and text[at + 1].isdigit()}
    return commas
