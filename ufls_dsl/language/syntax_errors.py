"""Says what is wrong with a statement that does not parse."""

import re
from collections.abc import Collection

from lark import Token

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language.mistakes import brief, closest
from ufls_dsl.language.source import Place
from ufls_dsl.language.tokens import bracket_step

FORMS = {
    "let": "let NAME = VALUE",
    "include": 'include "FILE"',
    "update": "update KIND NAME { ... }",
    "for": 'for NAME in table("FILE") where CONDITION { ... }',
    "provides": "provides SERVICE up to POWER",
    "tier": "tier POWER at PRICE",
    "vary": "vary PATH = [VALUE, ...]",
}
_GENERAL_HINT = "write a block as `kind name { ... }` and a setting as `name = value`"
_STRAY_HINTS = {
    "£$€¥₹": "write money with its ISO code after the number, as in `47 GBP/MWh`",
    "“”‘’„«»": 'use straight quotes: `"`',
    "−–—": "use the plain minus sign: `-`",
    "≤≥≠": "compare with `<=`, `>=` or `!=`",
    "&|!": "join conditions with `and`, `or` and `not`",
    "×·": "multiply with `*`",
    "^": "write a power of ten as in `1e3`",
    ":": "write a setting as `name = value`, and a time as `2030-07-06 18:00`",
    "\ufffd": "the file is in a legacy code page; save it as UTF-8",
}
_EXPECTED = (
    ("NUMBER", "a value"),
    ("_EQUALS", "`=`"),
    ("_LBRACE", "`{`"),
    ("UP", "`up to`"),
    ("TO", "`to`"),
)


def explain(before: list[Token], found: Token, expected: Collection[str]) -> InputError:
    """`before` holds the statement's tokens up to the one that the parser could not take."""
    place: Place = found.value
    text = place.text
    if found.type == "UNCLOSED":
        closer = "]" if text == "[" else ")"
        return place.error(f"this `{text}` is never closed", f"add the `{closer}` that ends it")
    if text in ('"', "'"):
        return place.error("this text has no closing quote", f"end it with `{text}` on this line")
    if found.type == "STRAY":
        text = "\ufffd" if "\ufffd" in text else text
        hints = (hint for characters, hint in _STRAY_HINTS.items() if text in characters)
        hint = next(hints, "remove it, or put the name that holds it in quotes")
        if place.source.text.startswith(".(", place.start):
            hint = "leave out this dot, as in `generator (u.name).output`"
        return place.error(f"unexpected character `{text}`", hint)

    ended = found.type == "$END" or text == "\n"
    seen = "the end of the line" if ended else f"`{brief(text)}`"
    if ended and before:
        place = Place(place.source, before[-1].value.end, before[-1].value.end)
    message = f"expected {_wanted(before, expected)}, but found {seen}"
    return place.error(message, _hint(before, found))


def _wanted(before: list[Token], expected: Collection[str]) -> str:
    if "BROKEN" in expected:
        return "a block or a setting"
    if "TIMES" in expected:  # after a value, the parser's tables admit whatever may follow any
        is_loop = before[0].type == "FOR" and not _in_brackets(before)
        expected = set(expected) - {"_EQUALS", "" if is_loop else "_LBRACE"}
    for terminal, description in _EXPECTED:
        if terminal in expected:
            return "`=` or `{`" if {"_EQUALS", "_LBRACE"} <= set(expected) else description
    kinds = [token.type for token in before]
    if _in_brackets(before):
        return "`,` or a closing bracket"
    if kinds[:1] == ["TIER"] and "AT" not in kinds and len(kinds) > 1:
        return "`at`"
    if kinds == ["FOR", "NAME"]:
        return "`in`"
    if "_END" in expected or "$END" in expected:
        return "the end of the line"
    return "a name" if "NAME" in expected else "a file name in quotes"


def _in_brackets(before: list[Token]) -> bool:
    return sum(map(bracket_step, before)) > 0


def _hint(before: list[Token], found: Token) -> str:
    place: Place = found.value
    text, rest = place.text, place.source.text[place.start : place.start + 100]
    last = before[-1] if before else None
    words = [token.value.text for token in before]
    if rest.startswith(("//", "/*")) or (words[-1:] == ["/"] and rest.startswith("/")):
        return "a comment starts with `#`"
    if last is None:
        return _GENERAL_HINT
    column = re.match(r"""\[\s*["'](.+?)["']\s*]""", rest)
    if column and last.type == "NAME" and last.value.end == place.start:
        return f'write a column of a row as `{brief(words[-1])}."{column[1]}"`'
    if last.type == "NUMBER" and re.match(r",\d", rest):
        return "write numbers with a decimal point and no commas, as in `30_000` or `0.8`"
    if found.type in ("NUMBER", "SIGN") and (name := _unquoted_name(before, place)):
        return f'put the name in quotes: `"{name}"`'
    if last.type == found.type == "NUMBER":
        return "separate values with commas, and group digits with `_`, as in `30_000`"
    if found.type == "COMMA":
        return "separate settings with `;` or a new line, and put lists in `[ ]`"
    if found.type == "_EQUALS" and ("where" in words or words[0] == "require"):
        return "compare with `==`"
    if found.type == "COMPARE" and words[0] == "require":
        return "a rule makes one comparison; for a range, write two rules"
    if found.type == "PATH" and len(words) == 1 and re.match(r"\s*\{", rest[len(text) :]):
        return f"put a name from a table in brackets, `({text})`, and any other in quotes"
    if found.type == "_EQUALS" and "=" in words:
        return "separate settings with `;` or a new line"
    if words[0] in FORMS:
        return f"write it as `{FORMS[words[0]]}`"
    if len(words) > 1 and words[1] != "=" and (keyword := closest(words[0], FORMS)):
        return f"did you mean `{keyword}`?"
    if text == ";" and _in_brackets(before):
        return "separate values with commas"
    if len(words) == 1 and last.type in ("NAME", "PATH") and found.type != "_END":
        return f"if this is a setting, put `=` after `{brief(words[0])}`"
    if last.type in ("_EQUALS", "SIGN", "TIMES") and found.type in ("_END", "_RBRACE", "$END"):
        return "give the value on this line, or put it in brackets to go on to the next"
    if found.type == "PATH":
        return f'put a file name in quotes: `"{brief(text)}"`'
    return _GENERAL_HINT


def _unquoted_name(before: list[Token], place: Place) -> str | None:
    """A block's name that is not a plain word, such as `215_CT_5` or `north-sea`."""
    if any(token.type == "_EQUALS" for token in before):
        return None
    start = before[-1].value.start if before[-1].value.end == place.start else place.start
    match = re.match(r"[\w.-]+(?=\s*\{)", place.source.text[start : start + 100])
    return match[0] if match else None
