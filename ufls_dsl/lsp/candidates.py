"""The words that may stand at a cursor, the likeliest first.

Completion offers them all. Hover and go-to-definition look up the one that is there.
"""

import re
from collections.abc import Iterator

from lsprotocol.types import CompletionItemKind as Sort

from ufls_dsl.ir.rules import QUANTITIES
from ufls_dsl.language import units
from ufls_dsl.language.evaluation import CONSTANTS
from ufls_dsl.language.functions import FUNCTIONS
from ufls_dsl.language.parser import terminals_after
from ufls_dsl.language.paths import LINE_PARTS
from ufls_dsl.language.schema import KINDS, UNCERTAIN
from ufls_dsl.language.schema.descriptions import describe
from ufls_dsl.language.tokens import KEYWORDS
from ufls_dsl.language.unit_hints import EXAMPLE_CURRENCY
from ufls_dsl.lsp import reference, words
from ufls_dsl.lsp.cursor import Cursor
from ufls_dsl.lsp.names import Names
from ufls_dsl.lsp.probes import lines_in, takes_line, takes_value
from ufls_dsl.lsp.words import Word


def candidates(cursor: Cursor, names: Names) -> Iterator[Word]:
    kinds = [token.type for token in cursor.before]
    if cursor.path:
        yield from names.columns(cursor.path[0]) or _after_path(cursor, names)
    elif not kinds:
        yield from _line_starts(cursor.statement.home.kind)
    elif kinds == ["UPDATE"]:
        yield from (words.block(kind, " ") for kind in KINDS)
        yield words.keyword("let")
    elif len(kinds) == 2 and kinds[0] == "UPDATE":
        yield from names.of_kind(cursor.statement.kind)
    elif kinds == ["PROVIDES"]:
        yield from names.of_kind("service", " up to ")
    elif kinds == ["VARY"]:
        yield from _path_starts()
    elif cursor.last == "OF":
        yield Word("demand", Sort.Class)
    else:
        yield from _in_expression(cursor, names)


def _line_starts(home: str) -> Iterator[Word]:
    if home in KINDS:
        yield from (
            words.setting(home, name, words.sign_after(name)) for name in KINDS[home].fields
        )
        if takes_line(home, "a.b = 1"):
            yield from _path_starts(home)
    elif home:
        yield from _path_starts()
    else:
        yield from map(words.block, KINDS)
    yield from map(words.keyword, lines_in(home))


def _in_expression(cursor: Cursor, names: Names) -> Iterator[Word]:
    expected = terminals_after(cursor.before)
    setting = None if cursor.function in FUNCTIONS else _setting_of(cursor)
    if "NUMBER" in expected:
        if cursor.function in FUNCTIONS and cursor.before[-1].value.text in "(,":
            yield from (words.option(cursor.function, one) for one in FUNCTIONS[cursor.function])
        if setting:
            yield from _choices(*setting, cursor, names)
        if cursor.before[-1].value.text == "/":
            yield from _units(names, None)
        if cursor.before[0].type == "REQUIRE" or cursor.target[-1:] == ("require",):
            yield from _quantity_starts()
        yield from (*names.of_kind("let"), *names.of_kind("for", "."))
        yield from map(words.function, FUNCTIONS)
        yield from map(words.constant, CONSTANTS)
        if cursor.statement.kind == "let":
            yield from _quantity_starts()
        yield from _units(names, None)
    elif "TIMES" in expected and "NAME" in expected:  # after a value
        yield from _units(names, setting)
    yield from (words.keyword(word) for word in KEYWORDS if word.upper() in expected)


def _choices(kind: str, name: str, cursor: Cursor, names: Names) -> Iterator[Word]:
    """The words and the kinds of block that the setting takes."""
    takes = describe(kind, name).takes
    for word in (*reference.quoted(takes), *CONSTANTS):
        is_free = word in CONSTANTS and takes_value(kind, name, "anything")
        if word.isidentifier() and not is_free and takes_value(kind, name, word):
            about = reference.about_word(word) or words.setting(kind, name).about
            yield Word(word, Sort.EnumMember, about=about)
    if cursor.last == "EACH":
        yield Word("generator", Sort.Class, about=words.block("generator").about)
    if KINDS[kind].fields[name].words and takes_value(kind, name, "anything"):
        for other in dict.fromkeys(re.findall(r"\w+", takes)):
            yield from names.of_kind(other)


def _units(names: Names, setting: tuple[str, str] | None) -> Iterator[Word]:
    """Those that the setting takes come first."""
    money = [names.currency] if names.currency else sorted(units.CURRENCIES)
    if setting:
        written = reference.quoted(describe(*setting).takes)
        own = [
            text.replace(EXAMPLE_CURRENCY, names.currency or EXAMPLE_CURRENCY) for text in written
        ]
        for text in (*own, *units.UNITS, *money[:1] * bool(names.currency)):
            is_unit = all(map(units.find_unit, text.removeprefix("/ ").split("/")))
            if is_unit and takes_value(*setting, f"1 {text}"):
                yield words.unit(text)
    yield from map(words.unit, (*units.UNITS, *money))


def _path_starts(home: str = "") -> Iterator[Word]:
    yield from (words.block(kind, ".") for kind in (UNCERTAIN if home == "scenario" else KINDS))
    if home != "scenario":
        yield Word("let", Sort.Keyword, about=words.keyword("let").about, then=".")


def _after_path(cursor: Cursor, names: Names) -> Iterator[Word]:
    if cursor.before and cursor.last != "VARY":
        return _quantities(cursor.path, names)
    return _after(cursor.path, cursor.statement.home.kind, names)


def _quantity_starts() -> Iterator[Word]:
    return (words.block(kind, ".") for kind in QUANTITIES)


def _setting_of(cursor: Cursor) -> tuple[str, str] | None:
    """The kind of block and the setting whose value the cursor is in."""
    path = cursor.target if len(cursor.target) > 1 else (cursor.statement.home.kind, *cursor.target)
    kind = path[2] if path[0] == "scenario" and len(path) > 3 else path[0]
    is_known = cursor.target and kind in KINDS and path[-1] in KINDS[kind].fields
    return (kind, path[-1]) if is_known else None


def _quantities(path: tuple[str, ...], names: Names) -> Iterator[Word]:
    """A path in a value is something that the schedule decides, for a rule to limit."""
    kind, *rest = path
    if kind in QUANTITIES and not (rest or KINDS[kind].single):
        yield from names.of_kind(kind, ".")
    if kind in QUANTITIES and len(rest) <= 1:
        yield from (words.quantity(kind, name) for name in QUANTITIES[kind])


def _after(path: tuple[str, ...], home: str, names: Names) -> Iterator[Word]:
    kind, *rest = path
    if kind not in KINDS:
        yield from names.of_kind("let", " = ") if path == ("let",) else ()
    elif not KINDS[kind].single and not rest:
        yield from names.of_kind(kind, ".")
    else:
        yield from _in_block(kind, rest if KINDS[kind].single else rest[1:], home, names)


def _in_block(kind: str, rest: list[str], home: str, names: Names) -> Iterator[Word]:
    lines = [line for line in lines_in(kind) if line in LINE_PARTS and home != "scenario"]
    if not rest:
        settings = UNCERTAIN.get(kind, ()) if home == "scenario" else KINDS[kind].fields
        yield from (words.setting(kind, name) for name in settings)
        yield from (Word(line, Sort.Keyword, then=".") for line in lines)
        yield from _path_starts(kind) if kind == "scenario" else ()
    elif kind == "scenario":
        yield from _after(tuple(rest), kind, names)
    elif rest == ["provides"] and "provides" in lines:
        yield from names.of_kind("service")
    elif len(rest) == 2 and rest[0] in lines:
        yield from (Word(part, Sort.Property, then=" = ") for part in LINE_PARTS[rest[0]])
