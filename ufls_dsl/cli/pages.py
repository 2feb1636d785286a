"""The HTML report in a folder of results."""

from pathlib import Path

import ufls_dsl
from ufls_dsl.cli.output import Output
from ufls_dsl.results.data.check import Check
from ufls_dsl.results.data.comparison import Comparison
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.data.structure import Structure
from ufls_dsl.results.folder.storing import REPORT


def write_page(
    outcome: Result | Run | Comparison | Check,
    folder: Path,
    output: Output,
    structure: Structure | None = None,
) -> None:
    """A solve's page also shows its structure, which is compiled again if it is not given."""
    page = folder / REPORT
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
