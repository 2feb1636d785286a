"""`ufls compile`: check and compile a model, and solve it if a result is asked for."""

from argparse import Namespace

from rich.console import Group

import ufls_dsl
from ufls_dsl.cli.exit_codes import ExitCode, exit_code
from ufls_dsl.cli.loading import load_model
from ufls_dsl.cli.output import Output
from ufls_dsl.cli.pages import write_page
from ufls_dsl.reports.terminal.reports import search_section, solve_report, structure_report
from ufls_dsl.results.figures.documents import result_document
from ufls_dsl.results.folder.storing import claim_folder, save_result


def run(arguments: Namespace, output: Output) -> ExitCode:
    model = load_model(arguments, output)
    with output.waiting("Compiling"):
        compiled = ufls_dsl.compile(model)
    if arguments.out is not None:
        claim_folder(arguments.out)
    if arguments.export is not None:
        with output.waiting("Exporting"):
            compiled.export(arguments.export)
        output.say(f"Wrote {arguments.export}")
    if not (
        arguments.report or arguments.json or arguments.out or arguments.prices or arguments.verbose
    ):
        output.show(structure_report(compiled.structure()))
        output.say("Nothing was solved. Add --report for the schedule.")
        return ExitCode.DONE

    with output.solving(model.solve.gap, model.currency) as watch:
        result = ufls_dsl.solve(compiled, prices=arguments.prices, progress=watch)
    try:
        if arguments.out is not None:
            save_result(result, arguments.out)
    finally:
        # A long solve is worth showing even if it could not be saved.
        if arguments.json:
            output.show_json(result_document(result))
        else:
            output.show(solve_report(result))
            if arguments.verbose:
                output.show(Group("", search_section(result)))
    if arguments.out is not None:
        write_page(result, arguments.out, output, compiled.structure())
    return exit_code(result.status, result.secure)
