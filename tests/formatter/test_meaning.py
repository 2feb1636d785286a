"""Formatting twice equals formatting once, and no model in the project changes its meaning."""

import random
import re
from pathlib import Path

import numpy as np
import pytest
from pydantic import BaseModel

from ufls_dsl.diagnostics import InputError, Span
from ufls_dsl.formatter import format_file, format_source
from ufls_dsl.language import syntax
from ufls_dsl.language.assembly.data import DataFiles
from ufls_dsl.language.loading import _built, _context, _studies
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.parser import parse_file
from ufls_dsl.language.source import Source, read_source
from ufls_dsl.language.tokens import scan

ROOT = Path(__file__).resolve().parents[2]
FILES = sorted(path for folder in ("models", "tests") for path in (ROOT / folder).rglob("*.ufls"))
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r'^```(\w+)(?: title="(.+?)")?[^\n]*\n(.*?)^```', re.MULTILINE | re.DOTALL)


def tree_of(text):
    """The syntax tree without its places, and the comments. None if the text does not parse."""

    def plain(item):
        if isinstance(item, syntax.Number | syntax.Date):
            return item.place.text
        if isinstance(item, syntax.Node):
            return type(item), [plain(part) for part in syntax.parts(item).values()]
        if type(item) in (list, tuple):
            return [plain(part) for part in item]
        return "a place" if isinstance(item, tuple) else item

    source, log = Source("m.ufls", text), Log()
    tree = parse_file(source, log)
    comments = [place.text.rstrip() for kind, place in scan(source) if kind == "COMMENT"]
    return None if log.errors else (plain(tree), comments)


def formatted(text):
    once = format_source(Source("m.ufls", text))
    assert format_source(Source("m.ufls", once)) == once, text
    assert tree_of(once) == tree_of(text), text
    return once


def without_places(item):
    if isinstance(item, Span):
        return None
    if isinstance(item, BaseModel | dict):
        return {key: without_places(value) for key, value in dict(item).items()}
    if isinstance(item, tuple):
        return [without_places(part) for part in item]
    return item.tobytes() if isinstance(item, np.ndarray) else item


def loaded(path, text, files):
    """The model or the studies, or else how many mistakes there are."""
    try:
        context, draft = _context(Source(str(path), text, path.parent), (), None)
        build = _studies if context.document.of_kind("study") else _built
        return without_places(build(context, draft, files))
    except InputError as error:
        return len(error.diagnostics)


def check(paths):
    """Returns how many models it compared. Text that formatting leaves alone needs no loading."""
    files, models = DataFiles(), 0
    for path in paths:
        text = read_source(path).text
        if path.parent == ROOT / "models":  # they are tidy, so give the formatter some work
            text = re.sub(r"(?m)^ +| +(?== )", "", text)
        if tree_of(text) is None:
            with pytest.raises(InputError):
                formatted(text)
        elif (once := formatted(text)) != text:
            before = loaded(path, text, files)
            assert loaded(path, once, files) == before, path
            models += not isinstance(before, int)
    return models


def test_the_shipped_models_stay_formatted():
    shipped = [*(ROOT / "models").rglob("*.ufls"), *(ROOT / "tests" / "models").glob("*.ufls")]
    untidy = [path.name for path in shipped if format_file(path, write=False)]
    assert untidy == [], "run `ufls fmt models tests/models`"


@pytest.mark.slow
def test_every_model_file():
    assert check(FILES) > 10


@pytest.mark.slow
def test_every_model_in_the_docs(tmp_path):
    paths = []
    for page in PAGES:
        for number, (kind, title, body) in enumerate(FENCE.findall(page.read_text("utf-8"))):
            path = tmp_path / page.stem / (title or f"{number}.{kind}")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(body + "\n" * (kind == "ufls"), "utf-8")  # so that each one changes
            paths += [path] * (kind == "ufls")
    assert check(paths) > 5


@pytest.mark.slow
def test_text_with_spaces_comments_and_line_ends_anywhere():
    rng = random.Random(0)
    texts = [text for path in FILES if len(text := read_source(path).text) < 700 and tree_of(text)]
    noise = ["", " ", "\t", "\n", "\n\n\n", " # é; {\n", "\n   # [\n", ";", "\u00a0", "\x0c"]
    parsed = 0
    for text in rng.choices(texts, k=300):
        pieces = [place.text for _, place in scan(Source("m.ufls", text))]
        for at in rng.choices(range(len(pieces)), k=4):
            pieces[at] = pieces[at].strip(" ") + rng.choice(noise)
        if tree_of(mangled := "".join(pieces)):
            formatted(mangled)
            parsed += 1
    assert parsed > 50
