"""`charts`, imported on first use, so that the terminal never waits for matplotlib."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["charts"]

if TYPE_CHECKING:
    from ufls_dsl.reports import charts
else:

    class _LateCharts:
        def __getattr__(self, name: str) -> object:
            return getattr(import_module("ufls_dsl.reports.charts"), name)

    charts = _LateCharts()
