"""Learns what may stand where by offering it to the loader."""

import re
from functools import cache

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language.document import Document
from ufls_dsl.language.entries import Entry, add_statement
from ufls_dsl.language.evaluation import Evaluator
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.parser import parse_file, parse_value
from ufls_dsl.language.paths import assign
from ufls_dsl.language.schema import KINDS
from ufls_dsl.language.source import Place, Source
from ufls_dsl.language.syntax import Number
from ufls_dsl.language.syntax_errors import FORMS
from ufls_dsl.language.tree_builder import path_at

LINES = {**FORMS, "case": "case NAME { ... }"}


@cache
def takes_value(kind: str, setting: str, text: str) -> bool:
    field = KINDS[kind].fields[setting]
    try:
        node = parse_value(Source("", text))
        field.read(Evaluator({}, Log(), lambda _: False).evaluate(node, field.words), setting)
    except InputError:
        return False
    return True


@cache
def takes_line(kind: str, form: str) -> bool:
    (statement,) = parse_file(Source("", form.replace("...", "")), Log())
    try:
        add_statement(Entry(kind, "", statement.place), statement, {})
    except InputError:
        return False
    return True


@cache
def parts_of(kind: str, line: str) -> list[str]:
    """The ends of a path into a line, such as a tier's `size`. A wrong one's hint lists them."""
    name = "" if KINDS[kind].single else "a"
    source = Source("", f"{kind}.{name and 'a.'}{line}.1.wrong")
    place = Place(source, 0, len(source.text))
    try:
        document = Document(place, {(kind, name): Entry(kind, name, place)})
        assign(document, path_at(place), Number(place))
    except InputError as error:
        return re.findall(r"`…\.(\w+)`", error.diagnostics[0].hint)
    return []


def lines_in(kind: str) -> list[str]:
    """The words, other than settings, that may begin a line. The kind is "" outside a block."""
    homes = {word: [one for one in KINDS if takes_line(one, form)] for word, form in LINES.items()}
    if kind in KINDS:
        return [word for word in LINES if kind in homes[word] or word == "for"]
    return [word for word in LINES if not homes[word] and not (kind and word == "include")]
