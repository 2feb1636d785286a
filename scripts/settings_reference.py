"""Rewrites the tables of settings in docs/language/, and the words that VS Code highlights.

Run `python scripts/settings_reference.py` after you change a setting's declaration. A table keeps
the order of its rows, and a meaning keeps the links that have been put on its words.
"""

import re
from pathlib import Path

from ufls_dsl.language.functions import FUNCTIONS
from ufls_dsl.language.schema import KINDS, UNCERTAIN, block_path
from ufls_dsl.language.schema.descriptions import describe

ROOT = Path(__file__).resolve().parents[1]
PAGES = sorted((ROOT / "docs" / "language").glob("*.md"))
GRAMMAR = ROOT / "editors" / "vscode" / "syntaxes" / "ufls.tmLanguage.json"

_TABLE = re.compile(r"(?:^\| Setting \| Takes \|.*\n)(?:\|.*\n)*", re.M)
_LINK = re.compile(r"\[([^][]+)\]\([^()\s]+\)")


def with_tables(page: str) -> str:
    """Each table is that of the block in the last such heading above it."""

    def table(old: re.Match[str]) -> str:
        kind = re.findall(r"^#+ `(\w+)", page[: old.start()], re.M)[-1]
        return _table(kind, old[0])

    return _TABLE.sub(table, page)


def with_words(grammar: str) -> str:
    settings = {name for kind in KINDS.values() for name in kind.fields}
    settings |= {option for options in FUNCTIONS.values() for option in options}
    words = {"block": {*KINDS, "case"}, "setting": settings | {"size", "price", "limit"}}
    for rule, names in words.items():
        pattern = rf'("{rule}": {{.*?"match": "\\\\b\()[\w|]+'
        grammar = re.sub(pattern, rf"\g<1>{'|'.join(sorted(names))}", grammar, count=1, flags=re.S)
    return grammar


def _table(kind: str, old: str) -> str:
    fields = KINDS[kind].fields
    old_rows = {
        name: row
        for row in old.splitlines()[2:]
        for name in re.findall(r"`(\w+)`", row.split("|")[1])
        if name in fields
    }
    rows = [["Setting", "Takes", "Default", "Meaning"]]
    for name in {**old_rows, **fields}:
        takes, default, meaning = describe(kind, name)
        if fields[name].declaration.may_vary and "series" not in takes:
            takes += ", or a series"
        for link in _LINK.finditer(old_rows.get(name, "")):
            meaning = meaning.replace(link[1], link[0], 1)
        rows.append([f"`{name}`", takes, default, meaning])
    if kind == "scenario":
        rows += map(_scenario_row, UNCERTAIN)
    heading, *lines = (
        "|" + "".join(f" {cell} |".replace("  ", " ") for cell in row) for row in rows
    )
    return "\n".join([heading, "|---|---|---|---|", *lines, ""])


def _scenario_row(kind: str) -> list[str]:
    first, *others = UNCERTAIN[kind]
    paths = ", ".join([f"`{block_path(kind)}.{first}`", *(f"`….{name}`" for name in others)])
    return [paths, f"as in `{kind}`", "the model's own", "Its values in this scenario"]


def main() -> None:
    for path, rewrite in [*((page, with_tables) for page in PAGES), (GRAMMAR, with_words)]:
        text = path.read_text("utf-8")
        if (new := rewrite(text)) != text:
            path.write_text(new, "utf-8", newline="\n")
            print(f"rewrote {path.relative_to(ROOT)}")


if __name__ == "__main__":
    main()
