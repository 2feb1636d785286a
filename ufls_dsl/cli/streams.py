"""Standard output and standard error, when they are closed, full or shared with a solver."""

import ctypes
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import IO, Any

_STDOUT, _STDERR = 1, 2


class GuardedStream:
    """A stream that discards its output once a write has failed.

    A closed pipe, as from `head`, changes neither the result files nor the exit code. Any
    other failure is raised if the stream is `essential`.
    """

    def __init__(self, stream: IO[str] | None, *, essential: bool = False) -> None:
        self._stream, self._essential = stream or io.StringIO(), essential

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, content: str) -> None:
        try:
            if content:
                self._stream.write(content)
            self._stream.flush()
        except OSError as error:
            # Python would fail again on what is left in the buffer, and change the exit code.
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
            if self._essential and not isinstance(error, BrokenPipeError):
                raise OSError(error.errno, error.strerror, "standard output") from None

    def flush(self) -> None:
        self.write("")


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
