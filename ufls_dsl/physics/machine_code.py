"""The search simulates thousands of faults a second, so the inner loops are compiled by numba.

numba's own cache watches only the file of each function, though the machine code includes every
function that it calls. It also trusts what it reads, and raises if it cannot write.
"""

import hashlib
import inspect
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """At its first call. The result is kept on disk, if there is anywhere to write it.

    It is compiled again after any change in `physics/`, or in the function's own folder.
    """
    dispatcher: Any = njit(error_model="numpy")(function)
    with suppress(RuntimeError, OSError):  # there is nowhere to write
        folders = Path(__file__).parent, Path(inspect.getfile(function)).parent
        dispatcher._cache = _Cache(function, b"".join(map(_digest_of_sources, folders)))
    return cast(Function, dispatcher)


@cache
def _digest_of_sources(folder: Path) -> bytes:
    sources = (path.read_bytes() for path in sorted(folder.glob("[!.]*.py")))
    return hashlib.sha256(b"\0".join(sources)).digest()


class _Cache(FunctionCache):
    def __init__(self, function: Callable[..., Any], stamp: bytes) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        self._cache_file: Any = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, sig: object, data: object) -> None:
        with suppress(OSError):  # the next run compiles it again
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]


class _CheckedFiles:
    """The cache of one function. An entry that is stale or damaged counts as absent."""

    def __init__(self, folder: str, name: str, stamp: bytes) -> None:
        self._files, self._stamp = IndexDataCacheFile(folder, name, stamp), stamp

    def load(self, key: object) -> object:
        with suppress(Exception):  # unpickling a damaged file can raise anything
            checksum, code = self._files.load(key)
            if checksum == self._checksum(key, code):
                return pickle.loads(code)
        return None

    def save(self, key: object, data: object) -> None:
        code = dumps(data)
        entry = self._checksum(key, code), code
        try:
            self._files.save(key, entry)
        except Exception:  # the index may be damaged
            self.flush()
            self._files.save(key, entry)

    def flush(self) -> None:
        self._files.flush()

    def _checksum(self, key: object, code: bytes) -> bytes:
        """With the stamp, since numba writes a new index before it replaces the old code."""
        return hashlib.sha256(self._stamp + repr(key).encode() + code).digest()
