"""Lines to text, with the blank lines tidied and the signs and comments put in columns."""

from dataclasses import dataclass
from itertools import groupby

from rich.cells import cell_len

INDENT = "    "
_BEFORE_COMMENT = 2
_WIDEST_ALIGNED = 80  # a longer line does not push its neighbours' comments out


@dataclass
class Line:
    depth: int
    code: str = ""
    comment: str = ""
    family: tuple[str, ...] = ()  # neighbours of one family have their `=` or `{` in a column
    sign_at: int = 0  # in `code`
    continues: bool = False  # its comment carries on from the end of the line above
    opens: bool = False
    closes: bool = False

    @property
    def is_blank(self) -> bool:
        return not (self.code or self.comment)

    @property
    def indented(self) -> str:
        return INDENT * self.depth + self.code


def as_text(lines: list[Line]) -> str:
    groups = groupby(lines, lambda line: line.is_blank)
    paragraphs = [list(group) for blank, group in groups if not blank]
    written: list[str] = []
    for number, paragraph in enumerate(paragraphs):
        if number and not (paragraphs[number - 1][-1].opens or paragraph[0].closes):
            written.append("")
        _align_signs(paragraph)
        written += _with_comments(paragraph)
    return "".join(f"{line}\n" for line in written)


def _align_signs(paragraph: list[Line]) -> None:
    code = (line for line in paragraph if line.code)
    for (family, _), group in groupby(code, lambda line: (line.family, line.depth)):
        if family:
            widths = [(line, cell_len(line.code[: line.sign_at])) for line in group]
            widest = max(width for _, width in widths)
            for line, width in widths:
                head, rest = line.code[: line.sign_at], line.code[line.sign_at :]
                line.code = head + " " * (widest - width) + rest


def _with_comments(paragraph: list[Line]) -> list[str]:
    widths = (cell_len(line.indented) for line in paragraph if line.code and line.comment)
    shared = max((width for width in widths if width <= _WIDEST_ALIGNED), default=0)
    written, column = [], 0
    for line in paragraph:
        text = line.indented
        if line.code and line.comment:
            column = max(shared, cell_len(text)) + _BEFORE_COMMENT
            text += " " * (column - cell_len(text))
        elif line.continues:
            text = " " * column
        written.append(text + line.comment)
    return written
