"""Writes an importer's files: all of them or none, and never over one that exists."""

from collections.abc import Mapping
from pathlib import Path

from ufls_dsl.diagnostics import InputError


def write_new(files: Mapping[Path, str]) -> None:
    made: list[Path] = []
    try:
        for path in files:
            if path.exists() or path.is_symlink():
                hint = "choose another name, or delete it first"
                raise InputError.of(f"{path} already exists", hint)
        for path, text in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("x", encoding="utf-8") as file:
                made.append(path)
                file.write(text)
    except BaseException as error:
        for each in made:
            each.unlink()
        if isinstance(error, OSError):
            raise InputError.of(f"cannot write {path}: {error.strerror}") from None
        raise
