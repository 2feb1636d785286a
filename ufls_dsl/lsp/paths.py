"""The words of a path, such as `generator.gas.units`."""

from collections.abc import Iterator

from lsprotocol.types import CompletionItemKind as Sort

from ufls_dsl.ir.rules import QUANTITIES
from ufls_dsl.language.schema import KINDS, UNCERTAIN
from ufls_dsl.lsp import words
from ufls_dsl.lsp.cursor import Cursor
from ufls_dsl.lsp.names import Names
from ufls_dsl.lsp.probes import lines_in, parts_of
from ufls_dsl.lsp.words import Word


def path_starts(home: str = "") -> Iterator[Word]:
    yield from (words.block(kind, ".") for kind in (UNCERTAIN if home == "scenario" else KINDS))
    if home != "scenario":
        yield Word("let", Sort.Keyword, about=words.keyword("let").about, then=".")


def after_path(cursor: Cursor, names: Names) -> Iterator[Word]:
    if cursor.before and cursor.last != "VARY":
        return _quantities(cursor.path, names)
    return _after(cursor.path, cursor.statement.home.kind, names)


def quantity_starts() -> Iterator[Word]:
    return (words.block(kind, ".") for kind in QUANTITIES)


def setting_of(cursor: Cursor) -> tuple[str, str] | None:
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
    lines = [line for line in lines_in(kind) if parts_of(kind, line) and home != "scenario"]
    if not rest:
        settings = UNCERTAIN.get(kind, ()) if home == "scenario" else KINDS[kind].fields
        yield from (words.setting(kind, name) for name in settings)
        yield from (Word(line, Sort.Keyword, then=".") for line in lines)
        yield from path_starts(kind) if kind == "scenario" else ()
    elif kind == "scenario":
        yield from _after(tuple(rest), kind, names)
    elif rest == ["provides"] and "provides" in lines:
        yield from names.of_kind("service")
    elif len(rest) == 2 and rest[0] in lines:
        yield from (Word(part, Sort.Property, then=" = ") for part in parts_of(kind, rest[0]))
