"""`for ... in table(...)`, and the conditions and functions that go with it."""

import hashlib
import json

import pytest

from ufls_dsl.diagnostics import InputError
from ufls_dsl.results.folder.changes import model_changes
from ufls_dsl.results.folder.manifest import new_manifest
from ufls_dsl.studies.digest import digest

UNITS = """\
unit,fuel,PMax MW,h_s,mbase_mva,always,bus
a,Gas,100,4,120,yes,007
b,oil,50,,60,no,12
c,hydro,20,3,25,,12
"""
FLEET = """
let file = "units.csv"
let least = 0 MW
for u in table(file) where u.fuel != "hydro" and u."PMax MW" MW >= least {
    generator (u.unit) {
        capacity = u."PMax MW" MW
        inertia  = u.h_s s * u.mbase_mva / u."PMax MW"
        must_run = u.always
        provides slow up to 20 % * u."PMax MW" MW
    }
}
"""


@pytest.fixture(autouse=True)
def table(tmp_path):
    (tmp_path / "units.csv").write_text(UNITS)
    return tmp_path / "units.csv"


def sizes(model):
    return {unit.name: unit.capacity_mw for unit in model.generators[1:]}


def test_a_table_gives_the_model_that_blocks_would(load):
    written = load("""
        generator a { capacity = 100 MW; inertia = 4.8 s; must_run = true
            provides slow up to 20 MW }
        generator b { capacity = 50 MW; provides slow up to 10 MW }
    """)
    assert digest(load(FLEET)) == digest(written)


@pytest.mark.parametrize(
    ("condition", "names"),
    [
        ('u.fuel == "gas"', "a"),
        ('u.fuel in ["oil", "hydro"]', "bc"),
        ('u.fuel not in ["oil", "hydro"]', "a"),
        ('not u.fuel == "oil"', "ac"),
        ("u.h_s == none", "b"),
        ("u.h_s != none and u.h_s < 4", "c"),
        ("u.pmax_mw MW <= 0.05 GW", "bc"),
        ('u.unit == "a" or u.bus == 12 and u.pmax_mw > 20', "ab"),
        ('(u.unit == "a" or u.bus == 12) and not (u.pmax_mw > 20)', "c"),
        ('u.bus == "007"', "a"),
        ("u.always", "a"),
        ("u.3 == 50", "b"),
    ],
)
def test_where(load, condition, names):
    model = load(f'for u in table("units.csv") where {condition} {{ provider (u.unit) {{ }} }}')
    assert "".join(provider.name for provider in model.providers) == names


@pytest.mark.parametrize(
    ("value", "seconds"),
    [
        ("u.h_s s", [4, 0, 3]),
        ("2 * u.h_s s", [8, 0, 6]),
        ("(u.h_s or 9) s", [4, 9, 3]),
        ("min(u.mbase_mva s, 1 min, 70 s)", [60, 60, 25]),
        ("max([u.pmax_mw, 30]) s", [100, 50, 30]),
        ("ceil(u.pmax_mw / 25) s", [4, 2, 1]),
    ],
)
def test_values(load, value, seconds):
    block = f"generator (u.unit) {{ capacity = 1 MW; inertia = {value} }}"
    model = load(f'for u in table("units.csv") {{ {block} }}')
    assert [unit.inertia_s for unit in model.generators[1:]] == pytest.approx(seconds)


def test_min_and_max_of_a_series(load, write_series):
    column = write_series("load.csv", [100, 400, 900])
    model = load(f"update demand {{ power = max(min({column}, 0.5 GW), [200, 0, 0] MW) }}")
    assert model.demand_mw.values.tolist() == [200, 400, 500]


def test_names_are_joined_from_cells_as_written(load):
    model = load('for u in table("units.csv") { provider (u.bus + "_" + u.unit) { } }')
    assert [provider.name for provider in model.providers] == ["007_a", "12_b", "12_c"]


def test_loops_nest_and_stand_inside_blocks(load):
    model = load("""
        let units = table("units.csv")
        for u in units { for v in units where v.bus == u.bus and v.unit != u.unit {
            let pair = u.unit + v.unit
            provider (pair) { inertia = (u.pmax_mw - v.pmax_mw + 40) MWs }
        } }
        ufls { duration = 1 h; for u in units { tier u.pmax_mw MW at 1 GBP/MWh } }
    """)
    assert {one.name: one.inertia_mws for one in model.providers} == {"bc": 70, "cb": 10}
    assert [tier.size_mw for tier in model.tiers] == [100, 50, 20]


def test_updates_paths_and_each_reach_the_blocks(load):
    text = (
        FLEET + "update generator a { capacity = 1 MW }\ncontingency t { trips = each generator }"
    )
    model = load(text, "generator.b.capacity=2 MW")
    assert sizes(model) == {"a": 1, "b": 2}
    assert [loss.name for loss in model.contingencies] == ["t:gas", "t:a", "t:b"]


def test_set_chooses_the_table_and_its_rows(load, table):
    other = table.rename(table.with_name("other.csv"))
    assert sizes(load(FLEET, f"let.file='{other}'", "let.least=60 MW")) == {"a": 100}


def test_a_study_changes_blocks_and_which_there_are(studies, table):
    table.with_name("later.csv").write_text(UNITS + "d,gas,70,4,80,no,1\n")
    (study,) = studies(
        FLEET
        + """study s {
            vary let.least = [0, 60] MW
            case now { generator.a.capacity = 1 MW }
            case later { let.file = "later.csv"; generator.d.capacity = 2 MW }
            for u in table(file) where u.unit == "a" {
                case ("half_" + u.unit) {
                    update generator (u.unit) { capacity = u.pmax_mw MW / 2 }
                }
            }
        }"""
    )
    assert [(case.name, sizes(case.periods[0])) for case in study.cases] == [
        ("now", {"a": 1, "b": 50}),
        ("later", {"a": 100, "b": 50, "d": 2}),
        ("half_a", {"a": 50, "b": 50}),
        ("now", {"a": 1}),
        ("later", {"a": 100, "d": 2}),
        ("half_a", {"a": 50}),
    ]


def test_a_stored_run_knows_its_table(load, table):
    before = load(FLEET)
    stored = json.loads(new_manifest("solve", before, {})[1])["data_sha256"]
    assert stored == {str(table): hashlib.sha256(table.read_bytes()).hexdigest()}
    moved = table.rename(table.with_name("moved.csv"))
    assert model_changes(before, load(FLEET, f"let.file='{moved}'")) == []
    table.write_text(UNITS.replace("hydro,20", "hydro,21"))
    assert model_changes(before, load(FLEET)) == ["the data file `units.csv` changed"]


def test_one_mistake_in_a_loop_does_not_hide_the_others(load, table):
    table.write_text("unit,size\n" + "".join(f"u{n},{n + 1}\n" for n in range(300)))
    text = 'for u in table("units.csv") { generator (u.unit) { capacity = u.size } }\nlet a = b'
    with pytest.raises(InputError) as caught:
        load(text)
    *rows, last = caught.value.diagnostics
    assert [one.span.cells for one in rows] == [
        f"units.csv, row {row}, column `size`" for row in range(2, 7)
    ]
    assert last.message == "unknown name `b`"


@pytest.mark.parametrize("word", ["for", "in", "where", "and", "or", "not", "table", "max", "row"])
def test_a_new_keyword_is_still_a_name(load, word):
    model = load(f"""
        let {word} = 2
        service {word} {{ delivery = {word} s }}
        generator {word} {{
            capacity = {word} * {word} MW; units = {word}; min_output = ({word} - 1) MW
            provides {word} up to {word} MW at {word} GBP/MW/h
        }}
        contingency {word} {{ trips = each [{word}] }}
    """)
    unit = model.generators[1]
    assert (unit.name, unit.capacity_mw, unit.units, unit.min_output_mw) == (word, 4, 2, 1)
    assert (unit.provides[0].service, model.contingencies[0].trips) == (word, (word,))


def test_a_series_from_some_rows_of_a_long_file(load, tmp_path):
    rows = [
        f"2030-01-01 0{hour}:00,{zone},{base + hour}"
        for hour in range(3)
        for zone, base in (("N", 10), ("S", 20))
    ]
    (tmp_path / "long.csv").write_text("\n".join(["time,zone,mw", *rows]))
    (tmp_path / "zones.csv").write_text("zone\nS\nN\n")
    model = load("""for z in table("zones.csv") {
        renewable (z.zone) { available = csv("long.csv", unit = MW, where = row.zone == z.zone) }
    }""")
    found = {one.name: one.available_mw.values.tolist() for one in model.renewables}
    assert found == {"S": [20, 21, 22], "N": [10, 11, 12]}
