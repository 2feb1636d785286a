"""Run a command, and turn whatever stops it into a message and an exit code."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from importlib import import_module

from ufls_dsl.cli.arguments import with_explicit_prices
from ufls_dsl.cli.exit_codes import ExitCode
from ufls_dsl.cli.overrides import as_typed
from ufls_dsl.cli.streams import GuardedStream
from ufls_dsl.diagnostics import InputError


def dispatch(parser: ArgumentParser, argv: Sequence[str]) -> int:
    try:
        arguments = parser.parse_args(with_explicit_prices(argv))
        if arguments.command is None:
            parser.print_help(sys.stderr)
            return ExitCode.BAD_INPUT.value
        arguments.command_line = [parser.prog, *argv]
        return _run(arguments).value
    except SystemExit as stop:  # from argparse, which has said why
        return int(stop.code or 0)
    except KeyboardInterrupt:
        GuardedStream(sys.stderr).write("Interrupted.\n")
        return ExitCode.INTERRUPTED.value
    finally:
        GuardedStream(sys.stdout).flush()
        GuardedStream(sys.stderr).flush()


def _run(arguments: Namespace) -> ExitCode:
    from ufls_dsl.cli.output import Output

    output = Output()
    try:
        command = import_module(f"ufls_dsl.cli.{arguments.command}_command")
        code: ExitCode = command.run(arguments, output)
        return code
    except InputError as error:
        output.diagnose(as_typed(diagnostic, arguments) for diagnostic in error.diagnostics)
    except OSError as error:
        place = f": {error.filename}" if error.filename else ""
        output.diagnose(InputError.of(f"{error.strerror or error}{place}").diagnostics)
    except MemoryError:
        hint = "shorten the horizon or `integer_window`, or use fewer scenarios"
        output.diagnose(InputError.of("there is not enough memory", hint).diagnostics)
        return ExitCode.NO_ANSWER
    return ExitCode.BAD_INPUT
