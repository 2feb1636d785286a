"""Standard output and standard error, when they are closed, full or shared with a solver."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import IO

_STDOUT, _STDERR = 1, 2


def flush_or_discard(stream: IO[str] | None) -> None:
    """Leave nothing in the buffer: Python would fail on it at exit, and change the exit code."""
    try:
        if stream is not None:
            stream.flush()
    except OSError:
        assert stream is not None
        discard(stream)


def discard(stream: IO[str]) -> None:
    """Send what is still to be written to `stream` nowhere."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Keep standard output clean while solvers run. Some print banners from C."""
    try:
        saved = os.dup(_STDOUT)
        os.dup2(_STDERR, _STDOUT)
    except OSError:  # one of them is closed
        yield
        return
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        with suppress(OSError, TypeError, AttributeError):  # no C library by this name on Windows
            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, _STDOUT)
        os.close(saved)
