"""`ufls check`: judge a dispatch against a model's frequency limits, and mend it if asked."""

from argparse import Namespace

import ufls_dsl
from ufls_dsl.cli.exit_codes import ExitCode
from ufls_dsl.cli.loading import load_model
from ufls_dsl.cli.output import Output
from ufls_dsl.results.figures.check_figures import check_document


def run(arguments: Namespace, output: Output) -> ExitCode:
    """The exit code is for the dispatch as it was given, even if it has been mended."""
    model = load_model(arguments, output)
    with output.counting("Checking", "steps") as advance:
        check = ufls_dsl.check(model, arguments.dispatch, progress=advance)
    output.show_json(check_document(check))
    return ExitCode.DONE if check.secure else ExitCode.NOT_SECURE
