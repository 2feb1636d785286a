"""Blocks as the terminal shows them."""

from collections.abc import Iterator

from rich.console import Group, RenderableType
from rich.panel import Panel
from rich.text import Text

from ufls_dsl.reports import blocks
from ufls_dsl.reports.blocks import TERMINAL, Part, Report, Verdict
from ufls_dsl.reports.terminal import layout
from ufls_dsl.reports.terminal.layout import text
from ufls_dsl.reports.terminal.sheet import StepGrid


def render(described: Report | Part) -> Group:
    if not isinstance(described, Report):
        return layout.report(*map(_block, blocks.sections_in(described, TERMINAL)))
    panel = _panel(described, described.verdict) if described.verdict else None
    return layout.report(panel, *map(_block, blocks.sections_in(described.parts, TERMINAL)))


def _panel(report: Report, verdict: Verdict) -> Panel:
    title = Text.assemble(text(verdict.headline.upper(), verdict.tone))
    title.stylize("bold")
    body = Group(
        text(": ".join(filter(None, [report.title, report.scope])), "bold"),
        *(text(line) for line in (verdict.detail, report.lead, *verdict.lines) if line),
        *(text(footnote, "quiet") for footnote in report.footnotes),
    )
    return Panel(body, title=title, title_align="left", border_style=verdict.tone)


def _block(block: blocks.Block) -> RenderableType:
    match block:
        case blocks.Section():
            return layout.section(block.title, *_spaced(block.parts))
        case blocks.Note():
            return text(block.text, "quiet" if block.quiet else "")
        case blocks.Facts():
            return layout.facts(block.rows)
        case blocks.Bullets():
            return layout.bullets(block.items, block.look, block.most_in_terminal)
        case blocks.Table():
            return layout.Figures(*block.columns(TERMINAL), total=block.total)
        case blocks.Grid():
            return StepGrid(block)
        case blocks.Plot():
            return block.drawing
    raise TypeError(f"the terminal cannot show a {type(block).__name__} here")


def _spaced(parts: Part) -> Iterator[RenderableType]:
    """A table or a plot is set off from what is above it."""
    for at, block in enumerate(blocks.blocks_in(parts, TERMINAL)):
        if at and isinstance(block, blocks.Table | blocks.Plot):
            yield ""
        yield _block(block)
