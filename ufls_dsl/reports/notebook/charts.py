"""The charts of a report, as matplotlib figures."""

from matplotlib.figure import Figure

from ufls_dsl.diagnostics import printable
from ufls_dsl.reports.html.drawing import INK, LIMIT, Svg
from ufls_dsl.reports.html.page import Chart, Page
from ufls_dsl.reports.notebook.summaries import fragment


class Charts(dict[str, Figure]):
    """Figures by title. Jupyter shows them all, as drawn, under the verdict."""

    def __init__(self, page: Page) -> None:
        self._page, self._charts = page, []
        for section in page.sections:
            for chart in section.blocks:
                if isinstance(chart, Chart) and isinstance(chart.svg, Svg):
                    of_many = page.kind == "Study" and len(page.sections) > 1
                    title = f"{section.title}: {chart.title}" if of_many else chart.title
                    self[title] = self._titled(chart.svg.figure, title)
                    self._charts.append(Chart(title, chart.caption, chart.svg))

    def _titled(self, figure: Figure, title: str) -> Figure:
        """A figure may be saved and shown alone, so it carries any verdict that is not good."""
        verdict = self._page.verdict
        text = title if verdict.tone == "good" else f"{verdict.headline.upper()} · {title}"
        colour = LIMIT if verdict.tone == "bad" else INK
        figure.suptitle(printable(text), x=0.005, ha="left", color=colour, parse_math=False)
        return figure

    def __repr__(self) -> str:
        return f"<Charts: {list(self)}>"

    def _repr_html_(self) -> str:
        page = self._page
        return fragment(f"{page.kind}: {page.title}", page.verdict, [], self._charts)
