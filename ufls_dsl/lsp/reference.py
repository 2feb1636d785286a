"""What the manual says of blocks, keywords and options. The editor quotes it, so they agree."""

import re
from collections.abc import Iterator
from functools import cache

from ufls_dsl.shipped_files import shipped_folder

Row = dict[str, str]  # by the column's heading, in the table's order

_CODE = re.compile(r"`([^`]+)`")


def quoted(text: str) -> list[str]:
    """What stands in backticks."""
    return _CODE.findall(text)


def option_row(name: str) -> Row:
    """Of `csv` and `table`. It has `Gives` and `Without it`."""
    return _rows(_pages("data.md"), "Option").get(name, {})


@cache
def about_word(word: str) -> str:
    """The first row about a keyword, a constant or a function, or else a paragraph that uses it."""
    row = _rows(_language(), "Word", "Form", "Statement", "Line").get(word, {})
    prose = (text for text in _language().split("\n\n") if text[:1].isalpha())
    uses = (text for text in prose if any(code.startswith(f"{word} ") for code in quoted(text)))
    return "\n\n".join(row.values()) or next(uses, "")


def about_quantities(kind: str) -> str:
    rows = _rows(_section("rule"), "Block")
    return rows.get(kind, rows.get(f"{kind}.NAME", {})).get("Quantities", "")


def about_block(kind: str) -> str:
    """The paragraph that opens its section."""
    first = _section(kind).strip().partition("\n\n")[0]
    return "" if first.startswith(("|", "```")) else first


@cache
def _pages(pattern: str) -> str:
    paths = sorted(shipped_folder("docs").glob(pattern))
    text = "\n".join(path.read_text("utf-8") for path in paths)
    return re.sub(r"\[([^][]+)\]\([^()\s]+\)", r"\1", text)  # its links lead nowhere in an editor


def _language() -> str:
    return _pages("language/*.md")


@cache
def _section(kind: str) -> str:
    found = re.search(rf"^## `{kind}\b.*?\n(.*?)(?=^##? |\Z)", _language(), re.M | re.S)
    return found[1] if found else ""


@cache
def _rows(text: str, *headings: str) -> dict[str, Row]:
    """The rows of the tables whose first column has one of `headings`, by the words in it."""
    rows: dict[str, Row] = {}
    for header, _, *lines in _tables(text):
        for cells in lines if header[0] in headings else ():
            for code in quoted(cells[0]):
                rows.setdefault(re.split("[ (]", code)[0], dict(zip(header, cells, strict=False)))
    return rows


def _tables(text: str) -> Iterator[list[list[str]]]:
    for table in re.findall(r"(?:^\|.*\n){2,}", text + "\n", re.M):
        yield [
            [cell.strip().replace(r"\|", "|") for cell in re.split(r"(?<!\\)\|", line)[1:-1]]
            for line in table.splitlines()
        ]
