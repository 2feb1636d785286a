"""A word with what the editor shows of it, and the words of the language itself."""

import re
from dataclasses import dataclass

from lsprotocol.types import CompletionItemKind as Sort

from ufls_dsl.ir.rules import QUANTITIES
from ufls_dsl.language import units
from ufls_dsl.language.functions import FUNCTIONS
from ufls_dsl.language.schema import KINDS
from ufls_dsl.language.schema.descriptions import describe
from ufls_dsl.language.source import Place
from ufls_dsl.language.tokens import KEYWORDS
from ufls_dsl.lsp import reference
from ufls_dsl.lsp.probes import LINES


@dataclass(frozen=True)
class Word:
    text: str
    sort: Sort
    detail: str = ""  # plain, on one line
    about: str = ""  # Markdown
    place: Place | None = None  # where it is declared
    then: str = ""  # what is written after it
    snippet: str = ""  # what is written in its place, where the editor can and the line is free


def as_code(text: str) -> str:
    """A user's text stays text, whatever backticks it holds."""
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}ufls\n{text}\n{fence}"


def _paragraphs(*parts: str) -> str:
    return "\n\n".join(filter(None, parts))


def sign_after(setting: str) -> str:
    """In its block, a setting that is a keyword needs no `=`."""
    return " " if setting in KEYWORDS else " = "


def setting(kind: str, name: str, then: str = " = ") -> Word:
    takes, default, meaning = describe(kind, name)
    if not default or default.startswith("required"):
        default = default.replace("r", "R", 1) or "Optional"
    else:
        default = f"Default: {default}"
    about = _paragraphs(f"`{name}`, of `{kind}`", meaning, f"- Takes: {takes}\n- {default}")
    return Word(name, Sort.Property, takes.replace("`", ""), about, then=then)


def block(kind: str, then: str = "") -> Word:
    fields, named = KINDS[kind].fields, KINDS[kind].named
    heading = f"{kind} NAME" if named else kind
    required = [(name, field.required) for name, field in fields.items() if field.required]
    lines = [
        f"\t{name}{sign_after(name)}${{{at}:{value}}}"
        for at, (name, value) in enumerate(required, 2)
    ]
    snippet = "\n".join([f"{kind}{' ${1:name}' * named} {{", *(lines or ["\t$0"]), "}"])
    settings = "Settings: " + ", ".join(f"`{name}`" for name in fields)
    about = _paragraphs(as_code(f"{heading} {{ ... }}"), reference.about_block(kind), settings)
    return Word(kind, Sort.Class, "block", about, then=then, snippet="" if then else snippet)


def quantity(kind: str, name: str) -> Word:
    measure = QUANTITIES[kind][name] or "a count"
    about = _paragraphs(f"`{name}`, of `{kind}`: {measure}", reference.about_quantities(kind))
    return Word(name, Sort.Value, measure, about)


def keyword(word: str) -> Word:
    form = LINES.get(word, "")
    about = reference.about_word(word) or (form and as_code(form))
    return Word(word, Sort.Keyword, form, about, then=" ")


def constant(word: str) -> Word:
    return Word(word, Sort.Constant, about=reference.about_word(word))


def function(name: str) -> Word:
    options = ", ".join(FUNCTIONS[name])
    about = as_code(f"{name}({options})") if options else reference.about_word(name)
    return Word(name, Sort.Function, "function", about, snippet=f"{name}($0)")


def option(function: str, name: str) -> Word:
    row = reference.option_row(name)
    without = row.get("Without it", "")
    parts = (row.get("Gives", ""), without and f"Without it: {without}")
    about = _paragraphs(f"`{name}`, of `{function}`", *parts)
    return Word(name, Sort.Property, "option", about, then=" = ")


def unit(text: str) -> Word:
    measures = units.describe(units.unit_of(text.replace(" ", "")))
    return Word(text, Sort.Unit, measures, f"`{text}` measures {measures}")
