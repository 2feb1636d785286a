"""The charts of a report, as matplotlib figures."""

from dataclasses import replace

from matplotlib.figure import Figure

from ufls_dsl.diagnostics import printable
from ufls_dsl.reports.blocks import Chart, Report
from ufls_dsl.reports.charts.drawing import INK, LIMIT, Svg
from ufls_dsl.reports.html.page import fragment_html, page_chapters


class Charts(dict[str, Figure]):
    """Figures by title. Jupyter shows them all, as drawn, under the verdict."""

    def __init__(self, report: Report) -> None:
        # The parts hold functions, which cannot be pickled.
        self._head, self._charts = replace(report, parts=None, tiles=()), []
        chapters = page_chapters(report)
        of_many = report.kind == "Study" and len(chapters) > 1
        for chapter, blocks in chapters:
            for chart in blocks:
                if isinstance(chart, Chart) and isinstance(chart.svg, Svg):
                    title = f"{chapter}: {chart.title}" if of_many else chart.title
                    self[title] = self._titled(chart.svg.figure, title)
                    self._charts.append(replace(chart, title=title))

    def _titled(self, figure: Figure, title: str) -> Figure:
        """A figure may be saved and shown alone, so it carries any verdict that is not good."""
        verdict, colour = self._head.verdict, INK
        if verdict is not None and verdict.tone != "good":
            title = f"{verdict.headline.upper()} · {title}"
            colour = LIMIT if verdict.tone == "bad" else INK
        figure.suptitle(printable(title), x=0.005, ha="left", color=colour, parse_math=False)
        return figure

    def __repr__(self) -> str:
        return f"<Charts: {list(self)}>"

    def _repr_html_(self) -> str:
        return fragment_html(self._head, self._charts)
