"""Formats a file in place. It keeps its encoding, line ends, owner and permissions."""

import os
import re
import stat
import tempfile
from collections import Counter
from contextlib import suppress
from pathlib import Path

from ufls_dsl.diagnostics import InputError
from ufls_dsl.formatter.layout import format_source
from ufls_dsl.formatter.pieces import pieces_of
from ufls_dsl.language.source import Source, read_file, source_of
from ufls_dsl.text_encoding import decode, marked_encoding

_MARK = "\ufeff"


def format_file(path: Path, *, write: bool = True) -> bool:
    """Whether the file was out of style. Raises InputError, and leaves it be, on any trouble."""
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise InputError.of(f"`{path}` is not a regular file", "name a `.ufls` file")
    old = read_file(path)
    new = _formatted(path, old)
    if write and new != old:
        try:
            _replace(path, old, new)
        except OSError as error:
            message = f"cannot write `{path}`: {error.strerror or error}"
            raise InputError.of(message, "the file is as it was") from None
    return new != old


def as_before(formatted: str, before: str) -> str:
    """`formatted`, with the byte-order mark and the commonest line end of `before`."""
    ends = Counter(re.findall(r"\r\n|\r(?!\r\n)|\n", before)) or Counter("\n")
    mark = _MARK if before.startswith(_MARK) else ""
    return mark + formatted.replace("\n", ends.most_common(1)[0][0])


def _formatted(path: Path, raw: bytes) -> bytes:
    source, encoding = source_of(path, raw), marked_encoding(raw) or "utf-8"
    text, is_guess = decode(path.name, raw)
    if is_guess:  # a legacy code page parses only in comments, whose bytes are carried over
        pieces_of(source)
        encoding = "ascii"
        text = decode(path.name, raw, "latin-1")[0]
        text = text.encode("latin-1").decode(encoding, "surrogateescape")
    before = raw.decode(encoding, "surrogateescape")
    formatted = as_before(format_source(Source(source.name, text)), before)
    return formatted.encode(encoding, "surrogateescape")


def _replace(path: Path, old: bytes, new: bytes) -> None:
    """A crash leaves the old text or the new. A symbolic link goes on pointing at the file."""
    target = path.resolve()
    status = target.stat()
    if not (status.st_mode & 0o222 and os.access(target, os.W_OK)):
        raise InputError.of(f"`{path}` is read-only", "make it writable, or leave it out")
    handle, name = tempfile.mkstemp(prefix=".ufls-fmt-", suffix=".tmp", dir=target.parent)
    draft = Path(name)
    try:
        with open(handle, "wb") as file:  # noqa: PTH123
            file.write(new)
            file.flush()
            os.fsync(handle)
        for owner in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(AttributeError, OSError):  # only root may give a file away
                os.chown(draft, *owner)
        draft.chmod(stat.S_IMODE(status.st_mode))
        if target.read_bytes() != old:
            raise InputError.of(f"`{path}` changed while it was being formatted", "run this again")
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)
