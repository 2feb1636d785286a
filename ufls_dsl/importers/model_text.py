"""Writes blocks, lists, numbers and names in the syntax of a `.ufls` file."""

import re
import textwrap
from collections.abc import Sequence

LINE_WIDTH = 100
Settings = dict[str, str]


def block(heading: str, settings: Settings) -> str:
    width = max(map(len, settings))
    lines = "\n".join(f"{name:<{width}} = {value}" for name, value in settings.items())
    return f"{heading} {{\n{textwrap.indent(lines, '    ')}\n}}"


def power_series(values: Sequence[float]) -> str:
    if len(set(values)) == 1:
        return f"{number(values[0])} MW"
    return bracketed(textwrap.wrap(", ".join(map(number, values)), LINE_WIDTH - 10)) + " MW"


def bracketed(rows: Sequence[str]) -> str:
    """A list on one line if it is short, and otherwise with a line for each row."""
    rows = [row.removesuffix(",") for row in rows]
    if len(line := ", ".join(rows)) < LINE_WIDTH - 28:
        return f"[{line}]"
    return "[\n" + "".join(f"    {row},\n" for row in rows) + "]"


def number(value: float) -> str:
    """Fifteen digits drop only the noise of binary fractions, as in 284.62199999999996."""
    return f"{value:_.15g}" if abs(value) >= 10_000 else f"{value:.15g}"


def quoted_name(name: str) -> str:
    if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        return name
    return f"'{name}'" if '"' in name else f'"{name}"'
