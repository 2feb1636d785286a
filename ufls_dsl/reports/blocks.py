"""What a report is made of. Blocks hold plain text, which each renderer escapes for its medium."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from enum import Flag, auto
from typing import Literal, NamedTuple

from rich.console import RenderableType


class Medium(Flag):
    TERMINAL = auto()
    PAGE = auto()
    NOTEBOOK = auto()


TERMINAL, PAGE, NOTEBOOK = Medium.TERMINAL, Medium.PAGE, Medium.NOTEBOOK
HTML = PAGE | NOTEBOOK

Tone = Literal["good", "warning", "bad"]
Look = Literal["", "quiet", "warning", "bad", "lost", "curve", "on", "off"]


class Styled(NamedTuple):
    text: str
    look: Look = ""  # "lost" is for lost load, and nothing else


Cell = str | Styled


def styled(cell: Cell, look: Look = "") -> Styled:
    """A cell that has a look of its own keeps it."""
    return Styled(cell, look) if isinstance(cell, str) else cell


@dataclass(frozen=True)
class Verdict:
    tone: Tone
    headline: str
    detail: str
    lines: tuple[str, ...] = ()  # each is one finding, shown on a line of its own


@dataclass(frozen=True)
class Tile:
    """A headline figure."""

    label: str
    value: str
    detail: str = ""
    look: Look = ""


@dataclass(frozen=True)
class Note:
    """A paragraph. A key or a caption is quiet, and a finding is not."""

    text: str
    quiet: bool = True


@dataclass(frozen=True)
class Facts:
    rows: Sequence[tuple[Cell, Cell]]  # label and value


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]
    look: Look = ""
    most_in_terminal: int = 20


@dataclass(frozen=True)
class Column:
    heading: str | Sequence[str]  # or its lines, as the terminal breaks it
    cells: Sequence[Cell]
    unit: str | None = None  # on a line of its own, even if it is empty
    _: KW_ONLY
    words: bool = False  # words are set to the left and may be folded, unlike figures
    fold_at: int = 30
    media: Medium = TERMINAL | HTML

    @property
    def heading_lines(self) -> Sequence[str]:
        return [self.heading] if isinstance(self.heading, str) else self.heading


class Table:
    """The first column names the rows. A column that is None does not apply."""

    def __init__(self, *columns: Column | None, total: bool = False) -> None:
        self._columns = columns
        self.total = total  # whether the last row is a total

    def columns(self, medium: Medium) -> list[Column]:
        return [column for column in self._columns if column and medium in column.media]


@dataclass(frozen=True)
class GridRow:
    label: str
    cells: Sequence[Styled]
    outlined: Sequence[int] = ()  # positions of the cells that a page outlines

    @property
    def lost(self) -> bool:
        return any(cell.look == "lost" for cell in self.cells)


@dataclass(frozen=True)
class Grid:
    """A dense table with a column for each step."""

    days: Sequence[str]  # empty texts if there is no calendar
    times: Sequence[str]
    relaxed: Sequence[bool]
    rows: Sequence[GridRow]


@dataclass(frozen=True)
class Plot:
    """A drawing in text, for the terminal."""

    drawing: RenderableType


@dataclass(frozen=True)
class Chart:
    """A drawing for a page or a notebook. It stands beside sections, not inside one."""

    title: str
    caption: str
    svg: str  # markup, in which matplotlib has escaped all text


class Section:
    def __init__(self, title: str, *parts: "Part", in_summary: bool = False) -> None:
        self.title, self.parts = title, parts
        self.in_summary = in_summary  # a notebook shows only these


class Chapter:
    """Sections and charts that belong together. Only a page shows the title."""

    def __init__(self, title: str, *parts: "Part") -> None:
        self.title, self.parts = title, parts


Block = Note | Facts | Bullets | Table | Grid | Plot | Chart | Section | Chapter

# None does not apply. A function is called with the medium, and only when the report is rendered.
Part = Block | Sequence["Part"] | Callable[[Medium], "Part"] | None


@dataclass(frozen=True)
class Report:
    kind: str
    title: str
    verdict: Verdict | None
    parts: Part  # a page needs chapters here
    _: KW_ONLY
    scope: str = ""  # what it covers, such as a span of time
    footnotes: Sequence[str] = ()  # how it was made
    page_footnotes: Sequence[str] = ()
    tiles: Sequence[Tile] = ()
    lead: str = ""  # the one line that the terminal has in place of the tiles
    footer: str = ""  # of a page


def only(media: Medium, *parts: Part) -> Part:
    return lambda medium: parts if medium in media else None


def blocks_in(part: Part, medium: Medium) -> Iterator[Block]:
    """The blocks that `medium` shows, in order."""
    if isinstance(part, Block):
        yield part
    elif callable(part):
        yield from blocks_in(part(medium), medium)
    elif part is not None:
        for each in part:
            yield from blocks_in(each, medium)


def sections_in(part: Part, medium: Medium) -> Iterator[Block]:
    """The same, with each chapter replaced by what it holds."""
    for block in blocks_in(part, medium):
        yield from blocks_in(block.parts if isinstance(block, Chapter) else block, medium)


def list_section(
    title: str, items: Sequence[str], look: Look = "", most_in_terminal: int = 20
) -> Section | None:
    """A list of faults or remarks, which even a summary must show. None if it is empty."""
    bullets = Bullets(items, look, most_in_terminal)
    return Section(title, bullets, in_summary=True) if items else None


def bar_column(shares: Sequence[float], width: int = 20) -> Column:
    bars = [Styled("█" * round(min(max(share, 0.0), 1.0) * width), "curve") for share in shares]
    return Column("", bars, words=True, media=TERMINAL)
