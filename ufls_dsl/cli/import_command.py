"""`ufls import`: write a model from a file in another format."""

from argparse import Namespace

from ufls_dsl.cli.exit_codes import ExitCode
from ufls_dsl.cli.output import Output, shell_line
from ufls_dsl.importers.pglib import import_pglib
from ufls_dsl.reports.terminal.layout import text


def run(arguments: Namespace, output: Output) -> ExitCode:
    with output.waiting("Importing"):
        import_pglib(arguments.source, arguments.out)
    output.show(text(f"Wrote {arguments.out}"), wrap=False)
    command = ["ufls-compile", arguments.out, "--report"]
    output.say(f"Next: {shell_line(command)}")
    return ExitCode.DONE
