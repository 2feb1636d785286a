"""What a planner may well write, and which must never be read as something else."""

import pytest

from ufls_dsl.diagnostics import InputError

UNITS = "unit,chp,must,flag,cost,land\na,no,yes,0,0,NO\nb,no,no,1,,\nc,,,0,7,IE\n"
ONLINE, OUTPUT = "generator.gas.online", "generator.gas.output"
LOOP = 'for u in table("units.csv") %s'


@pytest.fixture(autouse=True)
def table(tmp_path):
    (tmp_path / "units.csv").write_text(UNITS)


@pytest.mark.parametrize(
    ("condition", "names"),
    [
        ("u.chp or u.must", "a"),
        ("u.chp or u.must or u.flag", "ab"),
        ("u.flag or u.cost == 7", "bc"),
        ("not (u.chp or u.must)", "bc"),
        ("(u.chp or u.flag) or u.cost == 0", "ab"),
        ("u.must or true", "ac"),
        ('(u.land or "IE") == "IE"', "bc"),
        ("(u.cost or 5) == 0", "a"),
    ],
)
def test_or_between_cells(load, condition, names):
    model = load(LOOP % f"where {condition} {{ provider (u.unit) {{ }} }}")
    assert "".join(provider.name for provider in model.providers) == names


def rule(condition):
    return f"rule r {{ require {condition} }}"


@pytest.mark.parametrize(
    ("text", "help"),
    [
        (rule(f"{ONLINE} <= 0 or {OUTPUT} >= 5 MW"), "online + generator.b.online >= 1"),
        (rule(f"({ONLINE} or {ONLINE}) >= 1"), "online + generator.b.online >= 1"),
        (rule(f"{ONLINE} <= 1 and {OUTPUT} >= 5 MW"), "a rule for each condition"),
        (rule(f"0 <= {ONLINE} <= 1"), "write two rules"),
        (rule(f"{ONLINE} = 1"), "compare with `==`"),
        (rule("gas.online >= 1"), "`generator.gas.online`"),
        (rule(f"{OUTPUT} <= demand.power"), "`system.demand`"),
        (rule(f"{OUTPUT} <= 75 % of demand"), "`75 % * system.demand`"),
        (rule(f"{OUTPUT} >= 0"), "such as `MW`"),
        (LOOP % "{ rule (u.unit) { require u.unit.online >= 1 } }", "cannot be computed"),
        (LOOP % 'where u.unit == ("a" or "b") { provider (u.unit) { } }', 'in ["gas", "oil"]'),
        (LOOP % "where u.flag or u.land { provider (u.unit) { } }", "`true` or `false`"),
        (LOOP % "{ provider u.unit { } }", "`(u.unit)`"),
        ("contingency c { trips = gas or oil }", "each [a, b]"),
        ("contingency c { trips = generator.gas }", "leave out `generator.`"),
        ("contingency c { trips = each interconnector }", "each [a, b]"),
        ("update generator gas { available_units = 100 % }", "write `2`"),
        ("update generator gas { available_units = [100, 0, 100] % }", "write `2`"),
    ],
)
def test_a_slip_is_refused_with_its_mend(load, text, help):
    with pytest.raises(InputError) as caught:
        load(text)
    assert help in caught.value.diagnostics[0].hint


def test_a_share_of_a_count_is_a_count(load):
    model = load("update generator gas { units = 10; available_units = 80 % * 10 }")
    assert model.generators[0].available_units == 8


@pytest.mark.parametrize(
    ("text", "usual", "slip"),
    [
        ("generator c { capacity = 0 MW; inertia = 4 %s }", "GWs", "GWh"),
        ("provider c { inertia = 4 %s }", "MVAs", "MWh"),
        ("storage b { power = 1 MW; energy = 4 %s }", "GWh", "GWs"),
        (rule("system.inertia >= [1, 2, 3] %s"), "GWs", "GWh"),
    ],
)
def test_hours_for_seconds_give_a_warning(load, text, usual, slip):
    assert not load(text % usual).warnings
    (warning,) = load(text % slip).warnings
    assert f"is in {slip}" in warning.message
