"""`ufls fmt`: lay out model files in one style."""

import os
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from ufls_dsl.cli.exit_codes import ExitCode
from ufls_dsl.cli.output import Output
from ufls_dsl.diagnostics import InputError
from ufls_dsl.formatter import format_file
from ufls_dsl.reports.terminal.layout import text


def run(arguments: Namespace, output: Output) -> ExitCode:
    """A file with a mistake does not stop the others."""
    changed = failed = False
    for path in dict.fromkeys(file for named in arguments.files for file in _files_in(named)):
        try:
            if format_file(path, write=not arguments.check):
                changed = True
                done = "Would format" if arguments.check else "Formatted"
                output.show(text(f"{done} {path}"), wrap=False)
        except InputError as error:
            failed = True
            output.diagnose(error.diagnostics)
    if failed:
        return ExitCode.BAD_INPUT
    return ExitCode.NOT_FORMATTED if changed and arguments.check else ExitCode.DONE


def _files_in(path: Path) -> Iterator[Path]:
    """A folder stands for the models in it and under it, apart from hidden ones."""
    found = []
    for folder, folders, names in os.walk(path):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        visible = (name for name in sorted(names) if not name.startswith("."))
        found += [Path(folder, name) for name in visible if name.lower().endswith(".ufls")]
    if path.is_dir() and not found:
        raise InputError.of(f"there is no `.ufls` file in `{path}`", "check the path")
    yield from found or [path]
