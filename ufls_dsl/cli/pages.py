"""The HTML report and the workbook in a folder of results."""

from pathlib import Path

import ufls_dsl
from ufls_dsl.cli.output import Output, shell_line
from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.results.data.check import Check
from ufls_dsl.results.data.comparison import Comparison
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.data.structure import Structure
from ufls_dsl.results.folder.checks import MENDED
from ufls_dsl.results.folder.storing import REPORT, WORKBOOK


def write_sheet(outcome: Result | Run, folder: Path, output: Output) -> None:
    """The results are stored by now, so a workbook that cannot be written is only a warning."""
    try:
        with output.waiting("Writing the sheet"):
            from ufls_dsl.reports.workbook import write_workbook  # slow to import

            write_workbook(outcome, folder / WORKBOOK)
    except InputError as error:
        hint = "the results are kept, but a sheet that is there already may be out of date; "
        hint += f"close it if it is open, then run: {shell_line(['ufls', 'report', folder])}"
        message = error.diagnostics[0].message
        output.diagnose([Diagnostic(message=message, hint=hint, severity="warning")])


def write_page(
    outcome: Result | Run | Comparison | Check,
    folder: Path,
    output: Output,
    structure: Structure | None = None,
) -> None:
    """A solve's page also shows its structure, which is compiled again if it is not given."""
    page = folder / REPORT
    if isinstance(outcome, Result | Run):
        write_sheet(outcome, folder, output)
    elif isinstance(outcome, Check) and outcome.mended is not None:
        write_sheet(outcome.mended, folder / MENDED, output)
    with output.waiting("Drawing the report"):
        from ufls_dsl.reports import html  # slow to import

        if isinstance(outcome, Result):
            structure = structure or ufls_dsl.compile(outcome.model).structure()
            html.write_solve_report(outcome, structure, page)
        elif isinstance(outcome, Run):
            html.write_run_report(outcome, page)
        elif isinstance(outcome, Check):
            html.write_check_report(outcome, page)
        else:
            html.write_study_report(outcome, page)
    output.say(f"Results are in {folder}. For the charts, open {page}")
