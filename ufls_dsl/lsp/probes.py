"""Learns what may stand where by offering it to the loader."""

from functools import cache

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language.entries import Entry, add_statement
from ufls_dsl.language.evaluation import Evaluator
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.parser import parse_file, parse_value
from ufls_dsl.language.schema import KINDS
from ufls_dsl.language.source import Source
from ufls_dsl.language.syntax_errors import FORMS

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


def lines_in(kind: str) -> list[str]:
    """The words, other than settings, that may begin a line. The kind is "" outside a block."""
    homes = {word: [one for one in KINDS if takes_line(one, form)] for word, form in LINES.items()}
    if kind in KINDS:
        return [word for word in LINES if kind in homes[word] or word == "for"]
    return [word for word in LINES if not homes[word] and not (kind and word == "include")]
