"""Reports as single HTML files that open offline."""

from pathlib import Path

from ufls_dsl.reports.charts.savings_chart import savings_svg
from ufls_dsl.reports.check import describe_check
from ufls_dsl.reports.html.page import write_page
from ufls_dsl.reports.simulation import describe_run
from ufls_dsl.reports.solve import describe_solve
from ufls_dsl.reports.study import describe_study
from ufls_dsl.results.data.check import Check
from ufls_dsl.results.data.comparison import Comparison
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.data.structure import Structure

__all__ = [
    "savings_svg",
    "write_check_report",
    "write_run_report",
    "write_solve_report",
    "write_study_report",
]


def write_solve_report(result: Result, structure: Structure | None, path: Path | str) -> None:
    write_page(describe_solve(result, structure), path)


def write_check_report(check: Check, path: Path | str) -> None:
    write_page(describe_check(check), path)


def write_run_report(run: Run, path: Path | str) -> None:
    write_page(describe_run(run), path)


def write_study_report(comparison: Comparison, path: Path | str) -> None:
    write_page(describe_study(comparison), path)
