"""Statements to lines. The author chooses where lines break, and the formatter all the spaces."""

from rich.cells import cell_len

from ufls_dsl.diagnostics import InputError
from ufls_dsl.formatter.lines import Line, as_text
from ufls_dsl.formatter.pieces import Piece, pieces_of
from ufls_dsl.formatter.statements import Statement, statements_of
from ufls_dsl.language.source import Place, Source
from ufls_dsl.language.tokens import BRACKETS, scan


def format_source(source: Source) -> str:
    """The text in the one style. Raises InputError if it does not parse."""
    trimmed = Source(source.name, "\n".join(map(str.rstrip, source.text.split("\n"))))
    page = _Page()
    page.body(statements_of(pieces_of(trimmed)), 0)
    text = as_text(page.lines)
    if text != source.text and _content(Source(source.name, text)) != _content(trimmed):
        raise InputError.of(
            f"`{source.name}` is left as it is, since formatting would change what it says",
            "this is a fault in the formatter; please report it with the file",
        )
    return text


def _content(source: Source) -> tuple[list[str], list[str]]:
    """The words and signs, and the comments."""
    kept = [(kind, place.text) for kind, place in scan(source) if kind not in ("SPACE", "_END")]
    code = [text for kind, text in kept if kind != "COMMENT"]
    return code, [text for kind, text in kept if kind == "COMMENT"]


class _Page:
    def __init__(self) -> None:
        self.lines = [Line(0)]
        self._comment_column: int | None = None  # in the source, of the last trailing comment

    def body(self, items: list[Statement | Piece], depth: int) -> None:
        may_join = False  # whether a statement may follow on this line, after a `;`
        for item in items:
            if isinstance(item, Piece):
                self._trivia(item, depth)
            else:
                self._statement(item, depth, joins=may_join and item.body is None)
            may_join = isinstance(item, Statement) and item.body is None

    def _statement(self, statement: Statement, depth: int, joins: bool) -> None:
        if joins:
            self.lines[-1].code += ";"
            self.lines[-1].family = ()
        else:
            self._start_line(depth)
        first = self.lines[-1]
        self._head(statement.head, depth, aligned=not joins and statement.body is None)
        last = self.lines[-1]
        if statement.body is None:
            return
        if statement.is_one_line:
            first.family, first.sign_at = ("{", statement.head[0].text), len(first.code)
            first.code += f" {_braced(statement.body)}"
        else:
            last.code += " {"
            last.opens = True
            self.body(statement.body, depth + 1)
            self._start_line(depth)
            self.lines[-1].code, self.lines[-1].closes = "}", True

    def _head(self, pieces: list[Piece], depth: int, aligned: bool) -> None:
        opened: list[int] = []  # the depth of the line on which each open bracket stands
        for piece in pieces:
            line = self.lines[-1]
            if piece.kind in ("COMMENT", "NEWLINE"):
                self._trivia(piece, opened[-1] + 1)
                continue
            if piece.kind in BRACKETS.values():
                outer = opened.pop()
                if not line.code:
                    line.depth, line.closes = outer, True
            elif piece.kind in BRACKETS:
                opened.append(line.depth)
            elif piece.kind == "_EQUALS" and aligned and not opened:
                keyword = "" if pieces[1] is piece else pieces[0].text
                line.family, line.sign_at = ("=", keyword), len(line.code)
            line.code += _spaced(piece) if line.code else piece.text
            line.opens = piece.kind in BRACKETS

    def _trivia(self, piece: Piece, depth: int) -> None:
        line = self.lines[-1]
        if piece.kind == "NEWLINE":
            if not line.comment:
                self._comment_column = None
            self.lines.append(Line(depth))
            return
        line.comment, column = piece.text, _column(piece.place)
        line.continues = not line.code and column == self._comment_column
        self._comment_column = column if line.code or line.continues else None

    def _start_line(self, depth: int) -> None:
        if self.lines[-1].is_blank:
            self.lines.pop()
        self.lines.append(Line(depth))


def _column(place: Place) -> int:
    text = place.source.text
    return cell_len(text[text.rfind("\n", 0, place.start) + 1 : place.start].expandtabs(4))


def _spaced(piece: Piece) -> str:
    return piece.text if piece.touches else f" {piece.text}"


def _braced(body: list[Statement | Piece]) -> str:
    """The body of a block that stands on one line."""
    inner = [
        "".join(map(_spaced, item.head)) + ("" if item.body is None else f" {_braced(item.body)}")
        for item in body
        if isinstance(item, Statement)
    ]
    return f"{{{';'.join(inner)} }}"
