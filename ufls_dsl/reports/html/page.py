"""Blocks as HTML: a whole page, or a fragment for a notebook."""

from collections.abc import Iterable
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ufls_dsl.diagnostics import printable
from ufls_dsl.reports.blocks import (
    NOTEBOOK,
    PAGE,
    Block,
    Chapter,
    Column,
    Medium,
    Report,
    blocks_in,
    styled,
)
from ufls_dsl.results.folder.files import write_atomically, writing


def write_page(report: Report, path: Path | str) -> None:
    text, target = page_html(report), Path(path)
    with writing(target):
        target.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(target, text)


def page_html(report: Report) -> str:
    return _render("report.html", PAGE, report=report, chapters=page_chapters(report))


def fragment_html(report: Report, sections: Iterable[Block]) -> str:
    """The head of the report, and then only `sections`."""
    return _render("notebook.html", NOTEBOOK, report=report, sections=sections)


def page_chapters(report: Report) -> list[tuple[str, list[Block]]]:
    """The title and the blocks of each chapter that has any. This draws the charts."""
    chapters = []
    for chapter in blocks_in(report.parts, PAGE):
        assert isinstance(chapter, Chapter), "on a page, every section belongs to a chapter"
        if blocks := list(blocks_in(chapter.parts, PAGE)):
            chapters.append((chapter.title, blocks))
    return chapters


def _render(template: str, medium: Medium, **values: object) -> str:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else printable(str(value)),
    )
    environment.globals.update(medium=medium, in_notebook=medium is NOTEBOOK)
    environment.filters.update(
        kind=lambda block: type(block).__name__, blocks=blocks_in, heading=_heading, styled=styled
    )
    return environment.get_template(template).render(values)


def _heading(column: Column) -> str:
    """The terminal's lines, joined again. It breaks a word at a hyphen, and a path at a dot."""
    *broken, last = column.heading_lines
    joined = (line.removesuffix("-") + " " * (not line.endswith(("-", "."))) for line in broken)
    return "".join(joined) + last
