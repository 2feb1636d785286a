"""Consoles that print any text on any stream."""

import codecs
import io
from typing import IO

from rich.console import Console, RenderableType
from rich.theme import Theme

# Wider lines are harder to read, even where there is room.
MOST_COLUMNS = 100

THEME = Theme(
    {
        "good": "green",
        "warning": "yellow",
        "bad": "red",
        "lost": "bold white on red",  # for lost load, and nothing else
        "heading": "bold cyan",
        "quiet": "dim",
        "curve": "cyan",
    }
)

_PLAIN = {
    **dict.fromkeys("─–−┄", "-"),
    **dict.fromkeys("│┤", "|"),
    **dict.fromkeys("┌└┬", "+"),
    **dict.fromkeys("·•×", "*"),
    "█": "#",
    "≤": "<=",
    "≥": ">=",
    "√": "sqrt",
    "²": "^2",
    "∞": "inf",
    "±": "+-",
    "→": "->",
    "…": "...",
}


def _plain_spelling(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    missing = error.object[error.start : error.end]
    return "".join(_PLAIN.get(each) or ascii(each)[1:-1] for each in missing), error.end


codecs.register_error("ufls_plain", _plain_spelling)


def spell_plainly(stream: IO[str]) -> None:
    """Make `stream` write in ASCII whatever its encoding lacks."""
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="ufls_plain")


def console_for(stream: IO[str], width: int | None = None) -> Console:
    """A console that reads no markup, so that users' names stay text."""
    console = Console(
        file=stream, width=width, theme=THEME, markup=False, emoji=False, highlight=False
    )
    console.width = min(console.width, MOST_COLUMNS)
    return console


def rendered(report: RenderableType, console: Console, *, wrap: bool = True) -> str:
    """The report as `console` would print it, without the padding at the ends of lines."""
    with console.capture() as capture:
        console.print(report, soft_wrap=not wrap)
    return "".join(f"{line.rstrip(' ')}\n" for line in capture.get().splitlines())
