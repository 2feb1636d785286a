"""The TextMate grammar and the reference page keep in step with the language."""

import json
import re
from pathlib import Path

import pytest

from ufls_dsl.ir.declarations import MOST_UNITS
from ufls_dsl.language import limits
from ufls_dsl.language.evaluation import CONSTANTS
from ufls_dsl.language.functions import FUNCTIONS
from ufls_dsl.language.schema import KINDS
from ufls_dsl.language.tokens import KEYWORDS, grammar
from ufls_dsl.language.units import UNITS

ROOT = Path(__file__).resolve().parents[2]
EXTENSION = ROOT / "editors" / "vscode"
CONTRIBUTES = json.loads((EXTENSION / "package.json").read_text())["contributes"]
TEXTMATE = json.loads((EXTENSION / CONTRIBUTES["grammars"][0]["path"]).read_text())
RULES = {
    name: TEXTMATE["repository"][name]["match"]
    for name in (pattern["include"].removeprefix("#") for pattern in TEXTMATE["patterns"])
}
REFERENCE = "\n".join(page.read_text("utf-8") for page in sorted(ROOT.glob("docs/language/*.md")))

WORDS = {
    "block": {*KINDS, "case"},
    "setting": {name for kind in KINDS.values() for name in kind.fields}
    | {option for options in FUNCTIONS.values() for option in options}
    | {"size", "price", "limit"},
    "keyword": set(KEYWORDS),
    "function": set(FUNCTIONS),
    "constant": set(CONSTANTS),
    "unit": set(UNITS) - {"%"},
}


@pytest.mark.parametrize("rule", WORDS)
def test_the_editor_knows_exactly_the_words_of_the_language(rule):
    assert set(re.search(r"\(([\w|]+)\)", RULES[rule])[1].split("|")) == WORDS[rule]


def test_the_keywords_are_those_of_the_lark_grammar():
    declared = re.search(r"^%declare (.*)", grammar().source_grammar, re.MULTILINE)[1]
    assert set(declared.lower().split()) - {"broken"} == set(KEYWORDS)


@pytest.mark.parametrize(
    ("line", "rules"),
    [
        ('generator "215_CT_5" { capacity = 1.8GW }', "block setting operator number unit"),
        (
            "tier 1 % of demand at 1e3 GBP/MWh",
            "keyword number unit keyword name keyword number currency operator unit",
        ),
        ("trips = each generator", "setting operator each"),
        ("trips = each [a, reach]", "setting operator keyword name name"),
        ("start = 2030-07-06 00:00 # at 5 h", "setting operator date comment"),
        ('capacty = csv("a#1.csv") * wind2', "name operator function string operator name"),
    ],
)
def test_lines_are_split_as_an_editor_would(line, rules):
    """As in TextMate, the earliest match wins, and then the first rule."""
    scanner = re.compile("|".join(f"(?P<{name}>{match})" for name, match in RULES.items()))
    assert [match.lastgroup for match in scanner.finditer(line)] == rules.split()


def test_the_reference_has_every_unit_and_limit():
    assert [unit for unit in UNITS if f"`{unit}`" not in REFERENCE] == []
    stated = set(
        re.findall(r"\d[\d,]*\d|\d", REFERENCE.partition("## Limits")[2].partition("\n# ")[0])
    )
    counts = {name: value for name, value in vars(limits).items() if isinstance(value, int)}
    counts["MOST_UNITS"] = MOST_UNITS
    assert [name for name, value in counts.items() if f"{value:,}" not in stated] == []
