"""Reports as single HTML files that open offline."""

from ufls_dsl.reports.html.run_report import write_run_report
from ufls_dsl.reports.html.savings_chart import savings_svg
from ufls_dsl.reports.html.solve_report import write_solve_report
from ufls_dsl.reports.html.study_report import write_study_report

__all__ = ["savings_svg", "write_run_report", "write_solve_report", "write_study_report"]
