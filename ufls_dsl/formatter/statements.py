"""Groups a file's pieces into statements, with the comments and line ends that lie among them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ufls_dsl.formatter.pieces import TRIVIA, Piece
from ufls_dsl.language.tokens import BRACKETS


@dataclass
class Statement:
    head: list[Piece]  # all of it, or all that stands before its `{`
    body: "list[Statement | Piece] | None" = None

    @property
    def is_one_line(self) -> bool:
        return all(
            item.is_one_line if isinstance(item, Statement) else item.kind not in TRIVIA
            for item in (*self.head, *(self.body or ()))
        )


def statements_of(pieces: Iterable[Piece]) -> list[Statement | Piece]:
    return _body(_with_braces_raised(pieces))


def _with_braces_raised(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Each `{` straight after its heading. Comments that stood between them follow it."""
    waiting: list[Piece] = []
    for piece in pieces:
        if piece.kind in TRIVIA:
            waiting.append(piece)
            continue
        if piece.kind != "_LBRACE":
            yield from (*waiting, piece)
        else:
            yield piece
            if any(one.kind == "COMMENT" for one in waiting):
                yield from waiting
        waiting = []
    yield from waiting


def _body(pieces: Iterator[Piece]) -> list[Statement | Piece]:
    """Reads up to the `}` that ends the block, or to the end of the file."""
    items: list[Statement | Piece] = []
    statement, brackets = None, 0
    for piece in pieces:
        if piece.kind == "_RBRACE":
            break
        if piece.kind == "_LBRACE" and statement is not None:
            statement.body = _body(pieces)
            statement = None
        elif piece.kind == "_END":
            statement = None
        elif piece.kind in TRIVIA and not brackets:
            items.append(piece)
            statement = None
        else:
            if statement is None:
                items.append(statement := Statement([]))
            statement.head.append(piece)
            brackets += (piece.kind in BRACKETS) - (piece.kind in BRACKETS.values())
    return items
