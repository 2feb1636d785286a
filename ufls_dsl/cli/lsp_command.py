"""`ufls lsp`: serve an editor over standard input and output."""

import os
import sys
from argparse import Namespace

from ufls_dsl.cli.exit_codes import ExitCode
from ufls_dsl.cli.output import Output
from ufls_dsl.cli.streams import stdout_to_stderr
from ufls_dsl.diagnostics import InputError


def run(arguments: Namespace, output: Output) -> ExitCode:
    if sys.stdin is None or sys.stdin.isatty():
        hint = "an editor starts it; see docs/how-to/set-up-an-editor.md"
        raise InputError.of("`ufls lsp` talks to an editor, not to a terminal", hint)
    from ufls_dsl.lsp.server import server

    # On a copy of standard output, which the server closes and a stray `print` cannot reach.
    with os.fdopen(os.dup(sys.stdout.fileno()), "wb") as channel, stdout_to_stderr():
        server.start_io(stdout=channel)
    return ExitCode.DONE
