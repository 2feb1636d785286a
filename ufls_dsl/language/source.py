"""The text of a model, and places in it."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ufls_dsl.diagnostics import Diagnostic, InputError, Span
from ufls_dsl.language import limits
from ufls_dsl.language.mistakes import closest
from ufls_dsl.text_encoding import decode

if TYPE_CHECKING:
    from ufls_dsl.series.frames import Frame


@dataclass(eq=False, repr=False)
class Source:
    """`name` is what messages call the text. Paths in it are relative to `folder`.

    `frames` are the pandas objects that stand in for data files, by the name that it gives them.
    """

    name: str
    text: str
    folder: Path = Path()
    frames: Mapping[str, "Frame"] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.text = re.sub(r"\r+\n?", "\n", self.text.removeprefix("\ufeff"))

    @cached_property
    def _lines(self) -> tuple[list[int], list[str]]:
        starts = [0, *(match.end() for match in re.finditer("\n", self.text))]
        return starts, self.text.split("\n")

    def span(self, start: int, end: int, cells: str = "") -> Span:
        """The stretch from `start` to `end`, or to the end of its first line."""
        starts, lines = self._lines
        line = bisect_right(starts, start) - 1
        column = start - starts[line] + 1
        end_column = max(min(column + end - start, len(lines[line]) + 1), column + 1)
        return Span(
            file=self.name,
            line=line + 1,
            column=column,
            end_column=end_column,
            text=lines[line],
            cells=cells,
        )

    def place_of(self, span: Span) -> "Place":
        starts, lines = self._lines
        start, length = starts[span.line - 1], len(lines[span.line - 1])
        return Place(self, start + span.column - 1, start + min(span.end_column - 1, length))

    def locate(self, written: str) -> Path:
        """The file that a path in this text names. Backslashes count as separators."""
        path = Path(written.replace("\\", "/"))
        return path.expanduser() if written.startswith("~/") else self.folder / path


class CellAddress(NamedTuple):
    file: str
    row: int
    column: str  # empty for the row as a whole


def describe_cells(cells: tuple[CellAddress, ...]) -> str:
    rows: dict[str, dict[str, None]] = {}
    for file, row, column in cells:
        rows.setdefault(f"{file}, row {row}", {}).update({f"`{column}`": None} if column else {})
    return "; ".join(
        f"{row}, column{'s' * (len(columns) > 1)} {', '.join(columns)}" if columns else row
        for row, columns in rows.items()
    )


class Place(NamedTuple):
    """A stretch of a source. It is cheap to make, and becomes a `Span` only when needed."""

    source: Source
    start: int
    end: int
    cells: tuple[CellAddress, ...] = ()  # of tables, from which the value here was made

    @property
    def span(self) -> Span:
        return self.source.span(
            self.start, self.end, describe_cells(self.cells) if self.cells else ""
        )

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    def to(self, last: "Place") -> "Place":
        return Place(self.source, self.start, last.end)

    def reading(self, cells: tuple[CellAddress, ...]) -> "Place":
        return Place(self.source, self.start, self.end, cells)

    def error(self, message: str, hint: str, *related: "Place") -> InputError:
        others = tuple(place.span for place in related if place != self)
        return InputError([Diagnostic(message=message, hint=hint, span=self.span, related=others)])


def composed(name: str) -> str:
    """A name in one spelling, however its accents were typed."""
    return name if name.isascii() else unicodedata.normalize("NFC", name)


def read_source(
    path: Path, budget: int = limits.FILE_BYTES, named_at: Span | None = None
) -> Source:
    """Read a model file of at most `budget` bytes, in whichever encoding it was saved."""
    return source_of(path, read_file(path, budget, named_at), named_at)


def read_file(path: Path, budget: int = limits.FILE_BYTES, named_at: Span | None = None) -> bytes:
    try:
        if path.is_dir():
            raise InputError.of(f"`{path}` is a folder", "name a `.ufls` file in it", named_at)
        with path.open("rb") as file:
            raw = file.read(budget + 1)
    except FileNotFoundError:
        hint = "check the path" + (", which is relative to this file" if named_at else "")
        if (near := closest(path.name, _models_beside(path))) is not None:
            hint = f"did you mean `{near}`?"
        raise InputError.of(f"cannot find the file `{path}`", hint, named_at) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        hint = "check the path and its permissions"
        raise InputError.of(f"cannot read `{path}`: {reason}", hint, named_at) from None
    check_size(str(path), len(raw), budget, named_at)
    return raw


def source_of(path: Path, raw: bytes, named_at: Span | None = None) -> Source:
    try:
        text, guessed = decode(f"`{path}`", raw)
    except InputError as error:
        raise error.updated(span=named_at) from None
    if guessed:  # a legacy code page does no harm in comments; elsewhere the parser refuses it
        text = re.sub(r"[^\x00-\x7f]", "\ufffd", text)
    return Source(str(path), text, path.parent)


def _models_beside(path: Path) -> list[str]:
    return sorted(other.name for other in path.parent.glob("*.ufls") if other.name != path.name)


def check_size(name: str, size: int, budget: int, named_at: Span | None = None) -> None:
    if size > budget:
        raise InputError.of(
            f"`{name}` takes the model past the limit of {limits.FILE_BYTES // 10**6} MB of text",
            "keep long series in data files, and read them with `csv(...)`",
            named_at,
        )
