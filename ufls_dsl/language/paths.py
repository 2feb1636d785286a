"""Changes one value by its path, for `--set`, `vary` and the lines of a `case`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language import syntax
from ufls_dsl.language.document import Document
from ufls_dsl.language.entries import Entry, Line, check_setting
from ufls_dsl.language.mistakes import brief, one_of, suggest
from ufls_dsl.language.parser import parse_value
from ufls_dsl.language.schema import KINDS, block_path
from ufls_dsl.language.schema.forms import TAKE_ANY_NAME
from ufls_dsl.language.source import Place, Source
from ufls_dsl.language.tree_builder import path_at

Path = Sequence[syntax.Name]
Words = tuple[str, ...]

# What a path may set in a line. The first is the line's amount.
LINE_PARTS = {"provides": ("limit", "price"), "tier": ("size", "price", "below", "after")}
_PART = r"""(?:"[^"]*"|'[^']*'|[^."'=\s]+)"""
_OVERRIDE = re.compile(rf"\s*({_PART}(?:\.{_PART})*)\s*=")
# Values that a shell has stripped of their quotes, and that could mean nothing else.
_PLAIN_TEXT = re.compile(r"\s*([\w/+.:-]+)\s*")
_TEXT_SETTINGS = {
    name
    for kind in KINDS.values()
    for name, field in kind.fields.items()
    if field.declaration.setting.takes in TAKE_ANY_NAME
}


def parse_override(source: Source) -> syntax.Setting:
    match = _OVERRIDE.match(source.text)
    if match is None:
        raise Place(source, 0, len(source.text)).error(
            f"`{source.name}` needs a path, `=` and a value",
            "write it like `generator.ccgt.units=100`",
        )
    place = Place(source, *match.span(1))
    path = path_at(place)
    plain = _PLAIN_TEXT.fullmatch(source.text, match.end())
    if plain and path[-1].text in _TEXT_SETTINGS and not plain[1].isidentifier():
        return syntax.Setting(place, path, syntax.String(Place(source, *plain.span(1)), plain[1]))
    return syntax.Setting(place, path, parse_value(source, match.end()))


def targets(path: Path, value: syntax.Node | None = None) -> set[Words]:
    """What setting `path` changes, spelt one way, so that two paths can be compared."""
    words = tuple(part.text for part in path)
    if words[0] == "system" and len(words) == 3:
        return {(words[0], words[2])}
    is_tier = words[:2] == ("ufls", "tier") and len(words) == 3
    if not (is_tier or (len(words) == 4 and words[2] == "provides")):
        return {words}
    priced = isinstance(value, syntax.Offer) and value.price is not None
    parts = ["size" if is_tier else "limit", *(["price"] if priced else [])]
    return {(*words, part) for part in parts}


def takes_words(path: Path) -> bool:
    """Whether bare names stand for themselves in the value for this path."""
    kind = KINDS.get(path[0].text)
    return kind is not None and path[-1].text in kind.fields and kind.fields[path[-1].text].words


def assign(document: Document, path: Path, value: syntax.Node, absent: bool = False) -> None:
    """Set `path` to `value`. `absent` says that the value is `none`, whatever its form."""
    absent = absent or (isinstance(value, syntax.Name) and value.text == "none")
    head, *rest = path
    if head.text == "let":
        name = _last(path, rest, "let.NAME")
        if name.text not in document.lets:
            raise document.unknown("let", name.text, name.place)
        document.lets[name.text] = replace(document.lets[name.text], value=value)
        return
    if head.text not in KINDS:
        owners = [f"{kind}.{name}" for kind, name in document.entries if name == head.text]
        homes = [kind for kind, spec in KINDS.items() if spec.single and head.text in spec.fields]
        known = owners + [f"{kind}.{head.text}" for kind in homes]
        hint = f"did you mean {one_of(known)}?" if known else suggest(head.text, [*KINDS, "let"])
        raise head.place.error(f"a path cannot start with `{brief(head.text)}`", hint)

    entry, rest = _find(document, path)
    if not rest and absent:
        del document.entries[entry.kind, "" if KINDS[entry.kind].single else entry.name]
    elif rest and rest[0].text == "tier" and entry.kind == "ufls":
        _assign_tier(entry, path, rest[1:], value)
    elif len(rest) > 1 and entry.kind == "scenario":
        entry.paths[tuple(part.text for part in rest)] = syntax.Setting(_whole(rest), rest, value)
    elif rest and rest[0].text == "provides" and KINDS[entry.kind].provides:
        if len(rest) < 2:
            raise _incomplete(path, f"{entry.kind}.NAME.provides.SERVICE")
        line = entry.provides.get(rest[1].text, Line(rest[1].place))
        entry.provides[rest[1].text] = _changed(line, path, rest[2:], "provides", value)
    else:
        if rest:
            check_setting(entry.kind, rest[0])
        form = f"{block_path(entry.kind)}.SETTING"
        entry.settings[_last(path, rest, form).text] = value


def _find(document: Document, path: Path) -> tuple[Entry, list[syntax.Name]]:
    """The block that a path leads into, and the rest of the path."""
    head, *rest = path
    kind = KINDS[head.text]
    if not kind.single:
        if not rest:
            raise _incomplete(path, f"{head.text}.NAME.SETTING")
        if (head.text, rest[0].text) not in document.entries:
            raise document.unknown(head.text, rest[0].text, rest[0].place)
        return document.entries[head.text, rest[0].text], rest[1:]
    entry = document.single(head.text, head.place)
    return entry, rest[1:] if len(rest) > 1 and rest[0].text == entry.name else rest


def _assign_tier(entry: Entry, path: Path, rest: Path, value: syntax.Node) -> None:
    if not rest or not re.fullmatch("[0-9]{1,9}", rest[0].text):
        raise _incomplete(path, "ufls.tier.N.size")
    number, tiers = int(rest[0].text), entry.tiers
    if not 1 <= number <= len(tiers) + 1:
        raise rest[0].place.error(
            f"there is no tier {number}: the model has {len(tiers)}",
            f"tiers count from 1; to add one, give tier {len(tiers) + 1} a size and a price",
        )
    line = tiers[number - 1] if number <= len(tiers) else Line(_whole(path))
    tiers[number - 1 : number] = [_changed(line, path, rest[1:], "tier", value)]


def _changed(line: Line, path: Path, rest: Path, word: str, value: syntax.Node) -> Line:
    """`line` with its amount, its price or both set. `word` is the line's keyword."""
    if not rest and isinstance(value, syntax.Offer):
        return replace(line, amount=value.amount, price=value.price or line.price)
    amount, *others = LINE_PARTS[word]
    part = rest[0].text if rest else amount
    if len(rest) > 1 or part not in (amount, *others):
        raise _incomplete(path, one_of(f"….{name}" for name in (amount, *others)).strip("`"))
    changes: dict[str, Any] = {part if part in others else "amount": value}
    return replace(line, **changes)


def _last(path: Path, rest: Path, form: str) -> syntax.Name:
    if len(rest) != 1:
        raise _incomplete(path, form)
    return rest[0]


def _whole(path: Path) -> Place:
    return path[0].place.to(path[-1].place)


def _incomplete(path: Path, form: str) -> InputError:
    place = _whole(path)
    return place.error(f"`{brief(place.text)}` is not the path of a setting", f"write `{form}`")
