"""The look that all charts share, and the way from a figure to SVG."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from markupsafe import Markup
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ufls_dsl.diagnostics import printable

INK, SOFT, PALE = "#1c2733", "#5b6876", "#c5ccd4"
BLUE, LIMIT, UFLS = "#1f5f99", "#c0362c", "#d9822b"
LOST = "#d40000"  # for lost load, and nothing else
_SERIES = (BLUE, UFLS, "#2a9d8f", "#8a5fb0", "#b5485d", "#6aaed6", "#8c6d46", "#7a8b2e", "#e08fb8")
_WIDTH_IN = 10.0
_LONGEST_NAME = 30

_STYLE = {
    "text.parse_math": False,  # a `$` in a name is text
    "svg.fonttype": "none",  # so that the browser draws any script
    "font.size": 9.5,
    "font.sans-serif": ["DejaVu Sans", "Arial"],
    "text.color": INK,
    "axes.edgecolor": PALE,
    "axes.labelcolor": SOFT,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-7, 12),
    "grid.color": "#e9edf1",
    "xtick.color": PALE,
    "ytick.color": PALE,
    "xtick.labelcolor": SOFT,
    "ytick.labelcolor": SOFT,
    "lines.linewidth": 1.6,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "legend.handlelength": 1.6,
    "hatch.linewidth": 0.6,
}


class Svg(Markup):
    """A drawing, and the figure that it was made from."""

    figure: Figure


class ChartFigure(Figure):
    def _repr_png_(self) -> bytes:
        """Jupyter would otherwise show only the figures that pyplot has made."""
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


class Canvas:
    """A figure with a grid of panels, listed row by row."""

    def __init__(self, heights: Sequence[float], columns: int, share_x: bool) -> None:
        self.figure = ChartFigure(figsize=(_WIDTH_IN, sum(heights) + 0.5), layout="constrained")
        grid = self.figure.subplots(
            len(heights), columns, sharex=share_x, squeeze=False, height_ratios=heights
        )
        self.panels: list[Axes] = list(grid.flat)

    def svg(self) -> Svg:
        self.figure.align_ylabels()
        text = io.StringIO()
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        self.figure.savefig(text, format="svg", metadata=blank)
        drawing = text.getvalue()
        # matplotlib has escaped all text. Its groups' ids would repeat from chart to chart.
        svg = Svg(re.sub(r'<g id="[^"]*"', "<g", drawing[drawing.index("<svg") :]))
        svg.figure = self.figure
        return svg


@contextmanager
def canvas(
    name: str, heights: Sequence[float], columns: int = 1, share_x: bool = False
) -> Iterator[Canvas]:
    """Draw, and call `svg`, inside this block. `name` keeps the ids in one page apart."""
    look = {**_STYLE, "svg.hashsalt": printable(name)}
    with style.context(["default", look]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield Canvas(heights, columns, share_x)


def colour(index: int) -> str:
    return _SERIES[index % len(_SERIES)]


def short(name: str, longest: int = _LONGEST_NAME) -> str:
    """A user's name, fit for a chart. It keeps both ends, where names tend to differ."""
    text, half = printable(name), longest // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[1 - half :]}"


def legend(axes: Axes, entries: Sequence[tuple[Any, str]], title: str | None = None) -> None:
    """A legend to the right of a panel."""
    if not entries:
        return
    made = axes.legend(
        [handle for handle, _ in entries],
        ["-"] * len(entries),
        title=title,
        loc="upper left",
        bbox_to_anchor=(1.005, 1.0),
        borderaxespad=0,
        alignment="left",
    )
    # Set afterwards, since matplotlib drops labels that start with an underscore.
    for text, (_, label) in zip(made.get_texts(), entries, strict=True):
        text.set_text(label)


def limit_line(axes: Axes, value: float, vertical: bool = False) -> Any:
    draw = axes.axvline if vertical else axes.axhline
    return draw(value, color=LIMIT, linewidth=1, linestyle=(0, (4, 3)), zorder=1.5)
