import pytest
from lsprotocol.types import DiagnosticSeverity

pytestmark = pytest.mark.asyncio(loop_scope="session")
HEAD = 'include "base.ufls"\n'
SERIES = HEAD + 'horizon { length = 2 h }\nupdate demand { power = csv("d.csv", unit = MW) }\n'


@pytest.mark.slow
async def test_mistakes_come_and_go_as_one_types(editor):
    (error,) = await editor.type(HEAD + 'generator "𠮷🔥" { capacity = 5 GWh }')
    assert error.severity == DiagnosticSeverity.Error
    assert editor.split(error.range)[1] == "5 GWh"
    assert error.message.startswith("`capacity` needs a power, but this is an energy\nhelp: ")
    (warning,) = await editor.type(
        HEAD + "service 𠮷 { delivery = 1 s }\nsolve { solver = gurobi }"
    )
    assert warning.severity == DiagnosticSeverity.Warning
    assert await editor.type(HEAD) == []


async def test_only_the_protocols_line_ends_count(editor):
    text = "\ufeff# a\u2028b\x0c\x85\r\r\n" + HEAD + "let a = oops"
    (error,) = await editor.type(text)
    assert (error.range.start.line, error.range.start.character) == (3, 8)


async def test_both_places_of_a_mistake_are_given(editor):
    (error,) = await editor.type(HEAD + "let gas_price = 1")
    (other,) = error.related_information
    assert other.location.uri == editor.uri("base.ufls")
    assert editor.split(other.location.range, "base.ufls")[1] == "gas_price"


async def test_a_mistake_in_an_included_file_shows_there_and_at_the_include(editor):
    editor.save("parts/outer.ufls", 'include "inner.ufls"')
    editor.save("parts/inner.ufls", "\nlet 𠮷 = oops")
    (error,) = await editor.type(HEAD + 'include "parts/outer.ufls"')
    assert error.message == "inner.ufls:2: unknown name `oops`"
    assert editor.split(error.range)[1] == '"parts/outer.ufls"'
    (inner,) = editor.problems("parts/inner.ufls")
    assert editor.split(inner.range, "parts/inner.ufls")[1] == "oops"
    editor.close("m.ufls")
    await editor.until(lambda: not editor.problems("parts/inner.ufls"))


async def test_unsaved_text_counts_until_it_is_closed(editor):
    base = (editor.folder / "base.ufls").read_text("utf-8")
    assert await editor.type(HEAD + "let b = new") != []
    await editor.type(base + "let new = 1", "base.ufls")
    await editor.until(lambda: not editor.problems("m.ufls"))
    editor.close("base.ufls")
    await editor.until(lambda: editor.problems("m.ufls"))


async def test_a_part_is_checked_in_the_model_that_includes_it(editor):
    part = "generator oil { capacity = 1 GW; marginal_cost = gas_price|"
    assert "has no `system`" in str(await editor.type(part + " }", "parts/oil.ufls"))
    editor.save("whole.ufls", HEAD + 'include "parts/oil.ufls"')
    assert await editor.type(part + " }", "parts/oil.ufls") == []
    assert (await editor.definition()).uri == editor.uri("base.ufls")
    (error,) = await editor.type(part + " * 1 h }", "parts/oil.ufls")
    assert error.message.startswith("`marginal_cost` needs")


@pytest.mark.slow
async def test_a_data_file_is_read_again_when_it_changes_on_disk(editor):
    (error,) = await editor.type(SERIES)
    assert "cannot find the file" in error.message
    editor.save("d.csv", "mw\n1\n2\n")
    await editor.until(lambda: not editor.problems("m.ufls"))
    editor.save("d.csv", "a,b\n1,2\n")
    for lines in (0, 2):  # a kept mistake moves with its line
        (error,) = await editor.type("\n" * lines + SERIES)
        assert "d.csv has 2 columns" in error.message
        assert editor.split(error.range)[1] == 'csv("d.csv", unit = MW)'


async def test_a_mistake_in_a_table_names_its_row(editor):
    editor.save("u.csv", "name,mw\na,1\nb,-2\n")
    loop = 'for u in table("u.csv") { generator (u.name) { capacity = u.mw MW } }'
    (error,) = await editor.type(HEAD + loop)
    assert "in u.csv, row 3, column `mw`" in error.message


async def test_the_cases_of_a_study_are_checked(editor):
    study = "study s { length = 1 h; case a { }; case b { generator.火力.units = 1.5 } }"
    (error,) = await editor.type(HEAD + study)
    assert "(in case `b`)" in error.message


async def test_text_with_no_file_yet(editor):
    assert "unknown name `x`" in str(await editor.type("let a = x", "untitled:Untitled-1"))


@pytest.mark.parametrize(
    ("broken", "mended"),
    [
        ('generator "𠮷" { capacity = 1 GW; uni|t = 2 }', "units = 2"),
        ("generator 𠮷 { capacity = 1_500| }", "capacity = 1_500 MW }"),
        ("generator a { capacity = 1 GW; marginal_cost = |47 EUR/MW }", "= 47 EUR/MWh }"),
        ("generator a { capacity = 1 GW; provides |primar up to 1 MW }", "provides primär up"),
        ("storage |a {  # new\r\n    energy = 1 GWh\r\n}", "# new\r\n    power = 300 MW\r\n"),
        ("storage |a { energy = 1 GWh }", "{ power = 300 MW; energy"),
        ("generator north-|sea { capacity = 1 GW }", 'generator "north-sea" {'),
        ("|let gas_price = 1 EUR/MWh", "update let gas_price"),
        ("let a = |[1, 2  # two", "[1, 2]  # two"),
    ],
)
async def test_a_hint_is_a_quick_fix(editor, broken, mended):
    await editor.type(HEAD + broken)
    (fix,) = await editor.fixes()
    (edit,) = fix.edit.changes[editor.uri("m.ufls")]
    text = editor.applied(edit)
    assert mended in text
    assert await editor.type(text) == []


async def test_a_fix_never_puts_a_number_in_place_of_a_formula(editor):
    for value in ("2 * 250", "size"):
        (error,) = await editor.type(
            HEAD + f"let size = 500\ngenerator a {{ capacity = |{value} }}"
        )
        assert "did you mean `500 MW`?" in error.message
        assert list(await editor.fixes()) == []


async def test_a_hint_that_would_make_a_new_mistake_is_no_fix(editor):
    problems = await editor.type(HEAD + "scenarios { net_demand_error = |10 MW }")
    assert "add a block like `scenarios {" in problems[0].message
    assert list(await editor.fixes()) == []
