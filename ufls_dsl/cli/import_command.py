"""`ufls import`: write a model from a file in another format."""

from argparse import Namespace

from ufls_dsl.cli.exit_codes import ExitCode
from ufls_dsl.cli.output import Output, shell_line
from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.importers.pglib import import_pglib
from ufls_dsl.importers.pypsa import import_pypsa
from ufls_dsl.language import parse_quantity
from ufls_dsl.reports.terminal.layout import text


def run(arguments: Namespace, output: Output) -> ExitCode:
    with output.waiting("Importing"):
        warnings = _import(arguments)
    output.diagnose(warnings)
    output.show(text(f"Wrote {arguments.out}"), wrap=False)
    command = ["ufls-compile", arguments.out, "--report"]
    output.say(f"Next: {shell_line(command)}")
    return ExitCode.DONE


def _import(arguments: Namespace) -> tuple[Diagnostic, ...]:
    if arguments.format == "pypsa":
        currency = "EUR" if arguments.currency is None else arguments.currency.upper()
        return import_pypsa(arguments.source, arguments.out, _inertia(arguments.inertia), currency)
    if arguments.inertia or arguments.currency:
        raise InputError.of("`--inertia` and `--currency` are only for `pypsa`", "leave them out")
    import_pglib(arguments.source, arguments.out)
    return ()


def _inertia(options: list[str]) -> dict[str, float]:
    seconds: dict[str, float] = {}
    for option in options:
        carrier, equals, value = (part.strip() for part in option.rpartition("="))
        if not equals or carrier in seconds:
            raise InputError.of(
                f"`--inertia {option}` needs a carrier of its own, `=` and a time",
                "write it like `--inertia gas=5s`, once for each carrier",
            )
        seconds[carrier] = parse_quantity(value, "s", "--inertia")
    return seconds
