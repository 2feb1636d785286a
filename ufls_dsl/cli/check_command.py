"""`ufls check`: judge a dispatch against a model's frequency limits, and mend it if asked."""

from argparse import Namespace
from contextlib import ExitStack

import ufls_dsl
from ufls_dsl.cli.exit_codes import ExitCode, exit_code
from ufls_dsl.cli.loading import load_model
from ufls_dsl.cli.output import Output
from ufls_dsl.cli.pages import write_page
from ufls_dsl.ir import Model
from ufls_dsl.reports.terminal.reports import check_report
from ufls_dsl.results.data.check import Check
from ufls_dsl.results.figures.check_figures import check_json
from ufls_dsl.results.folder.checks import claim_check_folder, save_check


def run(arguments: Namespace, output: Output) -> ExitCode:
    """The exit code is for the dispatch as it was given, even if it has been mended."""
    model = load_model(arguments, output)
    if arguments.out is not None:
        claim_check_folder(arguments.out)
    check = _checked(model, arguments, output)
    try:
        if arguments.out is not None:
            with output.waiting("Saving"):
                save_check(check, arguments.out)
    finally:
        # A long check is worth showing even if it could not be saved.
        if arguments.json:
            output.show_text(check_json(check))
        else:
            output.show(check_report(check))
    if arguments.out is not None:
        write_page(check, arguments.out, output)
    return exit_code("checked", check.secure)


def _checked(model: Model, arguments: Namespace, output: Output) -> Check:
    """The steps are counted once as they are checked, and then again as they are mended."""
    with ExitStack() as bars:
        bar, to_mend = bars.enter_context(output.counting("Checking", "steps")), arguments.mend

        def advance(done: int, total: int) -> None:
            nonlocal bar, to_mend
            bar(done, total)
            if to_mend and done == total:
                bars.close()
                bar, to_mend = bars.enter_context(output.counting("Mending", "steps")), False

        return ufls_dsl.check(model, arguments.dispatch, mend=arguments.mend, progress=advance)
