"""`ufls report`: the reports again, from a folder of results."""

from argparse import Namespace

from ufls_dsl.cli.exit_codes import ExitCode, exit_code, study_exit_code
from ufls_dsl.cli.output import Output
from ufls_dsl.cli.pages import write_page
from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.reports.terminal.reports import check_report, run_report, solve_report, study_report
from ufls_dsl.results.data.check import Check
from ufls_dsl.results.data.comparison import Comparison
from ufls_dsl.results.data.outcome import Result
from ufls_dsl.results.folder import open_folder


def run(arguments: Namespace, output: Output) -> ExitCode:
    """Exits as the command that wrote the folder did."""
    folder = arguments.folder
    with output.waiting("Reading"):
        outcome = open_folder(folder)
    if isinstance(outcome, Comparison):
        report, code = study_report(outcome), study_exit_code(outcome)
    elif isinstance(outcome, Check):
        report, code = check_report(outcome), exit_code("checked", outcome.secure)
    else:
        report = solve_report(outcome) if isinstance(outcome, Result) else run_report(outcome)
        code = exit_code(outcome.status, outcome.secure)
    output.show(report)
    try:
        write_page(outcome, folder, output)
    except (InputError, OSError) as error:
        # Someone else's results can be read where they cannot be written.
        reason = error.diagnostics[0].message if isinstance(error, InputError) else error.strerror
        message = f"the HTML report was not written: {reason}"
        output.diagnose([Diagnostic(message=message, severity="warning")])
    return code
