"""Writing that a crash cannot tear, and a lock that a crash cannot leave behind."""

import errno
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from ufls_dsl.diagnostics import InputError

LOCK = ".lock"


@contextmanager
def writing(path: Path, if_full: str = "free some space and try again") -> Iterator[None]:
    """Turn the system's refusal into an error in the user's terms."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise InputError.of(f"cannot write `{path}`: the disk is full", if_full) from error
        raise InputError.of(f"cannot write `{path}`: {error.strerror or error}") from error


def write_atomically(path: Path, content: str | bytes | Iterable[bytes]) -> None:
    """A reader sees the old file or the new one, never a part. Text is written as UTF-8."""
    with writing(path):
        replace_file(path, content.encode() if isinstance(content, str) else content)


def replace_file(path: Path, content: bytes | Iterable[bytes]) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        with draft.open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
        sync_folder(path.parent)
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)


def write_at(path: Path, offset: int, content: bytes) -> None:
    """Replace all that follows `offset`, and wait for the disk. If that fails, it ends there."""
    path.touch()
    with path.open("r+b", buffering=0) as file:
        try:
            file.truncate(offset)
            file.seek(offset)
            rest = memoryview(content)
            while rest:
                rest = rest[file.write(rest) :]
            os.fsync(file.fileno())
        except BaseException:
            file.truncate(offset)
            raise


def sync_folder(folder: Path) -> None:
    """Make the names in a folder outlast a power cut, where the system allows it."""
    with suppress(OSError):  # Windows cannot open a folder, and some file systems cannot sync one
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def lock_folder(folder: Path) -> BaseFileLock:
    """Create the folder and hold it against other writers, until released or the process ends."""
    if folder.exists() and not folder.is_dir():
        raise InputError.of(f"`{folder}` is a file, not a folder", "choose another `--out`")
    lock = FileLock(folder / LOCK, thread_local=False)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        sync_folder(folder.parent)
        try:
            with warnings.catch_warnings(action="ignore"):  # of a file system with no flock
                lock.acquire(timeout=0.2)  # there, a first try only clears a dead run's lock
        except Timeout:
            raise InputError.of(
                f"another run is writing to `{folder}`",
                "wait for it to end, or choose another `--out`",
            ) from None
    return lock


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    lock = lock_folder(folder)
    try:
        yield
    finally:
        lock.release()
