"""The bytes of a data file."""

from pathlib import Path

from ufls_dsl.diagnostics import InputError
from ufls_dsl.series.cells import check_bytes


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError.of(f"{path} is a folder", "name a file in it")
        if not path.is_file():
            raise InputError.of(f"cannot find the file {path}", "check the name and the folder")
        check_bytes(path.name, path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError.of(f"cannot read {path}: {error.strerror}") from None
