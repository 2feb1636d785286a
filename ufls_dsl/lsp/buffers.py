"""The files that are open in the editor, and places in them as the protocol counts them."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from lsprotocol import types
from pygls.workspace import PositionCodec

from ufls_dsl.diagnostics import Span
from ufls_dsl.language.source import Place, Source


@dataclass(frozen=True)
class Buffer:
    uri: str
    path: Path
    text: str
    version: int | None = None

    @cached_property
    def real(self) -> str:
        return os.path.realpath(self.path)

    @cached_property
    def source(self) -> Source:
        """With the editor's lines and columns, so no character is dropped."""
        text = re.sub(r"\r\n?", "\n", self.text).replace("\ufeff", " ")
        return Source(str(self.path), re.sub("[\ud800-\udfff]", "\ufffd", text), self.path.parent)


class Coordinates:
    """The editor's columns are in UTF-16 units, unless it has agreed to others."""

    def __init__(self, codec: PositionCodec, buffers: Iterable[Buffer]) -> None:
        self._units = codec.client_num_units
        self._uris = {key: one.uri for one in buffers for key in (one.real, str(one.path))}

    def offset(self, source: Source, position: types.Position) -> int:
        lines = source.text.split("\n")
        if position.line >= len(lines):
            return len(source.text)
        offset, left = sum(len(line) + 1 for line in lines[: position.line]), position.character
        for character in lines[position.line]:
            if (left := left - self._units(character)) < 0:
                break
            offset += 1
        return offset

    def range(self, place: Place) -> types.Range:
        spans = (place.source.span(at, at) for at in (place.start, place.end))
        return types.Range(*(self._position(span, span.column) for span in spans))

    def location(self, span: Span) -> types.Location:
        ends = (self._position(span, column) for column in (span.column, span.end_column))
        return types.Location(self.uri(span.file), types.Range(*ends))

    def uri(self, file: str) -> str:
        """As the editor spells it, if the file is open."""
        real, plain = os.path.realpath(file), Path(os.path.abspath(file))  # noqa: PTH100
        known = self._uris.get(file) or self._uris.get(real)
        return known or (plain if os.path.realpath(plain) == real else Path(real)).as_uri()

    def _position(self, span: Span, column: int) -> types.Position:
        before = span.text[: column - 1]
        return types.Position(
            span.line - 1, len(before) if before.isascii() else self._units(before)
        )
