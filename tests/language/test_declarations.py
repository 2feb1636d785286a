"""All that is known of a setting comes from its one declaration."""

from typing import Annotated

import pytest

from scripts import settings_reference
from ufls_dsl import ir
from ufls_dsl.ir.declarations import POWER, Setting, declarations
from ufls_dsl.ir.varying import VARYING
from ufls_dsl.language import parse_model
from ufls_dsl.language.schema import KINDS, UNCERTAIN
from ufls_dsl.language.schema.descriptions import describe
from ufls_dsl.results.folder.changes import model_changes

MEND = "run `python scripts/settings_reference.py`"
PAGES = {page.name: page.read_text("utf-8") for page in settings_reference.PAGES}
MODEL = """system s { frequency = 50 Hz; load_damping = 1 %/Hz }; demand { power = 1 GW }
    generator g { capacity = 2 GW; inertia = 4 GWs; startup_cost = [[1 h, 5 GBP]] }
    storage b { energy = 10 MWh; power = 5 MW }"""


@pytest.mark.parametrize("name", PAGES)
def test_the_manuals_tables_are_those_of_the_declarations(name):
    assert PAGES[name] == settings_reference.with_tables(PAGES[name]), MEND


def test_every_block_has_a_table():
    tables = sum(page.count("\n| Setting | Takes |") for page in PAGES.values())
    assert tables == len(KINDS)


def test_a_stale_table_is_mended_and_keeps_its_order_and_links():
    stale = """## `provider NAME`

| Setting | Takes | Default | Meaning |
|---|---|---|---|
| `capacity` | time | | A [`droop`](x.md#droop) |
| `gone` | time | | No more |
"""
    first, second = settings_reference.with_tables(stale).splitlines()[4:6]
    assert first.startswith("| `capacity` | power |") and "[`droop`](x.md#droop) acts" in first
    assert second.startswith("| `inertia` |")


def test_the_highlighted_words_are_mended():
    grammar = settings_reference.GRAMMAR.read_text("utf-8")
    stale = grammar.replace("|min_up|", "|").replace("|storage|", "|")
    assert stale != grammar == settings_reference.with_words(stale), MEND


@pytest.mark.parametrize("kind", KINDS)
def test_every_setting_has_a_meaning(kind):
    assert [name for name in KINDS[kind].fields if not describe(kind, name).meaning] == []


def test_a_scenario_changes_only_what_may_be_a_series():
    paths = {f"{kind}.{name}" for kind, names in UNCERTAIN.items() for name in names}
    varying = {f"{kind}.{name}" for kind, names in VARYING.items() for name in names}
    assert paths - varying == {"system.reserve"}  # which no field of `System` holds


class Priced(ir.Provider):
    spare_mw: Annotated[float | ir.Series, Setting("spare", POWER)] = 2.0
    """Power that is
    spare."""


def test_a_declaration_reads_its_field_and_is_inherited():
    declared = declarations(Priced)
    spare = declared["spare_mw"]
    assert (spare.default, spare.may_vary, spare.meaning) == (2.0, True, "Power that is spare.")
    assert declared["inertia_mws"].meaning == declarations(ir.Provider)["inertia_mws"].meaning
    assert not declared["inertia_mws"].may_vary


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("system.load_damping=2 %/Hz", "was 0.01 per Hz and is now 0.02 per Hz"),
        ("generator.g.inertia=5 GWs", "was 4000 MWs and is now 5000 MWs"),
        ("generator.g.marginal_cost=3 GBP/MWh", "was 0 per MWh and is now 3 per MWh"),
        ("generator.g.ramp_up=1 MW/min", "was not set and is now 60 MW/h"),
        ("storage.b.final_charge=20 %", "was 5 MWh and is now 2 MWh"),
    ],
)
def test_a_change_is_told_by_the_settings_name_and_unit(change, message):
    changes = model_changes(parse_model(MODEL), parse_model(MODEL, [change]))
    assert changes == [f"`{change.partition('=')[0]}` {message}"]
