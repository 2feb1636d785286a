"""What a page is made of, and how it is written."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ufls_dsl.diagnostics import printable
from ufls_dsl.reports.trips import ONE_BUS
from ufls_dsl.reports.verdicts import Verdict
from ufls_dsl.results.folder.files import write_atomically, writing

_MOST_NOTES = 25


@dataclass(frozen=True)
class Tile:
    """A headline figure."""

    label: str
    value: str
    detail: str = ""
    lost: bool = False  # it shows lost load


@dataclass(frozen=True)
class Chart:
    kind: ClassVar[str] = "chart"
    title: str
    caption: str
    svg: Markup


@dataclass(frozen=True)
class Table:
    kind: ClassVar[str] = "table"
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    text_columns: int = 1  # the rest are numbers, set to the right
    total: bool = False  # whether the last row is a total


@dataclass(frozen=True)
class Notes:
    kind: ClassVar[str] = "notes"
    title: str
    items: Sequence[str]
    bad: bool = False


@dataclass(frozen=True)
class GridRow:
    label: str
    cells: Sequence[tuple[str, str]]  # the text and its CSS classes
    lost: bool


@dataclass(frozen=True)
class Grid:
    """A dense table with a column for each step."""

    kind: ClassVar[str] = "grid"
    title: str
    caption: str
    corner: str
    times: Sequence[str]
    rows: Sequence[GridRow]
    footnote: str


Block = Chart | Table | Grid | Notes


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block | None]  # None is a block that does not apply


@dataclass(frozen=True)
class Page:
    kind: str
    title: str
    subtitle: str
    verdict: Verdict
    tiles: Sequence[Tile]
    sections: Sequence[Section]
    physics: str = ONE_BUS  # what the simulation leaves out


def notes(title: str, items: Iterable[str], bad: bool = False) -> Notes | None:
    shown = list(items)
    if len(shown) > _MOST_NOTES:
        shown[_MOST_NOTES:] = [f"… and {len(shown) - _MOST_NOTES:,} more"]
    return Notes(title, shown, bad) if shown else None


def render(template: str, **values: object) -> str:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else printable(str(value)),
    )
    return environment.get_template(template).render(values)


def write_page(page: Page, path: Path | str) -> None:
    sections = [section for section in page.sections if any(section.blocks)]
    text = render("report.html", page=page, sections=sections)
    target = Path(path)
    with writing(target):
        target.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(target, text)
