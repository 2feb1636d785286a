"""Switches as a series, charge as energy, and a rule that takes a block's name from a table."""

import pandas as pd
import pytest

import ufls_dsl
from ufls_dsl.formatter import format_source
from ufls_dsl.language.source import Source

BASE = """
system s { frequency = 50 Hz }
demand { power = [10, 10, 10] MW }
generator g { units = 2; capacity = 20 MW }
generator "007" { capacity = 20 MW }
storage b { energy = 20 MWh; power = 5 MW }
"""
UNITS = pd.DataFrame({"Unit": ["g", "007"], "Floor": [4, 6]})
RULES = """
for u in table("units") {
    rule (u.Unit + " floor") { require generator (u.Unit).output >= u.Floor MW }
}
"""


def refusal(*overrides, text=BASE, **options):
    with pytest.raises(ufls_dsl.InputError) as caught:
        ufls_dsl.loads(text, overrides, **options)
    (found,) = caught.value.diagnostics
    return f"{found.message}; {found.hint}"


@pytest.mark.parametrize("written", ["[true, false, true]", "[1, 0, 1]", "[1, false, 3 - 2]"])
def test_a_list_of_switches(written):
    model = ufls_dsl.loads(BASE, [f"generator.g.must_run={written}"])
    assert model.generators[0].must_run.values.tolist() == [1, 0, 1]


@pytest.mark.parametrize("cells", ["1 0 1", "TRUE FALSE TRUE", "yes no Yes", "on 0 1"])
@pytest.mark.parametrize("beside", ["", ",7"])
def test_a_column_of_switches(tmp_path, cells, beside):
    rows = [f"2030-01-01 0{hour}:00,{cell}{beside}" for hour, cell in enumerate(cells.split())]
    (tmp_path / "m.csv").write_text("\n".join([f"time,held{beside and ',load'}", *rows]))
    text = BASE + 'update generator g { must_run = csv("m.csv", column = "held") }'
    model = ufls_dsl.loads(text, path=tmp_path / "m.ufls")
    assert model.generators[0].must_run.values.tolist() == [1, 0, 1]


def test_a_frame_of_switches():
    data = {"held": pd.DataFrame({"g": [True, False, True]})}
    model = ufls_dsl.loads(BASE, ['generator.g.must_run=csv("held", column = "g")'], data=data)
    assert model.generators[0].must_run.values.tolist() == [1, 0, 1]


@pytest.mark.parametrize("cell", ["0.5", "2", "-1"])
def test_a_column_with_a_cell_that_is_no_switch(tmp_path, cell):
    (tmp_path / "m.csv").write_text(f"held\n1\n{cell}\n0\n")
    text = BASE + 'update generator g { must_run = csv("m.csv", column = "held") }'
    assert "neither true nor false at step 2" in refusal(text=text, path=tmp_path / "m.ufls")


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["must_run=[1, 2, 0]"], "needs a switch for each step, but this is 2"),
        (["must_run=[1, 0, 1] MW"], "but this is 1 MW"),
        (["must_run=[]"], "needs a switch for each step"),
        (["must_run=[1, 0, 1]", "initial_up=1 h"], "`initial_up` needs `initial_online`"),
        (["initial_online=1", "initial_up=[1, 2] h"], "more units (2) than are online (1)"),
        (["initial_online=1", "initial_down=[1, 2] h"], "than are offline and not starting (1)"),
        (["initial_online=1", "startup_time=2 h", "initial_starts=2 h"], "within `startup_time`"),
        (["initial_online=2", "startup_time=2 h", "initial_starts=1 h"], "than are offline (0)"),
    ],
)
def test_a_generator_that_is_refused(overrides, message):
    assert message in refusal(*(f"generator.g.{each}" for each in overrides))


def test_charge_as_energy():
    given = ["initial_charge=8 MWh", "final_charge=12_000 kWh", "min_charge=[1, 2, 3] MWh"]
    (store,) = ufls_dsl.loads(BASE, [f"storage.b.{each}" for each in given]).storage
    assert (store.initial_mwh, store.final_mwh) == (8, 12)
    assert store.min_charge_mwh.values.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("given", "mwh"),
    [("initial_charge=8 MWh", 8), ("min_charge=15 MWh", 15), ("min_charge=75 %", 15)],
)
def test_the_defaults_follow_an_energy(given, mwh):
    (store,) = ufls_dsl.loads(BASE, [f"storage.b.{given}"]).storage
    assert store.initial_mwh == store.final_mwh == mwh


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("initial_charge=21 MWh", "(21 MWh) is more than `energy` (20 MWh)"),
        ("min_charge=[1, 25, 1] MWh", "(25 MWh) is more than `energy`"),
        ("final_charge=5 MW", "needs a share or an energy"),
        ("final_charge=-1 MWh", "zero or more"),
    ],
)
def test_a_charge_that_is_refused(given, message):
    assert message in refusal(f"storage.b.{given}")


def test_a_rule_takes_a_name_from_a_table():
    rules = ufls_dsl.loads(BASE + RULES, data={"units": UNITS}).rules
    assert [(rule.name, [(t.block, t.factor) for t in rule.terms]) for rule in rules] == [
        ("g floor", [("g", 1), (None, -4)]),
        ("007 floor", [("007", 1), (None, -6)]),
    ]


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("generator.u.Unit.output", "in brackets: `generator (u.Unit).output`"),
        ("generator.(u.Unit).output", "leave out this dot"),
        ("generator (u.Unit, 1).output", "a name must be text"),
        ("storage (u.Unit).output", "`g`"),
    ],
)
def test_a_name_in_a_rule_that_is_refused(written, message):
    text = BASE + RULES.replace("generator (u.Unit).output", written)
    assert message in refusal(text=text, data={"units": UNITS[:1]})


def test_the_formatter_keeps_such_a_name_whole():
    source = Source("m.ufls", RULES.replace("generator (", "generator("))
    assert format_source(source).strip() == RULES.strip()
