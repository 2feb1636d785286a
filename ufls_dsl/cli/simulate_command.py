"""`ufls simulate`: rolling operation."""

from argparse import Namespace

from rich.console import Group

import ufls_dsl
from ufls_dsl.cli.exit_codes import ExitCode, exit_code
from ufls_dsl.cli.loading import load_model
from ufls_dsl.cli.output import Output, shell_line
from ufls_dsl.cli.pages import write_page
from ufls_dsl.reports.terminal.reports import run_report, search_section
from ufls_dsl.results.figures.documents import run_document
from ufls_dsl.results.folder.manifest import MANIFEST


def run(arguments: Namespace, output: Output) -> ExitCode:
    try:
        code = _simulate(arguments, output)
    except KeyboardInterrupt:
        if not (arguments.out / MANIFEST).exists():
            raise
        code = ExitCode.INTERRUPTED
    if code == ExitCode.INTERRUPTED:
        again = [*arguments.command_line, *(() if arguments.resume else ("--resume",))]
        output.say(f"Interrupted. The steps so far are kept. To finish: {shell_line(again)}")
    return code


def _simulate(arguments: Namespace, output: Output) -> ExitCode:
    model = load_model(arguments, output)
    with output.counting("Simulating", "steps") as advance:
        run = ufls_dsl.simulate(
            model,
            arguments.out,
            resume=arguments.resume,
            on_infeasible=arguments.on_infeasible,
            prices=arguments.prices,
            progress=advance,
        )
    if arguments.json:
        output.show_json(run_document(run))
    else:
        output.show(run_report(run))
        if arguments.verbose:
            output.show(Group("", search_section(run)))
    if run.status != "interrupted":
        write_page(run, arguments.out, output)
    if run.status == "infeasible":
        output.say("To go past such steps, and count them, use --on-infeasible continue.")
    return exit_code(run.status, run.secure)
