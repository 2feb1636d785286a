"""Takes a data file out of a gzip or zip archive."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath

from ufls_dsl.diagnostics import InputError
from ufls_dsl.series import cells

_DATA_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}


def unpacked(file: str, data: bytes, member: str | None) -> bytes:
    """The contents of the file inside an archive. Any other file is returned unchanged."""
    try:
        if data.startswith(b"PK") and (
            file.lower().endswith(".zip") or zipfile.is_zipfile(io.BytesIO(data))
        ):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                    with archive.open(_choose(file, archive.namelist(), member)) as stream:
                        return _limited(file, stream.read)
        if member is not None:
            raise InputError.of(f"{file} is not a zip archive", "remove `member`")
        if data.startswith(b"\x1f\x8b"):
            with gzip.open(io.BytesIO(data)) as packed:
                return _limited(file, packed.read)
    except (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error):
        raise InputError.of(
            f"{file} cannot be unpacked: it is damaged, has a password or uses a rare format",
            "download it again, or unpack it and name the file inside",
        ) from None
    return data


def _limited(file: str, read: Callable[[int], bytes]) -> bytes:
    if len(data := read(cells.MAX_FILE_BYTES + 1)) > cells.MAX_FILE_BYTES:
        raise InputError.of(
            f"{file} unpacks to more than the limit of {cells.MAX_FILE_BYTES / 1e6:,.0f} MB",
            cells.SIZE_HINT,
        )
    return data


def _choose(file: str, listed: list[str], member: str | None) -> str:
    names = [
        name
        for name in listed
        if not name.endswith("/") and not PurePosixPath(name).name.startswith(".")
    ]
    if not names:
        raise InputError.of(f"{file} holds no files")
    if member is None:
        found = [name for name in names if name.lower().endswith(_DATA_SUFFIXES)] or names
    else:
        found = [name for name in names if name == member] or [
            name for name in names if PurePosixPath(name).name.casefold() == member.casefold()
        ]
    if len(found) != 1:
        problem = "holds several files" if found else f"holds no file `{member}`"
        choices = ", ".join(f"`{name}`" for name in names[:12]) + ", …" * (len(names) > 12)
        raise InputError.of(f"{file} {problem}", f"set `member` to one of {choices}")
    return found[0]
