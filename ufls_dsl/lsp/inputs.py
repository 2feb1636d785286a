"""What a check reads: unsaved text before files, and each data file once until it changes."""

import os
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from ufls_dsl.diagnostics import InputError, Span
from ufls_dsl.language import limits, syntax
from ufls_dsl.language.assembly.data import DataFiles
from ufls_dsl.language.rows import Tables
from ufls_dsl.language.source import Source, check_size, read_source
from ufls_dsl.language.values import FileColumn, TableFile
from ufls_dsl.lsp.buffers import Buffer
from ufls_dsl.series import Column, Samples
from ufls_dsl.series.records import Records

_DATA_FILES_KEPT = 256


def stamp(path: Path) -> object:
    """A value that changes when the file does, or when it comes or goes."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


@lru_cache(maxsize=_DATA_FILES_KEPT)
def _readers(path: Path) -> dict[object, tuple[DataFiles, Tables]]:
    """By the file's stamp, of which only the latest is kept."""
    return {}


class Inputs:
    """Notes each file that it gives out, so as to tell later whether any has changed."""

    def __init__(self, buffers: Iterable[Buffer]) -> None:
        self.buffers = {buffer.real: buffer for buffer in buffers}
        self.included_at: dict[str, Span] = {}  # by the name of the included file
        self.columns: dict[tuple[str, int], list[str]] = {}  # of the table on each file's line
        self._texts: dict[str, str | None] = {}  # None for a file that was not open
        self._stamps: dict[Path, object] = {}

    def have_changed(self, buffers: Iterable[Buffer]) -> bool:
        texts = {buffer.real: buffer.text for buffer in buffers}
        return any(texts.get(real) != text for real, text in self._texts.items()) or any(
            stamp(path) != then for path, then in self._stamps.items()
        )

    def watch(self, path: Path) -> object:
        if path not in self._stamps:
            self._stamps[path] = stamp(path)
        return self._stamps[path]

    def read(
        self, path: Path, budget: int = limits.FILE_BYTES, named_at: Span | None = None
    ) -> Source:
        real = os.path.realpath(path)
        buffer = self.buffers.get(real)
        self._texts[real] = None if buffer is None else buffer.text
        if named_at is not None:
            self.included_at[str(path)] = named_at
        if buffer is not None:
            check_size(str(path), len(buffer.text), budget, named_at)
            return Source(str(path), buffer.source.text, path.parent)
        if self.watch(path) is not None and not (path.is_file() or path.is_dir()):
            # Reading a pipe or a terminal would stall the server, or take its own messages.
            raise InputError.of(f"`{path}` is not a regular file", "name a `.ufls` file", named_at)
        return read_source(path, budget, named_at)

    def readers(self, path: object) -> tuple[DataFiles, Tables]:
        file = Path(str(path))
        kept, now = _readers(file), self.watch(file)
        if now not in kept:
            kept.clear()
            kept[now] = DataFiles(), Tables()
        return kept[now]


class KeptColumns(DataFiles):
    def __init__(self, inputs: Inputs) -> None:
        super().__init__()
        self._inputs = inputs

    def column(self, term: FileColumn, timezone: str) -> Column:
        return self._kept(term).column(term, timezone)

    def samples(self, term: FileColumn, timezone: str) -> Samples:
        return self._kept(term).samples(term, timezone)

    def _kept(self, term: FileColumn) -> DataFiles:
        kept, _ = self._inputs.readers(term.path)
        kept.errors = self.errors  # they point into the text, which has moved on
        return kept


class KeptTables(Tables):
    def __init__(self, inputs: Inputs) -> None:
        super().__init__()
        self._inputs = inputs

    def read(self, table: TableFile, columns: Collection[syntax.Member]) -> Records:
        _, kept = self._inputs.readers(table.path)
        span = table.place.span
        try:
            records = kept.read(table, columns)
        except InputError:  # perhaps a column's name is half typed
            with suppress(InputError):
                self._inputs.columns[span.file, span.line] = kept.read(table, ()).names
            raise
        self._inputs.columns[span.file, span.line] = records.names
        return records
