"""Reads a hint as the edits that it may mean. They are guesses until the loader has tried them."""

import re
from collections.abc import Callable, Iterator
from difflib import SequenceMatcher
from typing import NamedTuple

from ufls_dsl.formatter.lines import INDENT
from ufls_dsl.language.source import Place, Source
from ufls_dsl.language.tokens import scan
from ufls_dsl.lsp.reference import quoted
from ufls_dsl.lsp.structure import statement_at, structure_of

_NUMBER = re.compile(r"-?[\d.][\d_.]*(?:e[+-]?\d+)?", re.IGNORECASE)
_PLACEHOLDER = re.compile(r"\.\.\.|\b[A-Z]{4,}\b")


class Edit(NamedTuple):
    place: Place
    text: str
    title: str


def edits_for(hint: str, marked: Place) -> Iterator[Edit]:
    for pattern, make in _RULES:
        if match := re.search(pattern, hint):
            for text in quoted(match[0]) or [""]:
                yield from make(text, marked)


def _part(place: Place, start: int, end: int) -> Place:
    return Place(place.source, place.start + start, place.start + end)


def _line(marked: Place) -> Place:
    """The code on its line, without a comment."""
    text = marked.source.text
    start = end = text.rfind("\n", 0, marked.start) + 1
    for kind, place in scan(marked.source, start):
        if kind == "COMMENT" or place.text == "\n":
            break
        end = end if kind == "SPACE" else place.end
    return Place(marked.source, start, end)


def _replace(text: str, marked: Place) -> Iterator[Edit]:
    yield Edit(marked, text, f"Change to {text}")


def _respell(text: str, marked: Place) -> Iterator[Edit]:
    """A value takes the place only of a plain number, and a word that of the most alike."""
    new = _NUMBER.match(text)
    if new and text[new.end() :][:1] in " " and not re.search("[\"']", marked.text):
        old = _NUMBER.match(marked.text)
        if old and not re.search(r"[\d(*+]", marked.text[old.end() :]):
            is_same = old[0].replace("_", "") == new[0]
            yield from _replace(old[0] + text[new.end() :] if is_same else text, marked)
        return
    if not new and re.fullmatch(r"[^\W\d]\w*", marked.text) and not text.isidentifier():
        yield from _replace(text, marked)
    for place in (marked, _line(marked)):
        words = {
            _part(place, *match.span())
            for pattern in (r"\w+", r"""(?<=["'/\\])[^"'/\\]+(?=["'])""", r"""(?<=["'])[^"']+""")
            for match in re.finditer(pattern, place.text)
            if match[0] != text and not _NUMBER.fullmatch(match[0])
        }
        scored = sorted((-_likeness(word.text, text), word.start, word.end) for word in words)
        for score, start, end in scored[:1]:
            if -score >= 0.5 or (start, end) == (marked.start, marked.end):
                yield from _replace(text, Place(place.source, start, end))


def _likeness(one: str, other: str) -> float:
    return SequenceMatcher(None, one[:200].casefold(), other.casefold()).ratio()


def _quote(text: str, marked: Place) -> Iterator[Edit]:
    line = _line(marked)
    for match in re.finditer(re.escape(text[1:-1]), line.text):
        if (place := _part(line, *match.span())).start <= marked.start < place.end:
            yield from _replace(text, place)


def _straighten(_: str, marked: Place) -> Iterator[Edit]:
    line = _line(marked)
    yield Edit(line, re.sub("[“”‘’„«»]", '"', line.text), "Use straight quotes")


def _update(_: str, marked: Place) -> Iterator[Edit]:
    statement = statement_at(structure_of(marked.source), marked.start)
    if statement.tokens:
        yield Edit(_part(statement.head, 0, 0), "update ", "Make this an update")


def _follow(text: str, marked: Place) -> Iterator[Edit]:
    yield Edit(Place(marked.source, marked.end, marked.end), f" {text}", f"Add {text}")


def _precede(text: str, marked: Place) -> Iterator[Edit]:
    yield Edit(_part(marked, 0, 0), f"{text} ", f"Add {text}")


def _end_line(text: str, marked: Place) -> Iterator[Edit]:
    """Only where nothing stands after the last value, so that it is plain where it ends."""
    line = _line(marked)
    if not re.search(r"[;}]|,$", marked.source.text[marked.end : line.end]):
        yield Edit(Place(line.source, line.end, line.end), text, f"Add {text}")


def _add_line(text: str, marked: Place) -> Iterator[Edit]:
    source = marked.source
    statement = statement_at(structure_of(source), marked.start)
    block = statement if statement.body is not None else statement.parent
    if block is None or not block.tokens or _PLACEHOLDER.search(text):
        return
    line, at = _line(block.head), block.inside.start
    if line.end > at:
        yield Edit(Place(source, at, at), f" {text}{';' * bool(block.body)}", f"Add {text}")
    else:
        indent = line.text[: -len(line.text.lstrip())] + INDENT
        at = (source.text + "\n").index("\n", line.end)
        yield Edit(Place(source, at, at), f"\n{indent}{text}", f"Add {text}")


def _add_block(text: str, marked: Place) -> Iterator[Edit]:
    source: Source = marked.source
    end, gap = len(source.text), "\n" * (not source.text.endswith("\n"))
    if not _PLACEHOLDER.search(text):
        yield Edit(Place(source, end, end), f"{gap}{text}\n", f"Add {text}")


_RULES: tuple[tuple[str, Callable[[str, Place], Iterator[Edit]]], ...] = (
    (r"^did you mean .*|write .*, whichever you mean|write `\S+` if the unit is mis", _respell),
    (
        r"^(to multiply, write|compare with|multiply with|use the plain minus sign:) `[^`]+`$",
        _replace,
    ),
    (r"in quotes: `.+`", _quote),
    (r"^use straight quotes", _straighten),
    (r"^to change .*, write (?=`update)", _update),
    (r"^put .* after the list|^add `\{` after it", _follow),
    (r"put `=` after", _precede),
    (r"^add the `.` that ends it|^end it with `.`", _end_line),
    (r"^add a line like `[^`]+`$", _add_line),
    (r"^add (one|a block) like `[^`]+`", _add_block),
)
