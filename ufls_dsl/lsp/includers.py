"""Finds the files that include a given one."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language import syntax
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.parser import parse_file
from ufls_dsl.language.source import Source
from ufls_dsl.lsp.inputs import Inputs

_FILES_SEARCHED = 200


def includers(path: Path, inputs: Inputs) -> Iterator[Path]:
    """Those that include it directly come first, and among equals those that are open."""
    included: dict[Path, set[str]] = {}
    opened = [buffer.path for buffer in inputs.buffers.values()]
    for file in dict.fromkeys([*opened, *islice(_near(path, inputs), _FILES_SEARCHED)]):
        with suppress(InputError, ValueError):
            source = inputs.read(file)
            names = _named_by(source.text) if "include" in source.text else ()
            included[file] = {os.path.realpath(source.locate(name)) for name in names}
    reached = [os.path.realpath(path)]
    for real in reached:
        for file in (file for file, targets in included.items() if real in targets):
            if os.path.realpath(file) not in reached:
                reached.append(os.path.realpath(file))
                yield file


def _near(path: Path, inputs: Inputs) -> Iterator[Path]:
    """The models in its folder, in the folder above, and in those just below."""
    here = path.parent
    for folder, pattern in ((here, "*.ufls"), (here.parent, "*.ufls"), (here, "*/*.ufls")):
        inputs.watch(folder)
        with suppress(OSError):
            yield from sorted(folder.glob(pattern))


@lru_cache(maxsize=_FILES_SEARCHED * 2)
def _named_by(text: str) -> tuple[str, ...]:
    statements = parse_file(Source("", text), Log())
    return tuple(line.path for line in statements if isinstance(line, syntax.Include))
