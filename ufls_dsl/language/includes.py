"""Parses a model file together with the files that it includes."""

import os
from collections.abc import Callable
from pathlib import Path

from ufls_dsl.diagnostics import Span
from ufls_dsl.language import limits, syntax
from ufls_dsl.language.document import Document
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.parser import parse_file
from ufls_dsl.language.source import Place, Source, read_source

Read = Callable[[Path, int, Span | None], Source]  # as `read_source`; an editor has unsaved text


def read_statements(
    source: Source, log: Log, read: Read = read_source
) -> tuple[Document, list[syntax.Node]]:
    """An empty document, and the statements that are still to be added to it."""
    document = Document(Place(source, 0, 0))
    return document, _Includes(document, log, read).expand(source)


class _Includes:
    """Puts each file's statements in place of its `include`. A file is read only once."""

    def __init__(self, document: Document, log: Log, read: Read) -> None:
        self._document, self._log, self._read = document, log, read
        self._open: dict[str, str] = {}  # real path → name, from the main file inwards
        self._done: set[str] = set()
        self._budget = limits.FILE_BYTES

    def expand(self, source: Source) -> list[syntax.Node]:
        real = os.path.realpath(source.name)
        self._open[real] = Path(source.name).name
        self._done.add(real)
        self._budget -= len(source.text)
        statements: list[syntax.Node] = []
        try:
            for statement in parse_file(source, self._log):
                if isinstance(statement, syntax.Include):
                    with self._log.attempt():
                        statements += self._include(statement)
                else:
                    statements.append(statement)
        finally:
            del self._open[real]
        return statements

    def _include(self, include: syntax.Include) -> list[syntax.Node]:
        place = include.place
        path = place.source.locate(include.path.replace("\0", "\ufffd"))
        real = os.path.realpath(path)
        if real in self._open:
            names = list(self._open.values())[list(self._open).index(real) :]
            raise place.error(
                f"these files include one another: {' → '.join([*names, names[0]])}",
                "remove one of the `include` lines",
            )
        if real in self._done:
            return []
        was_incomplete, self._document.incomplete = self._document.incomplete, True
        if len(self._open) > limits.INCLUDE_DEPTH or len(self._done) >= limits.FILES:
            raise place.error(
                f"a model may have {limits.FILES} files, included {limits.INCLUDE_DEPTH} deep",
                "merge some of the files",
            )
        source = self._read(path, max(self._budget, 0), place.span)
        source.frames = place.source.frames
        self._document.incomplete = was_incomplete
        return self.expand(source)
