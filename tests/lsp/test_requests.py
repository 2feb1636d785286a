"""Completion, hover, definitions, the outline and formatting, mostly on half-typed text."""

import random

import pytest

pytestmark = pytest.mark.asyncio(loop_scope="session")
HEAD = 'include "base.ufls"\n'
LOOP = 'for u in table("u.csv") {\n let size = 1 MW\n generator (u.name) { capacity = '


@pytest.fixture(autouse=True)
def table(editor):
    editor.save("u.csv", "name,PMax MW,größe\nquay,1,2\n")


# The text, words that are offered, of which the first leads, and words that are not.
@pytest.mark.parametrize(
    ("text", "offered", "absent"),
    [
        ("gen|", "system generator let include for", "capacity tier case"),
        ("generator 𠮷 {\n units = 1\n cap|", "capacity inertia provides", "units energy tier"),
        ("storage s { energy = \n |\ngenerator g { }", "power provides", "units energy"),
        ("ufls { duration = 1 h; |}", "policy tier", "provides"),
        ("ufls { tier 1 MW at 1 EUR/MWh |", "W below after", "up"),
        ("study s { | }", "baseline vary case", "tier"),
        ("generator 𠮷 { marginal_cost = 47 |", "EUR/MWh", "GBP/MWh USD"),
        ("generator g { min_up = 4|", "ms h", "gas_price"),
        ("generator g { marginal_cost = 2 * ga| }", "gas_price csv min", "units"),
        ("generator g { must_run = | }", "true false", ""),
        ("ufls { policy = |", "optimal never", "tight"),
        ("storage s { provides |", "primär", "火力"),
        ("contingency c { trips = [火力, |", '"𠮷·2" 火力', "primär"),
        ("update generator |", '"𠮷·2" 火力', "primär"),
        ('let a = csv("u.csv", col|', "path column unit", "order"),
        ("study s { vary generator.|", '"𠮷·2" 火力', "units"),
        ("study s { vary generator.火力.un| = [1] }", "units capacity provides", "energy"),
        ("study s { case c { generator.火力.provides.|", "primär", "units"),
        ("study s { case c { ufls.tier.1.|", "size price below", "limit"),
        ("study s { case c { ufls.policy = |", "optimal never", ""),
        ("study w { case c { }; baseline = |", "c", "w"),
        ("interconnector é { }\ncontingency c { trips = |", '"𠮷·2" é', "primär"),
        ("rule r { |", "require penalty", "provides"),
        ("rule r { require |", "system generator gas_price sum", "horizon"),
        ("rule r { require system.|", "inertia demand", "frequency"),
        ("rule r { require sum(generator.|) >= 1 }", '"𠮷·2" online', "units"),
        ("let a = generator.火力.o|", "online output", "capacity"),
        ("event e { |", "inertia losses measured provides", "tier"),
        ("service s { direction = |", "up down", ""),
        ("scenario s { demand.|", "power", ""),
        (LOOP + "u.|", 'name "PMax·MW" größe', "size"),
        (LOOP + "u.grö| } }", 'name "PMax·MW" größe', "size"),
        (LOOP + "|", "size gas_price u", ""),
        (LOOP + "size } }\nlet a = |", "gas_price", "size u"),
        (LOOP + "size } }\nupdate generator |", '"𠮷·2" quay', ""),
        ('include "b|"', "base.ufls", "u.csv"),
        ('let a = csv("|")', "u.csv", "base.ufls"),
    ],
)
async def test_completion(editor, text, offered, absent):
    await editor.type(HEAD + text)
    items = sorted(await editor.completions(), key=lambda item: item.sort_text)
    labels = [item.label.replace(" ", "·") for item in items]
    assert [word for word in offered.split() if word not in labels] == []
    assert [word for word in absent.split() if word in labels] == []
    assert labels[0] == offered.split()[0]


@pytest.mark.parametrize(
    ("text", "label", "completed"),
    [
        ("generator 𠮷 { cap|", "capacity", "generator 𠮷 { capacity = "),
        ("generator 𠮷 { ca|pc = 1 GW }", "capacity", "generator 𠮷 { capacity = 1 GW }"),
        ("let 𠮷 = 5G|", "GW", "let 𠮷 = 5GW"),
        ('update generator "𠮷|" { }', '"𠮷 2"', 'update generator "𠮷 2" { }'),
        ("rule r { req| }", "require", "rule r { require  }"),
        ("dem|", "demand", "demand {\n\tpower = ${2:30 GW}\n}"),
    ],
)
async def test_what_a_completion_writes(editor, text, label, completed):
    await editor.type(HEAD + text)
    (item,) = [item for item in await editor.completions() if item.label == label]
    assert editor.applied(item.text_edit) == HEAD + completed


@pytest.mark.parametrize("text", ["generator g { # cap|", 'include "b"|'])
async def test_nothing_is_offered_in_a_comment_or_after_a_file(editor, text):
    await editor.type(text)
    assert (list(await editor.completions()), await editor.hover()) == ([], None)


@pytest.mark.parametrize(
    ("text", "word", "says"),
    [
        ("storage 𠮷 { initial_ch|arge =", "initial_charge", ["Takes: share", "Default: 50 %"]),
        ("system s { |frequency", "frequency", ["The nominal frequency", "Required"]),
        ("study s { vary generator.火力.min_output| = [", "min_output", ["is online", "power"]),
        ("rule r { req|uire system", "require", ["every step"]),
        ("rule r { require system.iner|tia >=", "inertia", ["MWs", "before any loss"]),
        ("event e { start_fr|equency = 4", "start_frequency", ["Default: nominal"]),
        ("ser|vice", "service", ["frequency response", "`delivery`"]),
        ("let 𠮷 = gas_pr|ice *", "gas_price", ["let gas_price = 47 EUR/MWh"]),
        ("let a = 2 m|in", "min", ["a time"]),
        ("let a = m|in(1, ", "min", ["The least"]),
        ('let a = csv("a", day|first = true)', "dayfirst", ["February", "Without it"]),
        ("ufls { tier 1 MW at 1 EUR/MWh be|low 49", "below", ["relays"]),
        ("contingency c { trips = 火|力", "火力", ["capacity = 2 GW"]),
    ],
)
async def test_hover(editor, text, word, says):
    await editor.type(HEAD + text)
    hover = await editor.hover()
    assert editor.split(hover.range)[1] == word
    assert [part for part in says if part not in hover.contents.value] == []


@pytest.mark.parametrize(
    ("text", "file", "declared"),
    [
        ("let 𠮷 = gas_|price +", "base.ufls", "gas_price"),
        ("storage s { provides prima\u0308|r up", "base.ufls", "primär"),
        ('contingency c { trips = ["𠮷| 2", ', "base.ufls", '"𠮷 2"'),
        ("update generator 火|力 {", "base.ufls", "火力"),
        ("study s { vary generator.|火力.units", "base.ufls", "火力"),
        ("rule r { require generator.火|力.online >", "base.ufls", "火力"),
        ("study s { vary let.gas_price| = [", "base.ufls", "gas_price"),
        ('let t = "u.c|sv"', "u.csv", ""),
        ('include "ba|se.ufls"', "base.ufls", ""),
        (LOOP + "si|ze", "m.ufls", "size"),
        (LOOP + "size } }\ncontingency c { trips = qu|ay }", "m.ufls", "generator (u.name)"),
    ],
)
async def test_definition(editor, text, file, declared):
    await editor.type(HEAD + text)
    location = await editor.definition()
    assert location.uri == editor.uri(file)
    assert editor.split(location.range, file)[1] == declared


async def test_outline(editor):
    await editor.type(
        HEAD + 'let a = 1 MW\ngenerator "𠮷" { units = 2 }; study s {\n case c { x =\n }\n vary'
    )
    symbols = await editor.outline()
    assert [(one.name, [child.name for child in one.children or ()]) for one in symbols] == [
        ('include "base.ufls"', []),
        ("let a", []),
        ('generator "𠮷"', ["units"]),
        ("study s", ["case c", "vary"]),
    ]
    assert symbols[1].detail == "1 MW"
    assert editor.split(symbols[2].range)[1] == 'generator "𠮷" { units = 2 }'


async def test_formatting(editor):
    await editor.type("a 𠮷{x=1\r\n}# 🔥")
    (edit,) = await editor.formatting()
    assert editor.applied(edit) == "a 𠮷 {\r\n    x = 1\r\n}  # 🔥\r\n"
    for text in (editor.applied(edit), "a 𠮷{x="):
        await editor.type(text)
        assert list(await editor.formatting()) == []


@pytest.mark.slow
async def test_no_broken_file_stops_the_server(editor, models):
    rng, whole = random.Random(0), (models / "island.ufls").read_text("utf-8")
    junk = [*"{}[]()=.;\"'#\n\r\0", "𠮷", "\ud83d", "for ", "update ", 'include "\0"']
    texts = ["|", "|}", "(" * 100 + "|", "a {" * 100 + "|", 'include "m.ufls"|', 'include "."|']
    for _ in range(25):
        start, cut = sorted(rng.choices(range(len(whole)), k=2))
        texts.append(whole[:start] + rng.choice(junk) + "|" + rng.choice(["", whole[cut:]]))
    for text in texts:
        assert "the check failed" not in str(await editor.type(text))
        for request in ("completions", "hover", "definition", "outline", "formatting", "fixes"):
            await getattr(editor, request)()
    assert await editor.type(HEAD) == []
